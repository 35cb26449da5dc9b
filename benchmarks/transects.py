"""The dolphins beside mgcv, an ocean of the paper's size, and the cost of a finer mesh."""

import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from benchmarks.measure import Figure, in_a_new_process, real_survey, seconds
from estimators import transects
from tests.transects.oceans import pacific

# A density surface model, with as many posterior draws of the total as wildtally takes.
_MGCV = """
suppressMessages(library(mgcv))
segments <- read.csv("segments.csv"); cells <- read.csv("cells.csv")
once <- function() {
    model <- gam(count ~ s(x, y, k = 60) + offset(log(area)), poisson, segments, method = "REML")
    basis <- predict(model, cells, type = "lpmatrix")
    draws <- colSums(cells$area * exp(basis %*% t(rmvn(2000, coef(model), vcov(model)))))
    sum(cells$area * exp(basis %*% coef(model)))
}
total <- once()
cat(median(replicate(3, system.time(once())[["elapsed"]])), total)
"""


def figures() -> Iterator[Figure]:
    fit = _mesh_to_map(_dolphins())
    elapsed = np.median([seconds(partial(_mesh_to_map, _dolphins())) for _ in range(5)])
    beside = f"total {fit.estimate().total:.0f}; {_mgcv(fit)}"
    yield Figure("Dolphins, from mesh to map", float(elapsed), "s", beside, at_most=1)

    survey = pacific().survey
    elapsed, megabytes = in_a_new_process(ocean)
    beside = (
        f"{len(survey.sightings)} sightings, "
        f"{survey.region.area.sum() / 1e6:.1f} million km², simulation included"
    )
    yield Figure("An ocean over 13 years, on the sphere", elapsed, "s", beside, at_most=15)
    yield Figure("The same: peak memory", megabytes, "MB", at_most=1000)

    times = {}
    for nodes in (600, 1500, 3500, 8000):
        survey = _dolphins()
        elapsed = seconds(partial(_mesh_to_map, survey, nodes))
        times[len(transects.fit(survey, mesh_nodes=nodes)._fitted.mapped().layout.areas)] = elapsed
    power = np.polyfit(np.log(list(times)), np.log(list(times.values())), 1)[0]
    beside = "; ".join(f"{vertices:,}: {time:.1f} s" for vertices, time in times.items())
    yield Figure("Dolphins: time as a power of the vertices", float(power), "", beside, at_most=1.5)


def ocean() -> None:
    fit = transects.fit(
        pacific().survey, 6, "spline", covariates="sst", centring="space-time", mesh_nodes=1500
    )
    assert fit.estimate().details["geometry"] == "sphere"
    fit.surface()


def _dolphins() -> transects.Survey:
    """Read anew each time, since a survey keeps its last mesh."""
    folder = real_survey("dolphins")
    return transects.read(
        *(folder / f"{name}.gpkg" for name in ("segments", "sightings", "region"))
    )


def _mesh_to_map(survey: transects.Survey, nodes: int | None = None) -> transects.Fit:
    fit = transects.fit(survey, "8km", mesh_nodes=nodes)
    fit.estimate(), fit.surface()
    return fit


def _mgcv(fit: transects.Fit) -> str:
    if not shutil.which("Rscript"):
        return "for a baseline, install R with mgcv"
    segments, cells = fit.residuals(), fit.mesh().query("area > 0")
    strip = 2 * 8 * fit.estimate().details["detection"]["mean"]
    with tempfile.TemporaryDirectory() as folder:
        for name, table in (
            ("segments", segments.assign(area=strip * segments["effort"])),
            ("cells", cells),
        ):
            x, y = shapely.get_coordinates(table.centroid).T / 1000
            pd.DataFrame(table).drop(columns="geometry").assign(x=x, y=y).to_csv(
                Path(folder, f"{name}.csv")
            )
        done = subprocess.run(
            ["Rscript", "-e", _MGCV], cwd=folder, capture_output=True, text=True, check=True
        )
    elapsed, total = map(float, done.stdout.split())
    return f"mgcv takes {elapsed:.2f} s, for a total of {total:.0f}"
