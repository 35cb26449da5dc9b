"""The named scenarios of `wildtally simulate`, and the one that mimics a user's own survey."""

from dataclasses import replace
from typing import cast

import numpy as np
import shapely

from estimators.core.docstrings import described, documented
from estimators.core.errors import InputError
from estimators.core.formatting import number
from estimators.plots import options
from estimators.plots.model.totals import model_total
from estimators.plots.reading.layout import Layout
from estimators.plots.result import Fit
from estimators.plots.studies.experiments import experiment
from estimators.plots.studies.replicate import PlotScenario
from estimators.plots.studies.simulated import simulate
from estimators.simulation.layouts import lay_out
from estimators.simulation.options import require_scenario
from estimators.simulation.plausible import Counted, PlausiblePopulations, why_unchecked
from estimators.simulation.populations import Habitat, LogGaussianCox, Population, Thomas
from estimators.simulation.scenario import Scenario
from estimators.spatial.quadrature import Quadrature, clipped

_PAPERS_KNOTS = (5, 16)


@documented(*options.SCENARIO_OPTIONS, name=described(options.SCENARIOS))
def scenario(
    name: str,
    coarse: int | None = None,
    fine: int | None = None,
    trim: float = options.TRIM.default,
) -> Scenario:
    """A scenario for `simulation.run`: "plots-1" to "plots-4" are the paper's experiments.

    The experiments default to 5 coarse and 16 fine knots. In the others, each replicate gets the
    knots that `fit` would give it.

    Returns
    -------
    The scenario, with its `description` and `methods`.

    Examples
    --------
    >>> from estimators import plots
    >>> plots.scenario("plots-1").methods[-1].name
    'srs'
    """
    require_scenario(name, options.SCENARIOS)
    coarse, fine = options.COARSE.check(coarse), options.FINE.check(fine)
    variant = name.removeprefix("plots-")
    if variant.isdigit():
        base = PlotScenario(
            *experiment(int(variant)), *_PAPERS_KNOTS, highest_total=2000, highest_se=300
        )
    elif variant == "fjord":
        base = cast(PlotScenario, simulate().scenario({}))
    else:
        base = _on_the_islands(variant)
    return replace(
        base,
        coarse=base.coarse if coarse is None else coarse,
        fine=base.fine if fine is None else fine,
        trim=options.TRIM.check(trim),
        description=options.SCENARIOS[name],
    )


@documented(options.TRIM, fit="The fit to imitate.")
def scenario_like(fit: Fit, trim: float = options.TRIM.default) -> Scenario:
    """Populations that the survey cannot rule out, counted in the same plots: a check of it.

    Returns
    -------
    A scenario for `simulation.run`. Its `description` says what it assumes.

    Examples
    --------
    >>> from estimators import plots
    >>> plots.scenario_like(plots.fit(plots.example())).description[:9]
    'The check'
    """
    model, layout = fit._fitted.model, fit._fitted.model.layout
    if not model.counts.any():
        raise InputError("No animal was counted, so there is no population to imitate.")
    groups, pieces, cells = layout.groups, layout.pieces, layout.whole.quadrature
    exposure, weights = layout.exposure, cells.weights
    if covariates := model.covariates:
        effects = model.coefficients[1 : 1 + len(covariates.names)]
        exposure = exposure * pieces.averaged(np.exp(effects @ covariates.at_plots))
        weights = weights * np.exp(effects @ covariates.at(cells.nodes))
    unsampled = Quadrature(cells.nodes, weights)
    survey = Counted(model.counts, exposure, pieces, unsampled, layout.whole.area, groups.number)
    total = model_total(fit._fitted.overdispersion, model.whole, fit.methods[0]).estimate
    occupied = int(np.count_nonzero(groups.summed(model.counts)))
    return PlotScenario(
        # A copy, since threads cannot share prepared geometry.
        replace(layout, region=shapely.transform(layout.region, np.copy)),
        PlausiblePopulations.like(survey, total),
        len(model.knots.coarse),
        len(model.knots.fine),
        model.covariates,
        options.TRIM.check(trim),
        description=(
            f"The check keeps the broad trend, and draws new patches and herds of about {number(total)} "
            "animals, as uneven as the counts allow. It cannot reveal animals missed within a plot, or "
            "a colony unlike anything that the plots met."
        ),
        # The page starts this check anew at each move of a slider, and waits for its first batch.
        batch=10,
        unchecked=why_unchecked(occupied, groups.noun) if cells.weights.size else "",
    )


def _on_the_islands(variant: str) -> PlotScenario:
    """Scenarios that played no part in developing the robust interval. Lengths are in km."""
    crescent = shapely.Point(4, 5).buffer(4).difference(shapely.Point(6.2, 5.6).buffer(2.9))
    crescent = crescent.difference(shapely.Point(1.7, 4.2).buffer(0.7))
    ridge = shapely.LineString([(8.5, 0.5), (11, 2.5), (11.5, 6), (13.5, 8)]).buffer(0.8)
    region = shapely.union_all([crescent, ridge, shapely.Point(7, 6).buffer(1.1)])
    habitat = Habitat.over(region, lambda xy: np.exp(np.sin(xy[:, 0] / 2) + np.cos(xy[:, 1] / 1.5)))
    variants: dict[str, tuple[str, float, Population]] = {
        "islands": ("unbalanced", 0.2, LogGaussianCox(habitat, 1500, sd=1, range=0.8)),
        "rare": ("systematic", 0.2, Thomas(habitat, 60, 1, 0.01)),
        "herds": ("flight-lines", 0.2, Thomas(habitat, 4000, 100, 0.03)),
        "half": ("random", 0.5, Thomas(habitat, 1500, 8, 0.05)),
        "blocks": ("clustered", 0.2, Thomas(habitat, 2000, 20, 0.12)),
    }
    layout, fraction, population = variants[variant]
    plots = lay_out(region, layout, fraction, 0.15, np.random.default_rng(1))
    return PlotScenario(Layout(region, clipped(plots, region)), population)
