"""Small files of every kind of survey, and estimates with given figures."""

import numpy as np
import pandas as pd

from estimators import Estimate, kinds
from estimators.analysis.templates import template
from estimators.core.results import Interval
from estimators.plots.reading.template import sheets

PHOTOS, CORNERS = sheets().values()
SETTINGS = {
    "plots": {"coarse": 2, "fine": 5, "overdispersion": "WR"},
    "grid": {"strata": "stratum", "detection_covariates": "cover", "bootstrap": 60, "seed": 4},
    "transects": {"truncation": "600m", "size": "size", "mesh_nodes": 60},
    "visits": {"covariates": "forest", "field": False},
}


def workbook(kind, folder):
    """The kind's template, and the same path for each of its roles."""
    (path := folder / f"{kind}.xlsx").write_bytes(template(kinds.KINDS[kind]))
    return dict.fromkeys(kinds.KINDS[kind].tables().template.sheets(), path)


def command(kind, folder):
    (_, first), *others = workbook(kind, folder).items()
    flags = [
        ["--no-field"] if value is False else [f"--{name.replace('_', '-')}", value]
        for name, value in [*others, *SETTINGS[kind].items()]
    ]
    return [kind, first, *(word for flag in flags for word in flag)]


def yearly(years=range(2019, 2024), growth=0.8):
    rng = np.random.default_rng(1)
    return pd.concat(
        [
            PHOTOS.assign(year=y, count=rng.poisson(PHOTOS["count"] * growth ** (y - 2019)))
            for y in years
        ],
        ignore_index=True,
    )


def estimate(total, se, area=1.0, method="robust"):
    ends = total - 1.645 * se, total + 1.645 * se
    return Estimate(
        "plots",
        method,
        0,
        total,
        se,
        0.9,
        *ends,
        Interval(total, se, *ends),
        details={"area": area},
    )
