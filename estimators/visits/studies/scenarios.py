"""The named scenarios of `wildtally simulate`, and the one that mimics a user's own survey."""

from dataclasses import replace
from typing import cast

import numpy as np

from estimators.core.docstrings import described, documented
from estimators.simulation.options import require_scenario
from estimators.simulation.scenario import Scenario
from estimators.visits import options
from estimators.visits.result import Fit
from estimators.visits.studies.replicate import PopulationModel, Search, VisitScenario, estimated_as
from estimators.visits.studies.simulated import simulate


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
    drawn = simulate(protocol="removal" if name == "visits-removal" else "histories")
    found = drawn.scenario({**options.EXAMPLE_MODEL, "field": field})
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
    data, layout, abundance = fit.survey._data, fit._fitted.layout, fit._fitted.abundance
    posterior, sites = fit._fitted.best.posterior, len(data.points)
    field_range, field_sd, noise_sd = (
        map(posterior.lattice.median, range(3))
        if posterior.lattice
        else (data.cells.side, 0.0, 0.0)
    )
    coefficients = posterior.coefficients.mean(axis=1)
    at_sites = data.sizes * np.exp(abundance.saturated @ coefficients)
    on_blocks = np.bincount(layout.block, layout.free * np.exp(abundance.cells @ coefficients))
    # A block is one parcel, in which its cells' own noise averages out.
    variance = noise_sd**2 + field_sd**2 * layout.within(field_range)[:, 0]
    members = np.bincount(layout.block)
    left = np.log1p(np.expm1(variance) / members)
    population = PopulationModel(
        layout.joint(field_range), field_sd,
        np.r_[layout.field.place, len(layout.field.places) + np.arange(len(members))],
        np.r_[at_sites, on_blocks * np.exp((variance - left) / 2)],
        np.r_[np.full(sites, noise_sd), np.sqrt(left)], np.r_[layout.weights, np.ones(len(members))],
    )  # fmt: skip
    exposure = np.minimum(
        np.exp((abundance.design.sampled - abundance.saturated) @ coefficients), 1
    )
    search = Search(
        np.arange(sites), exposure, fit._fitted.model.detection, posterior.detection.mean(axis=0)
    )
    about = (
        "The check draws new populations from the fitted model, "
        "and searches the same sites. It cannot reveal "
        "animals that are harder to see than others, "
        "that come and go, or that the routes were chosen to pass."
    )
    return estimated_as(fit, population, search, about)
