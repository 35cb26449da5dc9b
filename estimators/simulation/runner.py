"""Running a scenario many times."""

import pickle
import threading
from collections.abc import Callable, Generator
from contextlib import closing
from functools import partial

import numpy as np

from estimators.core.arrays import FloatArray
from estimators.core.options import LEVEL, SEED
from estimators.simulation.options import REPLICATES
from estimators.simulation.scenario import Outcome, Scenario
from estimators.simulation.study import Study
from estimators.simulation.workers import Workers, in_order, opened, unpacked

LEVELS = np.arange(50, 100) / 100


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
    """Yield the study so far as replicates finish. Close the generator, or set `cancel`, to stop.

    Every whole percent from 50 to 99 is recorded as a level, and `level` too. A seed gives the
    same result on any number of `workers`, and on the Dask cluster at `scheduler`.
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
    """Run a study to its end, calling `progress` with it along the way. See `stream`."""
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
    return Study._of(scenario.methods, levels, outcomes)


def _replicate(scenario: Scenario, seed: int, number: int, levels: FloatArray) -> Outcome:
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(number,)))
    try:
        return scenario.replicate(rng, levels)
    except (ArithmeticError, ValueError) as error:
        nothing = np.full((len(scenario.methods), len(levels)), np.nan)
        return Outcome(np.nan, nothing[:, 0], nothing, nothing, f"{type(error).__name__}: {error}")
