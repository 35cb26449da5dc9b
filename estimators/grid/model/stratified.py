"""All strata together, by each of the estimators."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from estimators.core.arrays import BoolArray, FloatArray
from estimators.core.total import Total
from estimators.detection.site_detection import DetectionEstimate, SiteDetection
from estimators.grid.model.default import has_uneven_sites, has_wide_gaps
from estimators.grid.model.kriging import Kriging
from estimators.grid.model.likelihood import estimate_parameters
from estimators.grid.model.plain import SharedOut, weighted_total
from estimators.grid.model.sampling import expanded
from estimators.grid.model.sandwich import Sandwich
from estimators.grid.model.stratum import Block, Stratum, gathered, summed
from estimators.inference.satterthwaite import df_of_sum


@dataclass(frozen=True, eq=False)
class Model:
    """Each estimator's covariance is estimated when it is first asked for."""

    strata: tuple[Stratum, ...]
    detection: DetectionEstimate | None
    covariance: str
    likelihood: str | None

    @cached_property
    def methods(self) -> tuple[str, ...]:
        """Those that the data allow, with the default first."""
        kriged = ("spedra", "spedar", "fpbk") if self.detection else ("fpbk",)
        beaten = has_wide_gaps(self.strata) or has_uneven_sites(self.strata)
        # The plain estimator would leave the covariates out.
        if beaten and all(each.design.shape[1] == 1 for each in self.strata):
            return ("plain", *kriged, "srs")
        offered = beaten or any(each.groups for each in self.strata)
        return (*kriged, "plain", "srs") if offered else (*kriged, "srs")

    def kriged(self, method: str) -> str:
        """The method whose kriging goes with this one."""
        if method in ("plain", "srs"):
            return "spedra" if self.detection else "fpbk"
        return method

    @cached_property
    def counts(self) -> FloatArray:
        return gathered(self.strata, [stratum.counts for stratum in self.strata])

    @property
    def flown(self) -> BoolArray:
        return ~np.isnan(self.counts)

    def total(self, method: str, shares: FloatArray | None = None) -> Total:
        """The animals in the frame, or on a share of each of its sites."""
        shares = np.ones(len(self.counts)) if shares is None else shares
        used = [place for place, each in enumerate(self.strata) if shares[each.rows].any()]
        if not used:
            return Total(0.0, 0.0)
        seen = float(np.nansum(shares * self.counts))
        of_strata = [self._blocks(method, place, shares[self.strata[place].rows]) for place in used]
        total, *by_residuals = (
            self._summed(method, list(blocks), seen) for blocks in zip(*of_strata, strict=True)
        )
        return replace(total, rival=by_residuals[0]) if by_residuals else total

    def sites(self, method: str) -> tuple[FloatArray, FloatArray]:
        """Each site's predicted animals, and the standard error."""
        maps = self._shared_out if method == "plain" else self.krigings(method)
        totals = gathered(self.strata, [each.predictions for each in maps])
        variances = gathered(self.strata, [each.variances for each in maps])
        if method == "spedar" and self.detection:
            totals, variances = self.detection.corrected(totals, variances)
        return totals, np.sqrt(variances)

    def leave_one_out(self, method: str) -> tuple[FloatArray, FloatArray]:
        """Each flown site's leave-one-out residual and its variance, in the frame's order."""
        residuals, variance = np.empty((2, len(self.counts)))
        for kriging in self.krigings(method):
            rows = kriging.stratum.rows[kriging.stratum.flown]
            residuals[rows], variance[rows] = kriging.leave_one_out
        return residuals[self.flown], variance[self.flown]

    def krigings(self, method: str) -> tuple[Kriging, ...]:
        return tuple(each.kriging for each in self.sandwiches(method))

    def likelihood_of(self, method: str) -> str:
        return self.likelihood or ("ml" if self.kriged(method) == "spedra" else "reml")

    def sandwiches(self, method: str) -> tuple[Sandwich, ...]:
        return self._corrected if self.kriged(method) == "spedra" else self._observed

    def _blocks(self, method: str, place: int, shares: FloatArray) -> tuple[Block, ...]:
        """A kriged total comes twice: with the model's variance, and with the residuals'."""
        if method == "srs":
            return (expanded(self.strata[place], self._detections[place], shares),)
        if method == "plain":
            whole = (shares == 1).all()
            return (self._plain[place] if whole else self._shared_out[place].block(shares),)
        return self.sandwiches(method)[place].blocks(shares)

    def _summed(self, method: str, blocks: list[Block], seen: float) -> Total:
        total, variance, df = summed(blocks)
        if method == "spedar" and self.detection:
            of_kriging = self.detection.corrected(0.0, variance)[1]
            total, variance = self.detection.corrected(total, variance)
            df = df_of_sum(variance, [of_kriging], [df])
        # Kriging may predict negative counts at unflown sites, so the total is floored at those seen.
        found = Total(max(total, seen), float(np.sqrt(variance)), df=df, floor=seen)
        # Where none was seen there may be none, which an interval on the log scale would deny.
        if method == "srs" or not seen:
            return found
        return replace(found, distribution="lognormal")

    @cached_property
    def _plain(self) -> list[Block]:
        return list(map(weighted_total, self.strata, self._detections))

    @cached_property
    def _shared_out(self) -> tuple[SharedOut, ...]:
        return tuple(map(SharedOut, self._plain, self.sandwiches("plain")))

    @cached_property
    def _detections(self) -> list[SiteDetection]:
        """For each stratum."""
        place = self.flown.cumsum() - 1
        by_site = self.detection.by_site if self.detection else SiteDetection.perfect(place[-1] + 1)
        return [by_site.only(place[each.rows[each.flown]]) for each in self.strata]

    @cached_property
    def _observed(self) -> tuple[Sandwich, ...]:
        perfect = [SiteDetection.perfect(len(each.density)) for each in self.strata]
        return self._fitted(perfect, "fpbk")

    @cached_property
    def _corrected(self) -> tuple[Sandwich, ...]:
        return self._fitted(self._detections, "spedra")

    def _fitted(self, detections: list[SiteDetection], method: str) -> tuple[Sandwich, ...]:
        restricted, found = self.likelihood_of(method) == "reml", []
        for stratum, detection in zip(self.strata, detections, strict=True):
            parameters = estimate_parameters(stratum, detection, self.covariance, restricted)
            found.append(Sandwich(Kriging(stratum, detection, parameters)))
        return tuple(found)
