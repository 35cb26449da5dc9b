"""All strata together, by each of the four estimators."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimators.core.arrays import BoolArray, FloatArray
from estimators.core.total import Total
from estimators.detection.site_detection import DetectionEstimate, SiteDetection
from estimators.grid.model.kriging import Kriging
from estimators.grid.model.likelihood import estimate_parameters
from estimators.grid.model.sampling import expanded
from estimators.grid.model.stratum import Block, Stratum, gathered, summed


@dataclass(frozen=True, eq=False)
class Model:
    """Each estimator's covariance is estimated when it is first asked for."""

    strata: tuple[Stratum, ...]
    detection: DetectionEstimate | None
    covariance: str
    likelihood: str | None

    @property
    def methods(self) -> tuple[str, ...]:
        """Those that the data allow, with the default first."""
        return ("spedra", "spedar", "fpbk", "srs") if self.detection else ("fpbk", "srs")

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
        blocks = [self._block(method, place, shares[self.strata[place].rows]) for place in used]
        total, variance = summed(blocks)
        if method == "spedar" and self.detection:
            total, variance = self.detection.corrected(total, variance)
        seen = float(np.nansum(shares * self.counts))
        # Kriging may predict negative counts at unflown sites, so the total is floored at those seen.
        return Total(max(total, seen), float(np.sqrt(variance)), floor=seen)

    def sites(self, method: str) -> tuple[FloatArray, FloatArray]:
        """Each site's predicted animals, and the standard error."""
        totals = gathered(self.strata, [each.predictions for each in self.krigings(method)])
        variances = gathered(self.strata, [each.variances for each in self.krigings(method)])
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
        return self._corrected_krigings if method == "spedra" else self._observed_krigings

    def likelihood_of(self, method: str) -> str:
        return self.likelihood or ("ml" if method == "spedra" else "reml")

    def _block(self, method: str, place: int, shares: FloatArray) -> Block:
        if method == "srs":
            return expanded(self.strata[place], self._detections[place], shares)
        return self.krigings(method)[place].block(shares)

    @cached_property
    def _detections(self) -> list[SiteDetection]:
        """For each stratum."""
        place = self.flown.cumsum() - 1
        by_site = self.detection.by_site if self.detection else SiteDetection.perfect(place[-1] + 1)
        return [by_site.only(place[each.rows[each.flown]]) for each in self.strata]

    @cached_property
    def _observed_krigings(self) -> tuple[Kriging, ...]:
        perfect = [SiteDetection.perfect(len(each.density)) for each in self.strata]
        return self._fitted(perfect, "fpbk")

    @cached_property
    def _corrected_krigings(self) -> tuple[Kriging, ...]:
        return self._fitted(self._detections, "spedra")

    def _fitted(self, detections: list[SiteDetection], method: str) -> tuple[Kriging, ...]:
        restricted = self.likelihood_of(method) == "reml"
        return tuple(
            Kriging(
                each, detection, estimate_parameters(each, detection, self.covariance, restricted)
            )
            for each, detection in zip(self.strata, detections, strict=True)
        )
