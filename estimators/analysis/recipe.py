"""All that it takes to repeat an analysis: the kind of survey, its files and its settings."""

import datetime
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from numbers import Real
from typing import Any

from estimators import kinds
from estimators.analysis.options import (
    HEADING,
    SUBAREA_COLUMN,
    SUBAREA_NAME,
    SUBAREAS,
    WHAT_IF,
    WHAT_IF_IN,
    WHAT_IF_UNIT,
)
from estimators.analysis.outline import ROLE, Outline
from estimators.core.errors import InputError, listing
from estimators.core.options import SEED, Option

_LISTS = ("LENGTHS", "LENGTH,LENGTH…", "TERMS")
"""The metavars of settings that an analysis file may give as a list."""


@dataclass(frozen=True, eq=False)
class Entry:
    """One survey of a list, and what it does not share with the others."""

    name: str
    time: float | datetime.date | None = None
    files: Mapping[str, Any] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)
    example: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Recipe:
    kind: kinds.Kind
    files: Mapping[str, Any] = field(default_factory=dict)
    """By role: paths, or tables that have been read."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    example: Mapping[str, Any] | None = None
    """In place of files, the design of a simulated survey."""
    drawn: Mapping[str, str] = field(default_factory=dict)
    """Management units by name, as well-known text in the survey's own coordinates."""
    by: str | None = None
    surveys: tuple[Entry, ...] = ()
    title: str = ""
    checksums: Mapping[str, str] = field(default_factory=dict)
    saved: Mapping[str, Any] = field(default_factory=dict)
    """The result when it was saved, and the version that gave it."""
    case: str | None = None
    """In place of files, the name of a case study."""
    place: str = ""
    date: str = ""
    author: str = ""
    outline: Outline | None = None
    """In place of the region's file."""

    @property
    def heading(self) -> dict[str, str]:
        return {option.name: getattr(self, option.name) for option in HEADING}

    def headed(self, **heading: Any) -> "Recipe":
        """With another title, place, date or author. None leaves one as it is."""
        given = [option for option in HEADING if heading.get(option.name) is not None]
        texts: dict[str, Any] = {o.name: o.check(heading[o.name]) or "" for o in given}
        return replace(self, **texts)

    @property
    def source(self) -> str:
        return "case" if self.case else "upload" if self.example is None else "example"

    @property
    def has_many(self) -> bool:
        return bool(self.by or self.surveys)

    def values(self, options: Iterable[Option]) -> dict[str, Any]:
        """Keyword arguments, with the default for whatever is not set."""
        given = {**self.settings, **self.files}
        if self.outline:
            given[ROLE] = self.outline.table
        return {option.name: given.get(option.name, option.default) for option in options}

    def for_entry(self, entry: Entry) -> "Recipe":
        return replace(
            self,
            files={**self.files, **entry.files},
            settings={**self.settings, **entry.settings},
            example=None if self.example is None else {**self.example, **entry.example},
            by=None,
            surveys=(),
            saved={},
        )


def file_options(kind: kinds.Kind) -> tuple[Option, ...]:
    of_model = (option for option in kind.model if option.metavar == "FILE")
    return (*kind.files, *of_model, SUBAREAS, WHAT_IF_IN)


def setting_options(kind: kinds.Kind) -> tuple[Option, ...]:
    settings = (o for o in (*kind.reading, *kind.model, *kind.interval) if o.metavar != "FILE")
    subareas = (SUBAREA_NAME, SUBAREA_COLUMN) if kind.subareas_by_column else (SUBAREA_NAME,)
    return (*settings, *subareas, WHAT_IF, WHAT_IF_UNIT)


def design_options(kind: kinds.Kind) -> tuple[Option, ...]:
    return (*kind.design, SEED)


def checked(given: Mapping[str, Any], options: Iterable[Option], where: str) -> dict[str, Any]:
    """Values as the command line would give them. Names may be spelt as its flags are."""
    known = {option.name: option for option in options}
    aliases = {option.alias: name for name, option in known.items()}
    names = [aliases.get(name, name).replace("-", "_") for name in given]
    if len(set(names)) < len(names):
        raise InputError(f"{max(names, key=names.count)!r} is set twice {where}, under two names.")
    given = dict(zip(names, given.values(), strict=True))
    require_known(given, known, where)
    return {name: _value(known[name], value) for name, value in given.items() if value is not None}


def require_known(names: Iterable[str], known: Iterable[str], where: str) -> None:
    """A misspelt setting that was passed over would change the total unseen."""
    known = list(known)
    for name in names:
        if name not in known:
            near = get_close_matches(name, known, 1)
            remedy = f"Did you mean {near[0]}?" if near else f"It may hold {listing(known, 40)}."
            if name in ("by", "kind", "format", *(option.name for option in HEADING)):
                remedy = "It goes at the top of the file, above any [heading]."
            raise InputError(f"{name!r} has no meaning {where}. {remedy}")


def _value(option: Option, value: Any) -> Any:
    if option.type is not str or option.choices or option.normalise or option.longest:
        return option.check(value)
    if isinstance(value, list | tuple) and (option.joiner or option.metavar in _LISTS):
        return (option.joiner or ",").join(map(str, value))
    if isinstance(value, Real) and not isinstance(value, bool):
        return f"{float(value):.15g}"
    if isinstance(value, bool | list | Mapping | datetime.date | datetime.time):
        raise InputError(f"`{option.flag}` must be text in quotation marks, not {value!r}.")
    return value
