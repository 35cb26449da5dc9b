"""The cost of a replicate, the gain from a second worker, and memory over many replicates."""

import statistics
from collections.abc import Iterator
from contextlib import closing
from functools import partial

import numpy as np

from benchmarks.measure import Figure, peak_megabytes, seconds
from benchmarks.plots_baseline import PublishedAlgorithm
from estimators import plots, simulation
from estimators.plots.studies.replicate import PlotScenario
from estimators.simulation.runner import LEVELS
from estimators.simulation.workers import LocalProcesses

_SHARED_REPLICATES = 10


def figures() -> Iterator[Figure]:
    scenario = plots.scenario("plots-4", 5, 16)
    assert isinstance(scenario, PlotScenario)
    yield _replicate(scenario)
    yield _second_worker(scenario)
    yield _thousand(scenario)
    few, many = (
        peak_megabytes(partial(simulation.run, scenario, replicates, workers=1))
        for replicates in (60, 600)
    )
    beside = f"{many:.1f} MB against {few:.1f} MB"
    yield Figure("Peak memory, 600 replicates over 60", many / few, "×", beside, at_most=1.2)


def _replicate(scenario: PlotScenario) -> Figure:
    baseline = PublishedAlgorithm(scenario.layout.region, scenario.layout.footprints)

    def ours(seed: int) -> None:
        scenario.replicate(np.random.default_rng(seed), LEVELS)

    def published(seed: int) -> None:
        baseline.estimate(scenario.draw(np.random.default_rng(seed))[1], 5, 16)

    ours(0)
    published(0)
    pairs = [
        (seconds(partial(ours, seed), 3), seconds(partial(published, seed)))
        for seed in range(_SHARED_REPLICATES)
    ]
    own, other = map(statistics.mean, zip(*pairs, strict=True))
    beside = f"{own * 1000:.1f} ms against {other:.2f} s, on the same {len(pairs)} surveys"
    return Figure("Replicate of plots-4, over the baseline", other / own, "×", beside, at_least=30)


def _second_worker(scenario: PlotScenario) -> Figure:
    with closing(LocalProcesses(1)) as one, closing(LocalProcesses(2)) as two:
        runs = [partial(simulation.run, scenario, workers=pool) for pool in (one, two)]
        for run in runs:
            run(80)
        pairs = [[seconds(partial(run, 400)) for run in runs] for _ in range(3)]
    alone, together = map(statistics.median, zip(*pairs, strict=True))
    beside = f"400 replicates in {together:.1f} s against {alone:.1f} s, once started"
    return Figure("Two workers, over one", alone / together, "×", beside, at_least=1.7)


def _thousand(scenario: PlotScenario) -> Figure:
    with closing(LocalProcesses(2)) as pool:
        first, *later = (
            seconds(partial(simulation.run, scenario, 1000, workers=pool)) for _ in range(4)
        )
    beside = f"{first:.1f} s the first time, with the workers' start"
    return Figure("1,000 replicates on two workers", statistics.median(later), "s", beside, 8)
