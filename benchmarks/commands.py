"""What a user of the command line waits for."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial

from benchmarks.measure import Figure, real_survey, seconds

_WILDTALLY = ("-m", "dashboard")


def figures() -> Iterator[Figure]:
    beside = f"{_timed('-c', 'pass'):.2f} s to start Python"
    yield Figure("wildtally --help", _timed(*_WILDTALLY, "--help"), "s", beside, at_most=0.3)
    folder = real_survey("seals")
    files = str(folder / "plots.shp"), "--region", str(folder / "extent.shp")
    beside = (
        f"{_timed('-c', 'import geopandas, scipy.optimize'):.2f} s to import GeoPandas and SciPy"
    )
    yield Figure("wildtally plots, on the seals", _timed(*_WILDTALLY, "plots", *files), "s", beside)


def _timed(*arguments: str) -> float:
    command = [sys.executable, *arguments]
    return seconds(partial(subprocess.run, command, check=True, capture_output=True), 5)
