"""The named scenarios of `wildtally simulate`, and the one that mimics a user's own survey."""

from dataclasses import replace
from typing import cast

import numpy as np
import shapely

from estimators.core.docstrings import described, documented
from estimators.core.errors import InputError
from estimators.core.formatting import number
from estimators.plots import options
from estimators.plots.reading.layout import Layout
from estimators.plots.result import Fit
from estimators.plots.studies.experiments import experiment
from estimators.plots.studies.replicate import OverdispersedCounts, PlotScenario
from estimators.plots.studies.simulated import simulate
from estimators.simulation.layouts import lay_out
from estimators.simulation.options import require_scenario
from estimators.simulation.populations import Habitat, LogGaussianCox, Poisson, Population, Thomas
from estimators.simulation.scenario import Scenario
from estimators.spatial.quadrature import clipped

_MOST_PLACED_ANIMALS = 30_000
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
    """Populations like the fitted one, surveyed with the same plots: a check of your own survey.

    Returns
    -------
    A scenario for `simulation.run`. Its `description` says what it assumes.

    Examples
    --------
    >>> from estimators import plots
    >>> plots.scenario_like(plots.fit(plots.example())).description[:9]
    'The check'
    """
    model, plane = fit._fitted.model, fit.survey._data.plane
    layout, total, ratio = model.layout, model.whole.total, fit._fitted.overdispersion.pooled
    if not model.counts.any():
        raise InputError("No animal was counted, so there is no population to imitate.")
    population: Population | OverdispersedCounts
    if total > _MOST_PLACED_ANIMALS:
        inside = layout.whole.inside
        population = OverdispersedCounts(model.fitted * inside, model.whole.unseen, ratio)
        dispersion = (
            f"with independent counts whose variance is {number(ratio, 2)} times their mean"
        )
    else:
        region = shapely.transform(layout.region, np.copy)
        habitat = Habitat.over(region, lambda points: model.density(model.design_at(points)))
        herds = fit._fitted.overdispersion.herds
        if herds.size < 0.05:
            population, dispersion = Poisson(habitat, total), "each placed on its own"
        else:
            population = Thomas(habitat, total, herds.size, herds.spread)
            across = plane.length_text(float(f"{4 * herds.spread:.2g}"))
            dispersion = (
                f"in groups of about {number(1 + herds.size, 2)} that are some {across} across"
            )
    # Simulated animals live only inside the outline, so plots across it are cut there.
    within = Layout(layout.region, clipped(layout.footprints, layout.region), layout.overlap)
    return PlotScenario(
        within,
        population,
        len(model.knots.coarse),
        len(model.knots.fine),
        model.covariates,
        options.TRIM.check(trim),
        description=(
            f"The check takes the fitted map as true, with about {number(total)} animals {dispersion}, "
            "as the residuals suggest. It cannot reveal animals missed within a plot, or "
            "concentrations that no plot touched."
        ),
        # The page starts this check anew at each move of a slider, and waits for its first batch.
        batch=10,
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
