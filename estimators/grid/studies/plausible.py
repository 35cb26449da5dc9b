"""Populations that a grid survey cannot rule out, stratum by stratum."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from estimators.core.arrays import BoolArray, FloatArray
from estimators.grid.model.fitted import Fitted
from estimators.grid.model.kriging import Kriging
from estimators.grid.model.stratified import Model
from estimators.grid.studies.populations import SiteCounts
from estimators.simulation.plausible import Counted, PlausiblePopulations, why_unchecked
from estimators.spatial.cells import lattice_area
from estimators.spatial.pieces import Pieces
from estimators.spatial.quadrature import Quadrature

_LEAST_TREND = 0.05
"""As a share of the mean. A linear trend may go below zero, where animals may yet live."""


def plausible_counts(fitted: Fitted) -> tuple[SiteCounts, ...]:
    model, site_area = fitted.model, lattice_area(fitted.data.points)
    method, found = model.methods[0], []
    for kriging in model.krigings(method):
        shares = np.zeros(len(model.counts))
        shares[kriging.stratum.rows] = 1
        found.append(_of_stratum(kriging, model.total(method, shares).estimate, site_area))
    return tuple(found)


def unchecked(model: Model) -> str:
    """Why the survey cannot be checked, or nothing."""
    sampled = [each for each in model.strata if not each.flown.all()]
    sites, groups = 0, set[int]()
    for stratum in sampled:
        seen = stratum.in_units(stratum.counts[stratum.flown]) > 0
        if stratum.groups:
            groups.update(stratum.groups.ids[seen])
        else:
            sites += int(seen.sum())
    nouns = {each.groups.noun if each.groups else "site" for each in sampled}
    noun = nouns.pop() if len(nouns) == 1 else "sampling unit"
    return why_unchecked(sites + len(groups), noun) if sampled else ""


def _of_stratum(kriging: Kriging, total: float, site_area: float) -> SiteCounts:
    stratum, flown = kriging.stratum, kriging.stratum.flown
    corrected = stratum.counts[flown] / kriging.detection.probability
    if flown.all():
        return _Poisson(corrected)
    if not corrected.any():
        # Half an animal in the flown sites is the mean under Jeffreys' prior.
        return _Poisson(stratum.areas / stratum.areas[flown].sum() / 2)
    trend = stratum.design @ kriging.coefficients
    exposure = stratum.areas * np.maximum(trend / np.abs(trend).mean(), _LEAST_TREND)
    survey = Counted(
        corrected,
        exposure[flown],
        Pieces(stratum.points[flown], np.arange(len(corrected)), np.ones(len(corrected))),
        Quadrature(stratum.points[~flown], exposure[~flown]),
        site_area * float(stratum.areas.sum()),
        len(stratum.in_units(corrected)),
    )
    return _Plausible(PlausiblePopulations.like(survey, total), flown)


@dataclass(frozen=True, eq=False)
class _Poisson:
    mean: FloatArray

    def draw(self, rng: Generator) -> FloatArray:
        return rng.poisson(self.mean).astype(float)


@dataclass(frozen=True, eq=False)
class _Plausible:
    populations: PlausiblePopulations
    flown: BoolArray

    def draw(self, rng: Generator) -> FloatArray:
        """Only the sum of the sites not flown matters, so the first of them holds it all."""
        animals = np.zeros(len(self.flown))
        animals[self.flown], total = self.populations.draw(rng, np.ones(self.flown.sum()))
        animals[self.flown.argmin()] = total - animals.sum()
        return animals
