"""The plain estimator: a weighted ratio across the sites, blocks or lines that were drawn."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimators.core.arrays import FloatArray
from estimators.detection.site_detection import SiteDetection
from estimators.grid.model.kriging import Kriging
from estimators.grid.model.sandwich import Sandwich
from estimators.grid.model.stratum import Block, Stratum
from estimators.inference.satterthwaite import df_of_squares
from estimators.spatial.effort import relative_effort
from estimators.spatial.expansions import unsampled_per_area
from estimators.spatial.quadrature import Quadrature


def weighted_total(stratum: Stratum, detection: SiteDetection) -> Block:
    """Hájek's total Σw·y/π, where a site stands for w times its area, by the effort thereabouts.

    Its sampling variance is Σw(w − 1)·e²/(1 − h) over the units that were drawn, for residuals e about
    the ratio and leverages h. It is never less than that of Poisson counts, or of one animal seen.
    """
    areas, probability = stratum.areas[stratum.flown], detection.probability
    corrected, weights = stratum.counts[stratum.flown] / probability, _expansions(stratum)
    total, sizes = float(weights @ corrected), stratum.in_units(weights * areas)
    leverages, fractions = sizes / sizes.sum(), stratum.in_units(areas) / sizes
    residuals = stratum.in_units(weights * corrected) - leverages * total
    errors = residuals * np.sqrt(np.maximum(1 - fractions, 0) / np.maximum(1 - leverages, 1e-9))
    of_one_animal = weights * (weights - 1) / probability
    poisson = max(of_one_animal @ corrected, np.mean(of_one_animal / probability))
    binomial = (weights * corrected) @ (1 / probability - 1)
    loadings = (weights * corrected / probability) @ detection.loadings
    variance = max(errors @ errors, poisson) + binomial + loadings @ loadings
    # A group's sum is far less skewed than one site's count.
    df = len(errors) - 1 if stratum.groups else df_of_squares(errors**2)
    if stratum.flown.all():
        df = np.inf
    return Block(total, float(variance), loadings, df, stratum.by_group(errors))


def _expansions(stratum: Stratum) -> FloatArray:
    flown, areas = stratum.flown, stratum.areas[stratum.flown]
    if flown.all():
        return np.ones(len(areas))
    sizes, sampled = stratum.in_units(areas), Quadrature(stratum.points[flown], areas)
    frame = Quadrature(stratum.points, stratum.areas)
    effort = relative_effort(sampled, float(sizes @ sizes / sizes.sum()), frame)
    return 1 + unsampled_per_area(1 / effort, areas, float(stratum.areas[~flown].sum()))


@dataclass(frozen=True, eq=False)
class SharedOut:
    """The plain estimator has no map, so a stratum's unseen animals are shared out as kriged.

    A part with a share s of them has s² times their variance, and what kriging adds for being a part.
    """

    whole: Block
    sandwich: Sandwich

    def block(self, shares: FloatArray) -> Block:
        share, whole = float(shares @ self._shares), self.whole
        added = max(
            part.own_variance - share**2 * everything.own_variance
            for part, everything in zip(self.sandwich.blocks(shares), self._kriged, strict=True)
        )
        return Block(
            float(shares @ self.predictions),
            share**2 * whole.variance + max(added, 0),
            share * whole.loadings,
            whole.df,
            {group: share * error for group, error in whole.by_group.items()},
        )

    @cached_property
    def predictions(self) -> FloatArray:
        return self._seen + self._shares * (self.whole.total - self._seen.sum())

    @cached_property
    def variances(self) -> FloatArray:
        added = self._kriging.variances - self._shares**2 * self._kriging.whole.variance
        return np.asarray(self._shares**2 * self.whole.variance + np.maximum(added, 0))

    @property
    def _kriging(self) -> Kriging:
        return self.sandwich.kriging

    @cached_property
    def _kriged(self) -> tuple[Block, Block]:
        return self.sandwich.blocks(np.ones(len(self._seen)))

    @cached_property
    def _seen(self) -> FloatArray:
        return np.nan_to_num(self._kriging.stratum.counts)

    @cached_property
    def _shares(self) -> FloatArray:
        """Each site's, of the unseen animals."""
        stratum = self._kriging.stratum
        unseen = np.maximum(self._kriging.predictions - self._seen, 0)
        if not unseen.any():
            unseen = stratum.areas * (~stratum.flown | stratum.flown.all())
        return np.asarray(unseen / unseen.sum())
