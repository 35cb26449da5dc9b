"""From a case study's files to its survey."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from estimators import kinds
from estimators.cases import catalogue
from estimators.cases.fetching import folder_of
from estimators.io.files import read_file
from estimators.io.sources import load, named_table


def read(name: str) -> Any:
    """Read a real survey from one of the papers.

    Its files are downloaded on first use, checked and cached. The environment variable
    WILDTALLY_DATA may name a folder that has them already, and WILDTALLY_CACHE moves the cache.

    Parameters
    ----------
    name
        "seals" (plots), "moose" (grid), "dolphins" (transects) or "jays" (visits).

    Returns
    -------
    The `Survey` of its kind, whose `notes` end with the data's credit and terms.

    Examples
    --------
    >>> from estimators import cases
    >>> len(cases.read("seals").plots)  # doctest: +SKIP
    2077
    """
    case = catalogue.named(name)
    survey = (
        kinds.KINDS[case.kind].estimation().survey(**_FILES[name](folder_of(case)), **case.reading)
    )
    object.__setattr__(survey, "notes", (*survey.notes, case.credit))
    object.__setattr__(survey, "_data", replace(survey._data, noun=case.noun))
    return survey


def _seals(folder: Path) -> dict[str, Any]:
    return {"plots": folder / "plots.shp", "region": folder / "extent.shp"}


def _moose(folder: Path) -> dict[str, Any]:
    trials = pd.DataFrame({"seen": [1] * 42 + [0] * 8})
    return {"sites": folder / "MarchMoose.rda", "trials": trials}


def _dolphins(folder: Path) -> dict[str, Any]:
    tables = read_file(folder / "mexdolphin_sf.rda")
    parts = {"lines": "samplers", "sightings": "points", "region": "ppoly"}
    return {role: named_table(tables, part) for role, part in parts.items()}


def _jays(folder: Path) -> dict[str, Any]:
    grid = load(folder / "Switzerland.RData", "grid")
    renamed = replace(grid, frame=grid.frame.rename(columns={"elevation": "elev"}))
    return {"sites": folder / "jay.rda", "grid": renamed}


_FILES: dict[str, Callable[[Path], dict[str, Any]]] = {
    "seals": _seals,
    "moose": _moose,
    "dolphins": _dolphins,
    "jays": _jays,
}
