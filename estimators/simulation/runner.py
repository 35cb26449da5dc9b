"""Running a scenario many times."""

import pickle
import threading
from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import replace
from functools import partial

import numpy as np

from estimators.core.arrays import FloatArray
from estimators.core.docstrings import documented
from estimators.core.options import LEVEL, SEED
from estimators.simulation.breaches import Shifts
from estimators.simulation.options import REPLICATES, SCHEDULER, WORKERS
from estimators.simulation.scenario import Outcome, Scenario
from estimators.simulation.study import Study
from estimators.simulation.workers import Workers, in_order, opened, unpacked

LEVELS = np.arange(50, 100) / 100
_OPTIONS = REPLICATES, SEED, LEVEL, WORKERS, SCHEDULER
_SCENARIO = "What to simulate, from a kind's `scenario` or `scenario_like`."


@documented(*_OPTIONS, scenario=_SCENARIO, cancel="Set it, from any thread, to stop the study.")
def stream(
    scenario: Scenario,
    replicates: int = REPLICATES.default,
    *,
    seed: int = SEED.default,
    level: float = LEVEL.default,
    workers: int | Workers | None = None,
    scheduler: str | None = None,
    cancel: threading.Event | None = None,
) -> Generator[Study, None, None]:
    """Run a study as `run` does, but yield it as it grows. Close the generator to stop.

    Returns
    -------
    A generator of the `Study` so far, after each batch of replicates.

    Examples
    --------
    >>> from estimators import plots, simulation
    >>> studies = simulation.stream(plots.scenario("plots-1"), 21, workers=1)
    >>> [study.replicates for study in studies]
    [20, 21]
    """
    replicates, seed = REPLICATES.check(replicates), SEED.check(seed)
    levels = np.union1d(LEVELS, round(LEVEL.check(level), 10))
    packed = pickle.dumps(scenario)
    # Batches do not depend on the workers, and are summed in order: that fixes the last digit too.
    size = scenario.batch
    batches = (
        partial(_run_batch, packed, seed, range(first, min(first + size, replicates)), levels)
        for first in range(0, replicates, size)
    )
    study = None
    with opened(workers, scheduler) as pool, closing(in_order(batches, pool, cancel)) as results:
        for batch in results:
            study = study._plus(batch) if study else batch
            yield study


@documented(
    *_OPTIONS, scenario=_SCENARIO, progress="Called with the `Study` so far, after each batch."
)
def run(
    scenario: Scenario,
    replicates: int = REPLICATES.default,
    *,
    seed: int = SEED.default,
    level: float = LEVEL.default,
    workers: int | Workers | None = None,
    scheduler: str | None = None,
    progress: Callable[[Study], None] | None = None,
) -> Study:
    """Simulate a survey many times, estimate each, and compare with the true totals.

    Every whole percent from 50 to 99 is recorded as a level, and `level` too. A seed gives the
    same result on any number of `workers`, and on a Dask cluster. One worker is this process.

    Returns
    -------
    The finished `Study`.

    Examples
    --------
    >>> from estimators import plots, simulation
    >>> study = simulation.run(plots.scenario("plots-1"), 10, workers=1)
    >>> study.replicates, float(study.metrics().loc["robust", "coverage"])
    (10, 0.9)
    """
    studies = stream(
        scenario, replicates, seed=seed, level=level, workers=workers, scheduler=scheduler
    )
    with closing(studies):
        for study in studies:
            if progress:
                progress(study)
    return study


def _run_batch(packed: bytes, seed: int, numbers: range, levels: FloatArray) -> Study:
    scenario = unpacked(packed)
    outcomes = [_replicate(scenario, seed, number, levels) for number in numbers]
    study = Study._from_outcomes(scenario.methods, levels, outcomes)
    unchecked, unit = (getattr(scenario, name, "") for name in ("unchecked", "density_unit"))
    shifts = Shifts.simulated(scenario, seed, numbers)
    return replace(study, _unchecked=unchecked, _density_unit=unit, _shifts=shifts)


def _replicate(scenario: Scenario, seed: int, number: int, levels: FloatArray) -> Outcome:
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(number,)))
    try:
        return scenario.replicate(rng, levels)
    except (ArithmeticError, ValueError) as error:
        nothing = np.full((len(scenario.methods), len(levels)), np.nan)
        return Outcome(np.nan, nothing[:, 0], nothing, nothing, f"{type(error).__name__}: {error}")
