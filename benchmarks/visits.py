"""The jay, a million cells, ten times the sites, and the surveys of unmarked."""

import shutil
import statistics
import subprocess
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import Figure, in_a_new_process, real_survey, seconds
from estimators import visits
from estimators.visits.studies.simulated import simulate
from tests.visits import jay, unmarked


def figures() -> Iterator[Figure]:
    yield from _beside_unmarked()
    folder = real_survey("jay")

    def from_the_files() -> None:
        survey = visits.read(folder / "sites.csv", folder / "grid.csv", route_length="length")
        _everything(survey, jay.DETECTION)

    from_the_files()
    beside = "the study visits-sampler times NUTS beside it"
    yield Figure(
        "Jay, from the files to all maps and the total",
        seconds(from_the_files, 3),
        "s",
        beside,
        at_most=2,
    )

    with tempfile.TemporaryDirectory() as scratch:
        grid = pd.read_csv(folder / "grid.csv")
        parts = [
            grid.assign(x=grid.x + 200 * (i - 2), y=grid.y + 200 * (j - 2))
            for i, j in np.ndindex(5, 5)
        ]
        pd.concat(parts).to_csv(path := Path(scratch, "grid.csv"), index=False)
        elapsed, megabytes = in_a_new_process(partial(fine_grid, folder / "sites.csv", path))
    yield Figure(
        f"{25 * len(grid):,} cells, from a file: peak memory",
        megabytes,
        "MB",
        f"{elapsed:.0f} s",
        at_most=1500,
    )

    few, many = (
        seconds(partial(_everything, simulate(sites).survey, "date")) for sites in (300, 3000)
    )
    beside = f"{few:.1f} s and {many:.1f} s"
    yield Figure("3,000 sites over 300: ratio of times", many / few, "", beside, at_most=1000)


def _beside_unmarked() -> Iterator[Figure]:
    folder = real_survey("repeat-visits")
    targets = (
        ("Mallards, repeated counts", "mallard_pcount_P_K30", 0.15),
        ("Scrub-jays, distance classes", "issj_distsamp", 0.14),
    )
    for (name, key, most), beside in zip(targets, _unmarked(folder), strict=True):
        case = unmarked.CASES[key]
        # Each run has a survey of its own, so that it finds nothing in a cache.
        surveys = [unmarked.survey(case.survey, folder) for _ in range(8)]
        times = [seconds(partial(_estimated, case, survey)) for survey in surveys]
        yield Figure(f"{name}, no field", statistics.median(times[1:]), "s", beside, at_most=most)
    elapsed, megabytes = in_a_new_process(partial(great_tits, folder))
    yield Figure("Great tits with a field, on 42,275 cells", elapsed, "s", at_most=10)
    yield Figure("Great tits: peak memory", megabytes, "MB", at_most=1000)


def _estimated(case: unmarked.Case, survey: visits.Survey) -> None:
    case.fit(survey).estimate()


def _unmarked(folder: Path) -> list[str]:
    script = Path(__file__).with_name("visits_unmarked.R")
    if shutil.which("Rscript"):
        done = subprocess.run(
            ["Rscript", script], cwd=folder, capture_output=True, text=True, check=False
        )
        if not done.returncode:
            return [f"unmarked takes {float(time):.2f} s" for time in done.stdout.split()]
    return ["for a baseline, install R with unmarked"] * 2


def great_tits(folder: Path) -> None:
    fit = visits.fit(unmarked.survey("great tit", folder), unmarked.SWISS)
    fit.estimate(), fit.predictions(), fit.surface()


def fine_grid(sites: Path, grid: Path) -> None:
    _everything(
        visits.read(sites, grid, route_length="length", crs="m", site_area="1km2"), jay.DETECTION
    )


def _everything(survey: visits.Survey, detection: str) -> None:
    fit = visits.fit(survey, jay.ABUNDANCE, detection)
    fit.estimate(), fit.predictions(), fit.surface()
