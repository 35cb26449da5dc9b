"""Plot surveys of a mapped population. The animals stay still, and the plots are drawn anew."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator

from estimators.core.arrays import FloatArray
from estimators.core.docstrings import documented
from estimators.io.sources import Source
from estimators.plots import options
from estimators.plots.model.intensity import fit_model
from estimators.plots.model.knots import place_knots
from estimators.plots.model.overdispersion import Overdispersion
from estimators.plots.model.totals import default_method
from estimators.plots.reading.layout import Layout
from estimators.plots.studies.replicate import Estimators
from estimators.simulation import options as study
from estimators.simulation.census import Census
from estimators.simulation.designs import Design
from estimators.simulation.scenario import Method, Outcome, Scenario


@documented(
    *study.CENSUS_FILES, *study.CENSUS_SAMPLING, *study.CENSUS_READING, *options.SCENARIO_OPTIONS
)
def scenario_on(
    animals: Source, region: Source, design: str = study.CENSUS_DESIGN.default, *,
    fraction: float = study.SAMPLED.default, cells: int = study.CELLS.default,
    count: str | None = None, x: str | None = None, y: str | None = None, crs: Any = None,
    coarse: int | None = None, fine: int | None = None, trim: float = options.TRIM.default,
) -> Scenario:  # fmt: skip
    """A mapped population, surveyed again and again under one design.

    The fit is not told the design, and must find it from the plots.

    Returns
    -------
    A scenario for `simulation.run`. Its first method is the `default`, and its last the `textbook`'s.

    Examples
    --------
    >>> import numpy as np, pandas as pd, shapely
    >>> from estimators import plots, simulation
    >>> nests = pd.DataFrame(np.random.default_rng(1).uniform(0, 1000, (500, 2)), columns=["x", "y"])
    >>> scenario = plots.scenario_on(nests, shapely.box(0, 0, 1000, 1000), "blocks")
    >>> simulation.run(scenario, 2, workers=1).mean_truth
    500.0
    """
    return MappedScenario(
        Census.read(animals, region, count, x, y, crs),
        Design(design, fraction, cells),
        options.COARSE.check(coarse),
        options.FINE.check(fine),
        Estimators(options.TRIM.check(trim)),
    )


@dataclass(frozen=True, eq=False)
class MappedScenario:
    census: Census
    design: Design
    coarse: int | None
    fine: int | None
    estimators: Estimators
    batch: int = 10

    @property
    def description(self) -> str:
        return self.design.described(self.census)

    @cached_property
    def methods(self) -> tuple[Method, ...]:
        return (Method("default"), *self.estimators.methods, Method("textbook"))

    def replicate(self, rng: Generator, levels: FloatArray) -> Outcome:
        sample, truth = self.design.draw(self.census, rng), len(self.census.animals)
        layout = Layout(self.census.region, sample.frame.shapes(sample.chosen))
        counts = sample.frame.counts[sample.chosen]
        model = fit_model(layout, counts, place_knots(layout, counts, self.coarse, self.fine)[0])
        overdispersion = Overdispersion(model)
        found = self.estimators.outcome(truth, overdispersion, levels)
        default = self.estimators.methods.index(Method(default_method(overdispersion)))
        textbook = Outcome.from_totals(truth, [sample.textbook], levels)
        totals, lower, upper = (
            np.concatenate([ours[[default]], ours, theirs])
            for ours, theirs in (
                (found.totals, textbook.totals),
                (found.lower, textbook.lower),
                (found.upper, textbook.upper),
            )
        )
        return Outcome(truth, totals, lower, upper, found.failure)
