"""What each column of a visitor's tables is used for, and the settings that would change that."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from dashboard.state.analysis import Analysis
from dashboard.state.roles import NONE
from estimators.analysis.options import BY, SUBAREA_COLUMN, SUBAREA_NAME, SUBAREAS
from estimators.core.choices import listed
from estimators.core.options import IGNORE, Option
from estimators.core.results import Input
from estimators.io.table import Table
from estimators.spatial import units

_OTHER_USES = {
    "geometry": "Position",
    "area": "Area",
    "surveyed": "Surveyed",
    "visit": "Visit",
    "within": "Group of points",
    "heading": "Heading",
    "object": "Object",
    "observer": "Observer",
    "detected": "Seen by",
    "by": "Tells surveys apart",
}


@dataclass(frozen=True, eq=False)
class Understood:
    """One table. It holds no live state, so it can be shown away from the page."""

    table: Table
    role: str | None
    account: Input | None
    is_read: bool
    """Whether the account is that of a whole survey, and not of the columns' names alone."""
    uses: dict[str, list[str]]
    """The columns under the name of each use, which is usually an option's."""
    labels: dict[str, str]
    """Of those uses, and of the others that it could have."""
    offered: dict[str, Option]
    units: dict[str, str | None]
    """For each use whose unit can be set, what it is set to."""

    def uses_of(self, column: str) -> list[str]:
        return [use for use, columns in self.uses.items() if column in columns]

    def unit_of(self, column: str) -> str:
        given = (self.units.get(use) for use in self.uses_of(column))
        if unit := next(filter(None, given), None):
            return units.named(unit) or unit
        table = self.table
        if {"x", "y"} & set(self.uses_of(column)) and re.search("lon|lat", column, re.IGNORECASE):
            return "" if np.nanmax(np.abs(table.parsed(column)[0]), initial=0) > 360 else "degrees"
        # `seals_per_ha` ends in a unit that is not its own.
        own = table.unit_of(column) or table.area_unit(column) or table.length_unit(column)
        return own if own and "per" not in column.lower().replace("perp", "") else ""


def understood(analysis: Analysis) -> list[Understood]:
    """The tables that have a role come first. It holds only if the analysis `has_read_the_files`."""
    roles = {table.name: role for role, table in reversed(analysis.tables().items()) if table}
    inputs = analysis.findings.inputs if analysis.stale else analysis.estimate.inputs
    accounts = {each.name: each for each in inputs}
    if analysis.recipe().surveys:
        roles |= {name: each.role for name, each in accounts.items()}
    tables = analysis.uploads.tables
    return [
        _understood(analysis, tables[name], roles.get(name), accounts.get(name))
        for name in dict.fromkeys([*reversed(roles), *tables])
        if name in tables
    ]


def settings_for(analysis: Analysis, found: Understood, column: str, use: str) -> dict[str, Any]:
    """Those that give a column one use, or with an empty one none."""
    table, settings = found.table, {}
    for old in found.uses_of(column):
        if old != use and (option := found.offered.get(old)):
            kept = [each for each in found.uses[old] if each != column]
            settings[old] = option.joiner.join(kept) or None
            if old in found.units:
                settings[f"{old}_unit"] = None
    if option := found.offered.get(use):
        others = found.uses.get(use, ()) if option.joiner else ()
        settings[use] = option.joiner.join(c for c in table.columns if c == column or c in others)
        if use in found.units and column not in found.uses.get(use, ()):
            settings[f"{use}_unit"] = None
        # One coordinate cannot be named without the other.
        other = {"x": "y", "y": "x"}.get(use)
        if other and (partner := found.uses.get(other)):
            settings[other] = (
                partner[0] if partner[0] != column else next(iter(found.uses.get(use, ())), None)
            )
    # Left in the table, it would be guessed again.
    ignored = [
        name
        for name in _parts(analysis.reading.ignore, ",")
        if column not in table.matching([name])
    ]
    is_read = any(
        old in analysis.reading.options or old not in found.offered for old in found.uses_of(column)
    )
    if not use and is_read:
        ignored.append(column)
    return settings | {IGNORE.name: listed(ignored) or None}


def label_of(option: Option) -> str:
    return (
        _OTHER_USES[BY.name]
        if option is BY
        else option.label.removesuffix(" column").removesuffix(" columns")
    )


def role_of(analysis: Analysis, option: Option) -> str | None:
    """The file whose columns it may name."""
    first = analysis.kind.files[0].name
    others = {BY: first, SUBAREA_COLUMN: first, SUBAREA_NAME: SUBAREAS.name}
    return option.columns_of or option.or_column_of or others.get(option)


def _understood(
    analysis: Analysis, table: Table, role: str | None, account: Input | None
) -> Understood:
    options = {n: o for group in analysis.groups for n, o in group.options.items()} | {BY.name: BY}
    offered = {
        name: option
        for name, option in options.items()
        if role
        and (holder := role_of(analysis, option))
        and getattr(analysis.roles.table_for(holder), "name", None) == table.name
    }
    if role in analysis.kind.files_of_one_survey:
        offered[BY.name] = BY
    uses = {use: list(columns) for use, columns in account.columns.items()} if account else {}
    for name, option in offered.items():
        value = getattr(analysis.group_of(name), name)
        if name not in uses and value not in (None, NONE):
            terms = [value] if value in table.columns else _parts(value, option.joiner)
            if columns := table.matching(terms):
                uses[name] = columns
    labels = {name: label_of(option) for name, option in offered.items()}
    for use in uses.keys() - labels.keys():
        labels[use] = _OTHER_USES.get(use) or (label_of(options[use]) if use in options else use)
    settable = {use: f"{use}_unit" for use in labels if f"{use}_unit" in analysis.reading.options}
    given = {use: getattr(analysis.reading, name) for use, name in settable.items()}
    return Understood(table, role, account, not analysis.stale, uses, labels, offered, given)


def _parts(value: Any, joiner: str) -> list[str]:
    parts = str(value or "").split(joiner) if joiner else [str(value or "")]
    return [part.strip() for part in parts if part.strip()]
