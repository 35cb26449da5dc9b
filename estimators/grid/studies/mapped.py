"""Grid surveys of a mapped population. The animals stay still, and the flown sites are drawn anew."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator

from estimators.core.arrays import FloatArray
from estimators.core.docstrings import documented
from estimators.grid import options
from estimators.grid.model.stratified import Model
from estimators.grid.model.stratum import Stratum
from estimators.grid.reading.groups import flown_groups, lattice_cells
from estimators.io.sources import Source
from estimators.simulation import options as study
from estimators.simulation.census import Census
from estimators.simulation.designs import Design, Sample
from estimators.simulation.scenario import Method, Outcome, Scenario

_METHODS = ("fpbk", "plain", "srs")


@documented(
    *study.CENSUS_FILES, *study.CENSUS_SAMPLING, *study.CENSUS_READING,
    options.COVARIANCE, options.LIKELIHOOD,
)  # fmt: skip
def scenario_on(
    animals: Source, region: Source, design: str = study.CENSUS_DESIGN.default, *,
    fraction: float = study.SAMPLED.default, cells: int = study.CELLS.default,
    count: str | None = None, x: str | None = None, y: str | None = None, crs: Any = None,
    covariance: str = options.COVARIANCE.default, likelihood: str | None = None,
) -> Scenario:  # fmt: skip
    """A mapped population, surveyed again and again under one design.

    The frame is every cell, as a point with its area in the region, and no animal is missed. The fit
    is not told the design, and must find it from the sites that were flown.

    Returns
    -------
    A scenario for `simulation.run`. Its first method is the `default`, and its last the `textbook`'s.

    Examples
    --------
    >>> import numpy as np, pandas as pd, shapely
    >>> from estimators import grid, simulation
    >>> nests = pd.DataFrame(np.random.default_rng(1).uniform(0, 1000, (500, 2)), columns=["x", "y"])
    >>> scenario = grid.scenario_on(nests, shapely.box(0, 0, 1000, 1000), "blocks", cells=900)
    >>> simulation.run(scenario, 2, workers=1).mean_truth
    500.0
    """
    return MappedScenario(
        Census.read(animals, region, count, x, y, crs),
        Design(design, fraction, cells),
        options.COVARIANCE.check(covariance),
        options.LIKELIHOOD.check(likelihood),
    )


@dataclass(frozen=True, eq=False)
class MappedScenario:
    census: Census
    design: Design
    covariance: str
    likelihood: str | None
    batch: int = 5
    methods = tuple(map(Method, ("default", *_METHODS, "textbook")))

    @property
    def description(self) -> str:
        return self.design.described(self.census)

    def replicate(self, rng: Generator, levels: FloatArray) -> Outcome:
        sample = self.design.draw(self.census, rng)
        model = Model((_as_stratum(sample),), None, self.covariance, self.likelihood)
        totals = [model.total(method) for method in (model.methods[0], *_METHODS)]
        return Outcome.from_totals(len(self.census.animals), [*totals, sample.textbook], levels)


def _as_stratum(sample: Sample) -> Stratum:
    frame, flown, ones = sample.frame, sample.chosen, np.ones(len(sample.chosen))
    (groups,) = flown_groups(partial(lattice_cells, frame.centres), [ones > 0], flown)
    counts, areas = np.where(flown, frame.counts, np.nan), frame.areas / frame.areas.mean()
    return Stratum("", np.arange(len(ones)), frame.centres, areas, ones[:, None], counts, groups)
