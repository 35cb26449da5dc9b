"""Coverage for points and cameras: in the named scenarios, in designs unlike them, and on a real map."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.random import Generator

from benchmarks.measure import real_survey
from benchmarks.studies.markdown import print_heading, print_row
from estimators import simulation, transects
from estimators.core.arrays import FloatArray
from estimators.simulation.scenario import Scenario
from estimators.transects.studies import cameras, songbirds
from estimators.transects.studies.forest import forest
from estimators.transects.studies.options import OTHER_EXAMPLES

_SEED = 2026
_NODES = 150
"""The other designs take a coarse mesh, for speed."""


@dataclass(frozen=True, eq=False)
class _LognormalSites(cameras.CameraTraps):
    def site_use(self, rng: Generator) -> FloatArray:
        """With the gamma's variance, and a longer tail."""
        variance = np.log1p(cameras.SITE_VARIANCE)
        return rng.lognormal(-variance / 2, np.sqrt(variance), len(self.places))


def _birds(
    spacing: float = 0.6, uneven: bool = False, shape: float | None = None, **model: str
) -> Scenario:
    places = forest(songbirds.AREA).grid_of(spacing)
    visits = np.where(places[:, 0] < 0, 6, 1) if uneven else np.full(len(places), 3)
    counts = songbirds.PointCounts(
        forest(songbirds.AREA), places, visits, 0.05 if shape else 0.045, shape
    )
    return songbirds.surveyed(counts, 1).scenario(
        {**OTHER_EXAMPLES["points"].model, **model, "mesh_nodes": _NODES}
    )


def _traps(spacing: float, kind: type[cameras.CameraTraps] = cameras.CameraTraps) -> Scenario:
    places = forest(cameras.AREA).grid_of(spacing)
    traps = kind(forest(cameras.AREA), places, np.full(len(places), 7e5))
    return cameras.surveyed(traps, 1).scenario(
        {**OTHER_EXAMPLES["cameras"].model, "mesh_nodes": _NODES}
    )


def _nests(design: str) -> Scenario:
    nests, region = (real_survey("mapped") / f"gorillas.{ending}" for ending in ("csv", "geojson"))
    return transects.scenario_on(nests, region, design, sampler="point", mesh_nodes=_NODES)


OTHER_DESIGNS: dict[str, Callable[[], Scenario]] = {
    "25 points": partial(_birds, 1.2),
    "Six visits in the west, one in the east": partial(_birds, uneven=True),
    "Hazard-rate truth and fit": partial(_birds, shape=3.0, detection="hazard-rate"),
    "Hazard-rate truth, half-normal fit": partial(_birds, shape=3.0),
    "21 cameras": partial(_traps, 1.55),
    "Cameras whose sites differ lognormally": partial(_traps, 1.0, _LognormalSites),
    "Gorilla nests, a grid of points": partial(_nests, "systematic"),
    "Gorilla nests, random points": partial(_nests, "random"),
}


def coverage(replicates: int = 400) -> None:
    names = ("transects-points", "transects-cameras")
    print_table({f"`{name}`": partial(transects.scenario, name) for name in names}, replicates)


def other_designs(replicates: int = 100) -> None:
    print_table(OTHER_DESIGNS, replicates)


def print_table(
    scenarios: dict[str, Callable[[], Scenario]], replicates: int, workers: int | None = None
) -> None:
    print_heading(
        f"Scenario, {replicates} surveys", "Map: bias", "rMSPE", "coverage",
        "Conventional: bias", "rMSPE", "coverage", "Failed",
    )  # fmt: skip
    for name, scenario in scenarios.items():
        study = simulation.run(scenario(), replicates, seed=_SEED, workers=workers)
        cells = [name]
        for _, row in study.metrics().loc[["lgcp", "conventional"]].iterrows():
            bias, error = row.bias / study.mean_truth, row.rmspe / study.mean_truth
            cells += [f"{bias:+.1%}", f"{error:.0%}", f"{row.coverage:.3f}"]
        print_row([*cells, sum(study.failures.values())])
