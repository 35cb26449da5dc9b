"""Timing, memory, and a measured figure beside its target."""

import multiprocessing
import statistics
import time
import tracemalloc
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from estimators.core.formatting import number
from tests.surveys import DATA, NO_DATA


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    unit: str
    beside: str = ""
    """The baseline, or whatever else the figure should be read with."""
    at_most: float | None = None
    at_least: float | None = None

    def __str__(self) -> str:
        verdict = ""
        if self.at_most is not None:
            met = self.value <= self.at_most
            verdict = f"{'met' if met else 'MISSED'}: at most {self.at_most:g}"
        elif self.at_least is not None:
            met = self.value >= self.at_least
            verdict = f"{'met' if met else 'MISSED'}: at least {self.at_least:g}"
        return f"{self.name:<52} {number(self.value):>7} {self.unit:<3} {verdict:<22} {self.beside}"


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The median time of some work."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def side_by_side(
    ours: Callable[[], object], baseline: Callable[[], object], rounds: int = 5
) -> tuple[float, float]:
    """Median times, taken in turns so that a busy moment slows both."""
    ours(), baseline()
    pairs = [(seconds(ours, 5), seconds(baseline)) for _ in range(rounds)]
    own, other = map(statistics.median, zip(*pairs, strict=True))
    return own, other


def peak_megabytes(work: Callable[[], object]) -> float:
    """The most that Python and NumPy allocate at once during some work."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 2**20
    finally:
        tracemalloc.stop()


def in_a_new_process(
    work: Callable[[], object], warm_up: Callable[[], object] = object
) -> tuple[float, float]:
    """The seconds that some work takes, and the most megabytes that its whole process holds."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak, work, warm_up).result()


def _with_peak(work: Callable[[], object], warm_up: Callable[[], object]) -> tuple[float, float]:
    warm_up()
    elapsed = seconds(work)
    # getrusage would report the parent's peak, if that was higher.
    status = Path("/proc/self/status").read_text()
    return elapsed, int(status.partition("VmHWM:")[2].split()[0]) / 1024


def real_survey(name: str) -> Path:
    if not (DATA / name).is_dir():
        raise SystemExit(f"This benchmark cannot run: {NO_DATA}.")
    return DATA / name
