"""Reading files, and many surveys in one call."""

import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import Figure, in_a_new_process, seconds
from estimators import InputError, plots
from estimators.io.files import read_file
from estimators.io.output.export import xlsx_bytes

_SURVEYS, _PLOTS = 100, 500
_WRITERS: dict[str, tuple[int, Callable[[pd.DataFrame, Path], object]]] = {
    "csv": (200_000, lambda table, path: table.to_csv(path, index=False)),
    "xlsx": (20_000, lambda table, path: path.write_bytes(xlsx_bytes({"plots": table}))),
    "parquet": (200_000, lambda table, path: table.to_parquet(path)),
}
_PANDAS = {
    "csv": pd.read_csv,
    "xlsx": partial(pd.read_excel, engine="calamine"),
    "parquet": pd.read_parquet,
}


def figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        yield from _many_surveys(Path(folder))
        for suffix in _WRITERS:
            yield from _growth(Path(folder), suffix)
        yield _wide_table(Path(folder))
        (path := Path(folder) / "long.csv").write_text("x,y,count\n" + "1.5,2.5,3\n" * 2_100_000)
        yield Figure("Refusing 2.1 million rows", seconds(partial(_refuse, path)), "s")


def _many_surveys(folder: Path) -> Iterator[Figure]:
    table = pd.concat(
        _photos(_PLOTS, year).assign(year=year) for year in range(1926, 1926 + _SURVEYS)
    )
    region = pd.DataFrame({"x": [0, 1000, 1000, 0], "y": [0, 0, 1000, 1000]})
    table.to_csv(folder / "all.csv", index=False)
    region.to_csv(folder / "region.csv", index=False)
    command = [sys.executable, "-m", "dashboard", "plots", str(folder / "all.csv"), "--by", "year"]
    command += ["--region", str(folder / "region.csv"), "--json"]
    own = seconds(lambda: subprocess.run(command, check=True, capture_output=True))
    loop = seconds(
        lambda: [
            plots.fit(plots.Survey(one, region)).estimate() for _, one in table.groupby("year")
        ]
    )
    beside = f"with start-up; a loop over tables in memory takes {loop:.1f} s"
    yield Figure(
        f"{_SURVEYS} surveys of {_PLOTS} plots, as one command", own, "s", beside, at_most=15
    )


def _growth(folder: Path, suffix: str) -> Iterator[Figure]:
    rows, write = _WRITERS[suffix]
    measured = []
    for size in (10, rows, 10 * rows):
        write(_photos(size, 1), path := folder / f"{size}.{suffix}")
        measured.append(
            np.median([in_a_new_process(partial(_read, path)) for _ in range(3)], axis=0)
        )
    (_, idle), (short, small), (long, large) = measured
    plain = seconds(partial(_PANDAS[suffix], path))
    name = f"{suffix}, {10 * rows:,} rows over {rows:,}"
    beside = f"{long:.2f} s against {short:.2f} s; pandas, with no checks, {plain:.2f} s"
    yield Figure(f"{name}: time", long / short, "×", beside, at_most=12)
    beside = f"{large - idle:,.0f} MB against {small - idle:,.0f} MB, above an idle process"
    yield Figure(f"{name}: memory", (large - idle) / (small - idle), "×", beside, at_most=12)


def _wide_table(folder: Path) -> Figure:
    """Close to the limit on a file's size."""
    others = np.random.default_rng(1).random((900_000, 25)).round(4)
    table = _photos(len(others), 1).join(pd.DataFrame(others).add_prefix("v"))
    table.to_csv(path := folder / "wide.csv", index=False)
    time, memory = in_a_new_process(partial(_read, path))
    plain = in_a_new_process(partial(pd.read_csv, path))[1]
    beside = f"in {time:.0f} s; pandas, with no checks, {plain:,.0f} MB"
    return Figure("csv, 900,000 rows by 30 columns", memory, "MB", beside, at_most=2000)


def _photos(rows: int, seed: int) -> pd.DataFrame:
    rng = np.random.default_rng(seed)
    x, y = rng.uniform(5, 995, (2, rows)).round(2)
    density = 0.3 + 6 * np.exp(-((x - 600) ** 2 + (y - 400) ** 2) / 250**2)
    return pd.DataFrame(
        {"photo": np.arange(rows), "x": x, "y": y, "area": 100, "count": rng.poisson(density)}
    )


def _read(path: Path) -> None:
    (table,) = read_file(path)
    for column in ("x", "y", "count"):
        table.numbers(column)


def _refuse(path: Path) -> None:
    try:
        read_file(path)
    except InputError:
        return
    raise SystemExit("A file over the limit was read.")
