"""What one visitor may ask of a server that is open to all. On a user's own computer nothing is capped."""

import os
import re
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, fields
from typing import Any

from estimators.analysis.recipe import Recipe, design_options
from estimators.analysis.splitting import Surveys
from estimators.core.errors import InputError
from estimators.covariates.terms import parse_terms
from estimators.io import limits

_OWN_COMPUTER = "For more, run wildtally on your own computer."
_CRS = re.compile(r"([A-Za-z]+:)?\w+")
_MOST_BOOTSTRAP, _COSTLY_MAP, _MOST_COMPARED = 2000, 5, 3


@dataclass(frozen=True)
class Caps:
    """Each is set by WILDTALLY_MAX_ and its name in capitals."""

    mb: int = 20
    rows: int = 100_000
    units: int = 5000
    """Plots, sites or lines in one survey."""
    replicates: int = 1000
    mesh: int = 1500
    surveys: int = 60
    jobs: int = 3
    visitors: int = 100
    spares: int = 30
    """Pages that are built ahead, for a class that arrives at once."""


caps: Caps | None = None
_places: dict[str, threading.Semaphore] = {}


def open_to_all() -> None:
    global caps
    for cap in fields(Caps):
        os.environ.setdefault(f"WILDTALLY_MAX_{cap.name.upper()}", str(cap.default))
    caps = Caps(*(limits.setting(f"WILDTALLY_MAX_{cap.name.upper()}") for cap in fields(Caps)))
    for queue in ("example", "upload", "simulation", "lesson"):
        _places[queue] = threading.Semaphore(caps.jobs)


@contextmanager
def a_place_among(queue: str, cancel: threading.Event) -> Iterator[bool]:
    """Wait for a place, and say whether one came. Each queue has its own semaphore, so none starves."""
    if (places := _places.get(queue)) is None:
        yield True
        return
    while not places.acquire(timeout=0.1):
        if cancel.is_set():
            yield False
            return
    try:
        yield not cancel.is_set()
    finally:
        places.release()


def simulates_unasked() -> bool:
    """Off, a laptop on its battery or a small host works only when Run is pressed."""
    return os.environ.get("WILDTALLY_SIMULATE", "").lower() != "asked"


def spare_pages() -> int:
    return min(caps.spares, caps.visitors) if caps else 1


def replicates(wanted: int) -> int:
    return min(wanted, caps.replicates) if caps else wanted


def allowed(recipe: Recipe) -> Recipe:
    """The recipe of one survey, unless it asks too much. A browser can send any value for any control."""
    if caps is None:
        return recipe
    kind, given = recipe.kind, recipe.settings
    for options, values in ((design_options(kind), recipe.example or {}), (kind.model, given)):
        for option in options:
            if option.slider and option.bounds and (value := values.get(option.name)) is not None:
                low, high, _ = option.slider
                # A simulated programme's early years go beyond the slider, and animals cost little.
                low, high = (1, 20 * high) if option.name == "population" else (low, high)
                if not low <= option.check(value) <= high:
                    raise InputError(
                        f"Here `{option.flag}` runs from {low:,g} to {high:,g}. {_OWN_COMPUTER}"
                    )
    _require_a_small_map(given, caps.mesh)
    if (given.get("bootstrap") or 0) > _MOST_BOOTSTRAP:
        raise InputError(f"Here `--bootstrap` is {_MOST_BOOTSTRAP:,} at most. {_OWN_COMPUTER}")
    # A PROJ string can name files on the server.
    if not _CRS.fullmatch(str(given.get("crs") or "m")):
        raise InputError("Here `--crs` takes only a code such as EPSG:4326, or a unit such as km.")
    if (first := recipe.files.get(kind.files[0].name)) and len(first.frame) > caps.units:
        raise InputError(
            f"{first.name}: here a survey has {caps.units:,} rows at most. {_OWN_COMPUTER}"
        )
    return recipe


def _require_a_small_map(given: Mapping[str, Any], most_nodes: int) -> None:
    """A field that drifts, and a comparison of models, each cost several plain fits."""
    compares, drifts = given.get("density_models") == "compare", given.get("field") == "ar1"
    if compares and (drifts or len(parse_terms(given.get("covariates"))) > _MOST_COMPARED):
        raise InputError(
            f"Here `--density-models` compares {_MOST_COMPARED} terms at most, and no field that "
            f"drifts. {_OWN_COMPUTER}"
        )
    most = most_nodes // _COSTLY_MAP if compares or drifts else most_nodes
    if given.get("mesh_size") or (given.get("mesh_nodes") or most_nodes) > most:
        when = " to compare models" if compares else ""
        raise InputError(
            f"Here `--mesh-nodes` must be set{when}, to {most:,} at most. {_OWN_COMPUTER}"
        )


class AllowedSurveys(Surveys):
    def __init__(self, recipe: Recipe) -> None:
        super().__init__(recipe)
        if caps and len(self.entries) > caps.surveys:
            raise InputError(
                f"These are {len(self.entries):,} surveys, and here the limit is {caps.surveys}. "
                + _OWN_COMPUTER
            )

    def recipe(self, name: str) -> Recipe:
        return allowed(super().recipe(name))
