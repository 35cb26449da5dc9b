"""The named scenarios of `wildtally simulate`, and the one that mimics a user's own survey."""

from dataclasses import replace
from typing import cast

import numpy as np

from estimators.core.arrays import FloatArray, IntArray
from estimators.core.docstrings import described, documented
from estimators.detection.mixtures import OCCUPANCY, POISSON
from estimators.simulation.options import require_scenario
from estimators.simulation.scenario import Scenario
from estimators.visits import options
from estimators.visits.model.fitted import Fitted
from estimators.visits.result import Fit
from estimators.visits.studies.populations import PopulationModel
from estimators.visits.studies.replicate import Search, VisitScenario, estimated_as
from estimators.visits.studies.simulated import simulate

_SITES = 100
_UNIDENTIFIED = "the records fit far more animals as well as those that are simulated"


@documented(*options.SCENARIO_OPTIONS, name=described(options.SCENARIOS))
def scenario(name: str, field: bool = options.FIELD.default) -> Scenario:
    """A scenario for `simulation.run`.

    Returns
    -------
    The scenario, with its `description` and `methods`.

    Examples
    --------
    >>> from estimators import visits
    >>> visits.scenario("visits-removal").methods[-1].name
    'srs'
    """
    require_scenario(name, options.SCENARIOS)
    survey = name.removeprefix("visits-")
    if example := options.OTHER_EXAMPLES.get(survey):
        drawn, model = simulate(_SITES, survey=survey), example.model
    else:
        drawn = simulate(protocol="removal" if survey == "removal" else "histories")
        model = options.EXAMPLE_MODEL
    found = drawn.scenario({**model, "field": field})
    return replace(cast(VisitScenario, found), description=options.SCENARIOS[name])


@documented(fit="The fit to imitate.")
def scenario_like(fit: Fit) -> Scenario:
    """Populations like the fitted one, searched at the same sites: a check of your own survey.

    Returns
    -------
    A scenario for `simulation.run`. Its `description` says what it assumes.

    Examples
    --------
    >>> from estimators import visits
    >>> visits.scenario_like(visits.fit(visits.example(site_count=60), field=False)).description[:9]
    'The check'
    """
    fitted = fit._fitted
    posterior, abundance = fitted.best.posterior, fitted.abundance
    typical, base_mean = _typical_draws(fitted), posterior.mixture.base_mean
    coefficients = posterior.coefficients[:, typical].mean(axis=1)
    exposure = base_mean(abundance.design.sampled @ coefficients) / base_mean(
        abundance.saturated @ coefficients
    )
    search = Search(
        np.arange(len(exposure)), np.minimum(exposure, 1), fitted.model.detection,
        posterior.detection[typical].mean(axis=0),
    )  # fmt: skip
    about = (
        "The check draws new populations from the fitted model, and searches the same sites. It cannot "
        "tell whether your survey breaks the model's assumptions, or whether its sites were chosen for "
        "their animals."
    )
    spread = float(np.median(fitted.best.spread[typical]))
    found = estimated_as(fit, _population_like(fitted, coefficients, spread), search, about)
    return found if fitted.is_identified else replace(found, unchecked=_UNIDENTIFIED)


def _typical_draws(fitted: Fitted) -> IntArray:
    """Those whose totals are near the estimate. The mean of all would lie off a ridge that bends."""
    order = fitted.best.whole.expected.argsort()
    if fitted.model.is_thinned_poisson:
        return order
    return np.array_split(order, 5)[2] if len(order) > 1 else order


def _population_like(fitted: Fitted, coefficients: FloatArray, spread: float) -> PopulationModel:
    """The parcels are the sites, and then what they leave of each cell."""
    layout, abundance, posterior = fitted.layout, fitted.abundance, fitted.best.posterior
    cells, mixture = np.flatnonzero(layout.free), posterior.mixture
    at_sites = np.exp(abundance.saturated @ coefficients + fitted.model.likelihood.offset)
    in_cells, weights = np.exp(abundance.cells[cells] @ coefficients), layout.free[cells]
    if mixture != OCCUPANCY:
        in_cells, weights = in_cells * weights, np.ones(len(cells))
    population = PopulationModel(
        None, 0.0, cells[:0], np.r_[at_sites, in_cells], 0.0, np.r_[layout.weights, weights], mixture,
        spread,
    )  # fmt: skip
    if not (posterior.lattice and (field := fitted.model.field)):
        return population
    field_range, field_sd = map(posterior.lattice.median, range(2))
    noise_sd = posterior.lattice.median(2) if mixture == POISSON else 0.0
    # The field is drawn on blocks of cells, and what it does within one counts as noise.
    within = layout.within(field_range)[layout.block[cells], 0]
    return replace(
        population, field=layout.joint(field_range), field_sd=field_sd,
        node=np.r_[field.place, len(field.places) + layout.block[cells]],
        noise_sd=np.sqrt(noise_sd**2 + field_sd**2 * np.r_[0 * at_sites, within]),
    )  # fmt: skip
