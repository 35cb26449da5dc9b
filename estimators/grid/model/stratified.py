"""All strata together, by each of the four estimators."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimators.core.arrays import FloatArray
from estimators.core.total import Total
from estimators.detection.site_detection import Detection, Thinning
from estimators.grid.model.kriging import Kriging
from estimators.grid.model.likelihood import estimate_parameters
from estimators.grid.model.sampling import expanded
from estimators.grid.model.stratum import Stratum, summed


@dataclass(frozen=True, eq=False)
class Model:
    """Each estimator's covariance is estimated when it is first asked for."""

    strata: tuple[Stratum, ...]
    detection: Detection | None
    covariance: str
    likelihood: str | None

    @property
    def methods(self) -> tuple[str, ...]:
        """Those that the data allow, with the default first."""
        return ("spedra", "spedar", "fpbk", "srs") if self.detection else ("fpbk", "srs")

    @cached_property
    def counts(self) -> FloatArray:
        return self.gathered([stratum.counts for stratum in self.strata])

    def total(self, method: str, shares: FloatArray | None = None) -> Total:
        """The animals in the frame, or on a share of each of its sites."""
        shares = np.ones(len(self.counts)) if shares is None else shares
        used = [place for place, each in enumerate(self.strata) if shares[each.rows].any()]
        if not used:
            return Total(0.0, 0.0)
        own = [shares[self.strata[place].rows] for place in used]
        if method == "srs":
            blocks = [
                expanded(self.strata[place], self._thinnings[place], share)
                for place, share in zip(used, own, strict=True)
            ]
        else:
            krigings = self.krigings(method)
            blocks = [krigings[place].block(share) for place, share in zip(used, own, strict=True)]
        total, variance = summed(blocks)
        if method == "spedar" and self.detection:
            total, variance = self.detection.corrected(total, variance)
        seen = float(np.nansum(shares * self.counts))
        # Kriging may predict fewer than no animals where none were flown, but those seen are there.
        return Total(max(total, seen), float(np.sqrt(variance)), floor=seen)

    def sites(self, method: str) -> tuple[FloatArray, FloatArray]:
        """Each site's predicted animals, and the standard error."""
        totals = self.gathered([kriging.predictions for kriging in self.krigings(method)])
        variances = self.gathered([kriging.variances for kriging in self.krigings(method)])
        if method == "spedar" and self.detection:
            totals, variances = self.detection.corrected(totals, variances)
        return totals, np.sqrt(variances)

    def left_out(self, method: str) -> tuple[FloatArray, FloatArray]:
        """For the flown sites: each count less what the others predict, and the variance of that."""
        miss, variance = np.empty((2, len(self.counts)))
        for kriging in self.krigings(method):
            rows = kriging.stratum.rows[kriging.stratum.flown]
            miss[rows], variance[rows] = kriging.left_out
        flown = ~np.isnan(self.counts)
        return miss[flown], variance[flown]

    def krigings(self, method: str) -> tuple[Kriging, ...]:
        return self._of_true_counts if method == "spedra" else self._of_observed_counts

    def likelihood_of(self, method: str) -> str:
        return self.likelihood or ("ml" if method == "spedra" else "reml")

    def gathered(self, by_stratum: list[FloatArray]) -> FloatArray:
        """Values for each stratum's sites, in the frame's order."""
        values = np.empty(sum(map(len, by_stratum)))
        for stratum, own in zip(self.strata, by_stratum, strict=True):
            values[stratum.rows] = own
        return values

    @cached_property
    def _thinnings(self) -> list[Thinning]:
        place = (~np.isnan(self.counts)).cumsum() - 1
        everywhere = self.detection.thinning if self.detection else Thinning.perfect(place[-1] + 1)
        return [everywhere.only(place[each.rows[each.flown]]) for each in self.strata]

    @cached_property
    def _of_observed_counts(self) -> tuple[Kriging, ...]:
        return self._fitted([Thinning.perfect(len(each.density)) for each in self.strata], "fpbk")

    @cached_property
    def _of_true_counts(self) -> tuple[Kriging, ...]:
        return self._fitted(self._thinnings, "spedra")

    def _fitted(self, thinnings: list[Thinning], method: str) -> tuple[Kriging, ...]:
        restricted = self.likelihood_of(method) == "reml"
        return tuple(
            Kriging(
                each, thinning, estimate_parameters(each, thinning, self.covariance, restricted)
            )
            for each, thinning in zip(self.strata, thinnings, strict=True)
        )
