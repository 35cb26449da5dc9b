"""Tables that could have played a role as well as the one that was guessed for it."""

from collections.abc import Iterable

from estimators.core.choices import one_of
from estimators.core.formatting import number
from estimators.core.overlapping import NO_WARNINGS
from estimators.core.results import Check
from estimators.io.counts import possible_counts
from estimators.io.names import key, words
from estimators.io.positions import coordinate_columns
from estimators.io.table import Table

REGION_NAMES = ("study_area", "survey_area", "study_region", "survey_region", "outline")
_OTHER_ROLES = {
    *("land", "coast", "coastline", "shore", "shoreline"),
    *("roads", "rivers", "habitat", "covariates"),
    *("subareas", "units", "zones", "management", "plots", "photos"),
}
_EQUAL_AREA = "EPSG:6933"
_MOST_PARTS = 50


def names_for(role: str) -> tuple[str, ...]:
    """What people call the table that plays a role."""
    return (role, *REGION_NAMES) if role == "region" else (role,)


def with_rivals(table: Table, role: str, others: Iterable[Table]) -> Table:
    """The table, with a warning if one of the others would give another total."""
    name = key(_short_name(table))
    if name in map(key, names_for(role)):
        # Its name settles it, except among its namesakes and the tables that have its very columns.
        others = [
            other for other in others if name in key(_short_name(other)) or _is_a_twin(table, other)
        ]
    for other in others:
        if other is not table and (difference := _difference(table, other, role)):
            message = (
                f"{table.name} is taken as the {role}, but {other.name} could be too: {difference}."
            )
            remedy = "Name the right one, or join them into one."
            choices = one_of(role, "Use {}", [table.name, other.name])
            return table.with_warnings(Check("layer-guessed", message, remedy, choices))
    return table


def _short_name(table: Table) -> str:
    name = table.name.rpartition(":")[2].rpartition("/")[2]
    return name.rpartition(".")[0] or name


def _difference(table: Table, other: Table, role: str) -> str:
    """How another table of the same sort differs. Empty if it is of another sort, or as good."""
    if _is_a_twin(table, other):
        return "it has the same columns"
    if role in ("plots", "sites"):
        placed = other.has_shapes or coordinate_columns(other)
        shared = other.matching(possible_counts(table)) if placed and len(other.frame) > 1 else []
        return f"it has positions and the column {shared[0]!r}" if shared else ""
    dimension = {"region": 2, "lines": 1}.get(role)
    if not dimension == table.dimension == other.dimension:
        return ""
    if _OTHER_ROLES & set(words(_short_name(other))):
        return ""
    if role == "region" and (len(other.frame) > _MOST_PARTS or _is_a_sample(other)):
        return ""
    size, other_size = (
        _size(each, dimension, bool(table.frame.crs and other.frame.crs)) for each in (table, other)
    )
    if not size or abs(other_size / size - 1) < 0.02:
        return ""
    return f"its {'area' if dimension == 2 else 'length'} is {number(other_size / size)} times as large"


def _is_a_twin(table: Table, other: Table) -> bool:
    """Such as a second day's sheet. The corners of a region are only positions, as any table's may be."""
    columns = set(map(key, table.columns))
    telling = len(columns) > 2 or not (table.has_shapes or coordinate_columns(table))
    alike = columns == set(map(key, other.columns)) and table.dimension == other.dimension
    return alike and telling and len(other.frame) > 1 and not table.frame.equals(other.frame)


def _is_a_sample(table: Table) -> bool:
    return len(table.frame) > 5 and bool(possible_counts(table))


def _size(table: Table, dimension: int, on_earth: bool) -> float:
    with NO_WARNINGS:
        shapes = table.frame.geometry
        if on_earth and shapes.crs.geodetic_crs:
            shapes = shapes.to_crs(_EQUAL_AREA)
        return float((shapes.area if dimension == 2 else shapes.length).sum())
