"""Where each case study comes from, how it is analysed, and what was published."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from estimators.core.errors import InputError, listing


@dataclass(frozen=True, eq=False)
class Case:
    name: str
    kind: str
    title: str
    noun: str
    credit: str
    repository: str
    """Its owner, its name and the commit."""
    folder: str
    """Where its files lie under WILDTALLY_DATA."""
    files: Mapping[str, str]
    """The SHA-256 of each path in the repository."""
    reading: Mapping[str, Any]
    model: Mapping[str, Any]
    columns: Mapping[str, tuple[str, ...]]
    """The covariates on offer in each file."""
    published: str
    """The published result, with its source and why ours may differ."""


_SEALS = {
    "plots.shp": "0d479708ddf0e639dc01c4e7e60757f2d737397709b8e7dc68c75aecedbe115d",
    "plots.shx": "16115c8d1b00202842a0c47f36f18b3fba1b16c11598c7c2e8964b70771c27dc",
    "plots.dbf": "cb4bc081a3de959485f5a938bb21b6275268d1b7d78b4e4f0ef1dfda2738e4b2",
    "extent.shp": "3d12f264a0814b7c195e56c6a72e49cd09afbe60868ff9cfed356045bab4f366",
    "extent.shx": "1f2d9eac6bc16caa9407516dc822e34ab4306a240df36d685f0bce735f6d78f5",
    "extent.dbf": "a2c3e6e828a476bd6d0f888b372d7371e0c98d9b1fe5f0e1eb4046874d285e5c",
    "extent.prj": "b98ae059b6efe2c3d70a2fe5776e3394ae78ebee1754b2fed102dcf63e25916a",
}
CASES = (
    Case(
        "seals",
        "plots",
        "Harbor seals in Icy Bay, Alaska, 2008",
        "harbor seals",
        "Data: NOAA Alaska Fisheries Science Center, through the R package spCountSampPaper (GPL-2).",
        "jayverhoef/spCountSampPaper/62ee5dfc75335f6cfe2018328b25cb3f503a99ae",
        "seals",
        {f"inst/rawdata/seals/{name}": checksum for name, checksum in _SEALS.items()},
        {"count": "counts"},
        {"coarse": 4, "fine": 15},
        {},
        "4,012 seals, with a standard error of 386 (Ver Hoef and Jansen 2014, trimmed method). Their "
        "knots and ranges differ a little from ours.",
    ),
    Case(
        "moose",
        "grid",
        "Moose in Togiak National Wildlife Refuge, March 2017",
        "moose",
        "Data: Aderman, Higham, Ver Hoef and Madsen, through FPBK-with-Detection (CC0). The trials are "
        "reduced to their totals, 42 seen of 50.",
        "highamm/FPBK-with-Detection/b643e9baedffed872025d71bc06f120a0d4c763d",
        "published",
        {"data/MarchMoose.rda": "ece469241cfc32f66b951da4aab8faa25c3969b6d42d78a6f62bead9d8d9cd51"},
        {"count": "adult+calf+unknown", "surveyed": "Counted", "strata": "Strat", "area": "AreaMi"},
        {},
        {},
        "3,658 moose, with a standard error of 498 (Higham et al. 2020, SPEDRA).",
    ),
    Case(
        "dolphins",
        "transects",
        "Spotted dolphins in the Gulf of Mexico, 1996",
        "spotted dolphins",
        "Data: NOAA Southeast Fisheries Science Center and OBIS-SEAMAP, through the R package inlabru "
        "(GPL-2).",
        "cran/inlabru/88e568673ca9f450c7bec2c6afdb76aa2add9ef1",
        "published",
        {
            "data/mexdolphin_sf.rda": "991c2280e13f44cb80a02b2a291ca390ff5f104fb9c651b42d62556c27582e6f"
        },
        {"distance_unit": "km"},
        {"truncation": 8},
        {"lines": ("depth",), "covariate_map": ("depth",)},
        "254 groups, with a standard deviation of 60 (the worked example of inlabru). Its mesh and "
        "priors differ from ours.",
    ),
    Case(
        "jays",
        "visits",
        "Jay territories in Switzerland, 2002",
        "jay territories",
        "Data: Swiss Ornithological Institute, through the R package unmarked (GPL-3). The grid is the "
        "Swiss Federal Statistical Office's, for non-profit use only.",
        "rbchan/unmarked/d02963ff63ef517a6c27867e0d6ecc9013e34474",
        "published",
        {
            "data/jay.rda": "1aa93ff7fcc0a06c2818f0deeebbb8b851302b8858a4ca087e12f10f7a842283",
            "data/Switzerland.RData": "f0ae452e8cddee042d9efdc2c4bd2ca80e30818ba194511902186001ef68a9cf",
        },
        {"route_length": "length", "crs": "m"},
        {"covariates": "elev,elev^2,forest", "detection_covariates": "date,date^2,length/dur"},
        {"grid": ("elev", "forest", "water"), "sites": ("date", "dur", "length", "visit")},
        "227,091 territories, with a 95% interval of 133,169 to 369,521 (Royle et al. 2007). The public "
        "copy of the data differs a little from theirs.",
    ),
)


def named(name: object) -> Case:
    for case in CASES:
        if case.name == name:
            return case
    raise InputError(
        f"There is no case {name!r}. The choices are {listing(c.name for c in CASES)}."
    )


def for_kind(kind: str) -> Case | None:
    return next((case for case in CASES if case.kind == kind), None)
