"""The built-in example: a simulated aerial survey of moose in two invented river valleys."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.special import expit

from estimators.core.arrays import FloatArray
from estimators.core.docstrings import documented
from estimators.core.options import SEED
from estimators.fields.covariance import Covariance
from estimators.grid import options
from estimators.grid.fitting import fit
from estimators.grid.model.stratum import Stratum
from estimators.grid.studies.populations import PatchyCounts, Stratified, intercept_for
from estimators.grid.studies.replicate import GridScenario, with_model
from estimators.grid.survey import Survey
from estimators.simulation.scenario import Scenario, SimulatedSurvey

# It lies in the open Gulf of Alaska, so that nobody takes it for a real place.
_CRS = "EPSG:32607"
_ORIGIN = np.array([340_000.0, 6_380_000.0])
_SIDE = 4000.0
_HIGH_SITES, _SITES = 200, 600
_COVER_EFFECT = -0.04
"""On the logit of detection, for each percent of cover."""


@dataclass(frozen=True, eq=False)
class Valleys:
    points: FloatArray
    high: np.ndarray
    willow: FloatArray
    cover: FloatArray


@documented(SEED, *options.DESIGN)
def example(seed: int = SEED.default, **design: Any) -> Survey:
    """A simulated survey of about 2,000 moose on 600 sites, with strata and sightability trials.

    The sites have the covariates `willow` and `cover`, and the trials have `cover`.

    Returns
    -------
    The `Survey`.

    Examples
    --------
    >>> from estimators import grid
    >>> int(grid.example(high_flown=30, low_flown=20).sites["count"].count())
    50
    """
    return simulate(seed=seed, **design).survey


def simulate(
    high_flown: int = options.HIGH_FLOWN.default,
    low_flown: int = options.LOW_FLOWN.default,
    trial_count: int = options.TRIAL_COUNT.default,
    mean_detection: float = options.MEAN_DETECTION.default,
    seed: int = SEED.default,
) -> SimulatedSurvey[Survey]:
    # Separate streams keep the animals still while the design changes.
    rng = np.random.default_rng(SEED.check(seed))
    for_animals, for_sites, for_seeing, for_trials = rng.spawn(4)
    land = valleys()
    sizes = options.HIGH_FLOWN.check(high_flown), options.LOW_FLOWN.check(low_flown)
    effects = _COVER_EFFECT * land.cover
    intercept = intercept_for(options.MEAN_DETECTION.check(mean_detection), effects)
    place, uniform = for_trials.random((options.TRIAL_COUNT.check(trial_count), 2)).T
    trial_cover = land.cover[(place * _SITES).astype(int)]
    probabilities = expit(intercept + effects)
    trial_probabilities = expit(intercept + _COVER_EFFECT * trial_cover)
    population = Stratified(
        *_population(), sizes, probabilities, trial_probabilities=trial_probabilities
    )

    animals = population.animals(for_animals)
    seen = for_seeing.binomial(animals.astype(int), probabilities)
    counts = np.where(population.flown(for_sites), seen, np.nan)
    x, y = land.points.T
    sites = gpd.GeoDataFrame(
        {
            "stratum": np.where(land.high, "High", "Low"),
            "moose": counts,
            "willow": land.willow,
            "cover": land.cover,
        },
        index=range(1, _SITES + 1),
        geometry=shapely.box(x - _SIDE / 2, y - _SIDE / 2, x + _SIDE / 2, y + _SIDE / 2),
        crs=_CRS,
    )
    trials = pd.DataFrame({"cover": trial_cover, "seen": uniform < trial_probabilities})
    inputs: dict[str, Any] = {
        "sites": sites, "trials": trials, "count": "moose", "surveyed": "none", "strata": "stratum",
        "seen": "seen",
    }  # fmt: skip
    survey = Survey(**inputs)

    def scenario(model: Mapping[str, Any]) -> Scenario:
        fitted = fit(survey, **{**options.EXAMPLE_MODEL, **model})
        assert fitted._fitted.sightability is not None
        chosen = fitted._fitted.sightability.chosen
        as_fitted = replace(
            population,
            strata=fitted._fitted.model.strata,
            sighting_design=chosen.design.at({"cover": land.cover}, _SITES),
            trial_design=chosen.model.design,
        )
        about = "The moose, the sites flown and the trials' outcomes are drawn anew each time."
        return with_model(GridScenario(as_fitted, about), fitted)

    return SimulatedSurvey(
        survey, "Simulated moose in invented river valleys", animals.sum(), scenario, inputs
    )


@cache
def valleys() -> Valleys:
    """A range of low hills, cut by two rivers whose willows draw the moose."""
    rng = np.random.default_rng(4)
    cells = np.indices((36, 28), dtype=float).reshape(2, -1).T
    east, north = (cells - [17.5, 13.5]).T
    angle = np.arctan2(north, east)
    rim = np.hypot(east / 1.3, north) / (1 + 0.1 * np.sin(3 * angle + 1) + 0.06 * np.sin(5 * angle))
    cells = cells[np.sort(rim.argsort(kind="stable")[:_SITES])]
    rivers = shapely.MultiLineString(
        [
            [(2, 21), (9, 18), (14, 13), (21, 12), (27, 8), (34, 7)],
            [(24, 26), (23, 20), (19, 16), (18, 12)],
        ]
    )
    away = shapely.distance(shapely.points(cells), rivers)
    wobble, canopy = np.linalg.cholesky(Covariance("gaussian", 0.15, 0.85, 4).among(cells)) @ (
        rng.standard_normal((2, _SITES, 1))
    )
    willow = (45 * np.exp(-away / 4 + 0.25 * wobble[:, 0])).round().clip(0, 90)
    high = (away - 0.8 * wobble[:, 0]).argsort().argsort() < _HIGH_SITES
    cover = (100 * expit(-0.5 + 0.9 * canopy[:, 0])).round()
    return Valleys(_ORIGIN + _SIDE * cells, high, willow, cover)


@cache
def _population() -> tuple[tuple[Stratum, ...], tuple[PatchyCounts, ...]]:
    land = valleys()
    strata, populations = [], []
    for name, chosen, mean in (("High", land.high, 7.0), ("Low", ~land.high, 1.5)):
        rows, ones = np.flatnonzero(chosen), np.ones(chosen.sum())
        strata.append(Stratum(name, rows, land.points[rows], ones, ones[:, None], ones))
        food = land.willow[rows] + 15
        means = mean * food / food.mean()
        covariance = Covariance("exponential", 0.15, 0.85, 16_000)
        populations.append(PatchyCounts(land.points[rows], means, means + means**2 / 2, covariance))
    return tuple(strata), tuple(populations)
