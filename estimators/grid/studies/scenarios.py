"""The named scenarios of `wildtally simulate`, and the one that mimics a user's own survey."""

from dataclasses import replace
from typing import cast

import numpy as np

from estimators.core.docstrings import described, documented
from estimators.core.errors import InputError
from estimators.fields.covariance import Covariance
from estimators.grid import options
from estimators.grid.model.stratum import Stratum
from estimators.grid.result import Fit
from estimators.grid.studies.plausible import plausible_counts, unchecked
from estimators.grid.studies.populations import (
    LATIN_SQUARE,
    AnyOf,
    LatinSetting,
    PatchyCounts,
    Stratified,
)
from estimators.grid.studies.replicate import GridScenario, PopulationModel, with_model
from estimators.grid.studies.simulated import simulate
from estimators.simulation.options import require_scenario
from estimators.simulation.scenario import Scenario

_NAMED_SETTINGS = {
    "grid-a": LatinSetting(mean=8, slope=4, trials=100, range=5, detection=0.75),
    "grid-b": LatinSetting(mean=4, slope=1, trials=100, range=30, detection=0.25),
    "grid-c": LatinSetting(mean=4, slope=1, trials=200, range=0.1, detection=0.5),
}


@documented(*options.SCENARIO_OPTIONS, name=described(options.SCENARIOS))
def scenario(
    name: str,
    covariance: str = options.COVARIANCE.default,
    likelihood: str | None = None,
    detection_variance: str = options.DETECTION_VARIANCE.default,
    bootstrap: int = options.BOOTSTRAP.default,
    setting: int | None = None,
) -> Scenario:
    """A scenario for `simulation.run`. "grid-latin" and "grid-togiak" are the paper's studies.

    Returns
    -------
    The scenario, with its `description` and `methods`.

    Examples
    --------
    >>> from estimators import grid
    >>> grid.scenario("grid-a").methods[-1].name
    'srs'
    """
    require_scenario(name, options.SCENARIOS)
    if (setting := options.SETTING.check(setting)) and name != "grid-latin":
        raise InputError("`--setting` is for the scenario grid-latin alone.")
    population: PopulationModel
    if name == "grid-moose":
        population = cast(GridScenario, simulate().scenario({})).population
    elif name == "grid-latin":
        population = LATIN_SQUARE[setting - 1] if setting else AnyOf(LATIN_SQUARE)
    else:
        population = _NAMED_SETTINGS.get(name) or _like_togiak()
    return GridScenario(
        population,
        options.SCENARIOS[name],
        covariance=options.COVARIANCE.check(covariance),
        likelihood=options.LIKELIHOOD.check(likelihood),
        detection_variance=options.DETECTION_VARIANCE.check(detection_variance),
        bootstrap=options.BOOTSTRAP.check(bootstrap),
    )


@documented(fit="The fit to imitate.")
def scenario_like(fit: Fit) -> Scenario:
    """Populations that the survey cannot rule out, flown on the same sites: a check of it.

    Returns
    -------
    A scenario for `simulation.run`. Its `description` says what it assumes.

    Examples
    --------
    >>> from estimators import grid
    >>> grid.scenario_like(grid.fit(grid.example())).description[:9]
    'The check'
    """
    model, sightability = fit._fitted.model, fit._fitted.sightability
    if not np.nansum(model.counts):
        raise InputError("No animal was counted, so there is no population to imitate.")
    population = Stratified(model.strata, plausible_counts(fit._fitted), None)
    flown = model.flown
    if model.detection:
        probabilities = np.ones(len(flown))
        probabilities[flown] = model.detection.by_site.probability
        population = replace(
            population, probabilities=probabilities, detection_se=model.detection.se
        )
    if sightability:
        trials = sightability.chosen.model
        design = np.zeros((len(flown), sightability.design.shape[1]))
        design[flown] = sightability.design
        population = replace(
            population,
            sighting_design=design,
            trial_design=trials.design,
            trial_probabilities=trials.probability(trials.design),
        )
    about = (
        "The check keeps each stratum's total and broad trend, draws new patches and herds, as uneven as "
        "the counts allow, and flies the same sites. It takes the fitted detection as true, and cannot "
        "reveal sites chosen for their animals, trials that are unlike the survey, or a colony unlike "
        "anything that was flown."
    )
    scenario = GridScenario(
        population, about, fitted_methods=model.methods, unchecked=unchecked(model)
    )
    return with_model(scenario, fit)


def _like_togiak() -> Stratified:
    """The sizes, means and variances of the March 2017 survey, on a plain frame of 4.2 km cells."""
    cells = 4.2 * np.indices((36, 32), dtype=float).reshape(2, -1).T[:1136]
    high = (np.sin(cells[:, 0] / 11) + np.sin(cells[:, 1] / 14 + 1)).argsort().argsort() < 265
    strata, populations = [], []
    for name, chosen, mean, variance, covariance in (
        ("H", high, 11.8, 546.0, Covariance("exponential", 0.3, 0.7, 6.0)),
        ("L", ~high, 0.66, 3.07, Covariance("none", 1.0)),
    ):
        rows, ones = np.flatnonzero(chosen), np.ones(chosen.sum())
        strata.append(Stratum(name, rows, cells[rows], ones, ones[:, None], ones))
        populations.append(PatchyCounts(cells[rows], mean * ones, variance * ones, covariance))
    return Stratified(
        tuple(strata), tuple(populations), (103, 58), np.full(1136, 0.84), np.ones((1136, 1)),
        np.ones((50, 1)), np.full(50, 0.84),
    )  # fmt: skip
