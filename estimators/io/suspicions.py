"""Files that can be read, but may not mean what they seem to."""

from collections.abc import Iterator, Sequence

import pandas as pd
import shapely

from estimators.arrays import FloatArray
from estimators.errors import listing
from estimators.formatting import number, percent
from estimators.io.columns import class_columns, flag_columns, read_flags, read_labels
from estimators.io.layer import Layer
from estimators.io.table import Table, key
from estimators.results import Check

_CODES = (88, 99, 888, 998, 999, 8888, 9998, 9999, 99999, 999999)
_SURVEY_COLUMNS = ("year", "yr", "survey_year", "season", "survey", "survey_id")


def overlapping_parts(region: Layer, outline: shapely.Geometry) -> Iterator[Check]:
    if (twice := shapely.area(region.shapes).sum() / outline.area - 1) > 0.005:
        yield Check(
            "region-overlaps",
            f"{region.name}: its polygons overlap by {percent(twice, 2)} of the region, and all of "
            "them are taken as habitat.",
            "If an inner one is an island or another exclusion, cut it out as a hole.",
        )


def count_codes(table: Table, counts: FloatArray) -> Iterator[Check]:
    """A customary code that stands above all other counts, far above or again and again."""
    highest = counts.max()
    coded = counts == highest
    if highest in _CODES and (coded.sum() > 2 or highest > 3 * counts[~coded].max(initial=0)):
        yield Check(
            "count-code",
            f"{table.name}: the count {number(highest)} ({table.rows(coded)}) looks like a code "
            "for a missing value, but is taken as animals.",
            "If it is a code, correct those cells: otherwise the total is far too high.",
        )


def doubtful_count_column(
    table: Table, used: Sequence[str], counts: FloatArray, remedy: str
) -> Iterator[Check]:
    """`counts` are those of the units that were searched, and `remedy` says how to add classes up."""
    classes = class_columns(table)
    if set(used) <= set(classes) and (others := [name for name in classes if name not in used]):
        message = f"{table.name}: the total is of {listing(used)} alone, and leaves out {listing(others, 8)}."
        yield Check("classes-unused", message, remedy.format("+".join(classes)))
    if len(counts) >= 10 and counts.min() == counts.max() > 0:
        message = (
            f"{table.name}: every count in {listing(used)} is {number(counts[0])}, as in a flag."
        )
        yield Check("counts-alike", message, "Check `--count`.")


def several_surveys(table: Table, further_names: tuple[str, ...] = ()) -> Iterator[Check]:
    labels = {
        column: table.text(column) for column in table.matching(_SURVEY_COLUMNS + further_names)
    }
    for column in table.columns:
        if key(column).startswith("date") or key(column).endswith("date"):
            labels[column] = table.text(column).pipe(_years)
    for column, values in labels.items():
        if len(distinct := sorted(set(values) - {""})) > 1:
            yield Check(
                "several-surveys",
                f"{table.name}: the column {column!r} holds {listing(distinct)}, but all rows are "
                "taken as one survey.",
                "If they are separate surveys, set `--by` to their column.",
            )
            return


def unsearched_rows(table: Table) -> Iterator[Check]:
    for column in flag_columns(table):
        if (skipped := read_flags(table, column) == 0).any():
            message = (
                f"{table.name}: {column!r} says no in {table.rows(skipped)}, but they are used."
            )
            yield Check("marked-unsearched", message, "If they were not, delete those rows.")


def several_species(table: Table) -> Iterator[Check]:
    for column in table.matching(("species", "species_code", "spp", "sp")):
        if len(names := sorted(set(read_labels(table, column)) - {""})) > 1:
            message = (
                f"{table.name}: {column!r} holds {listing(names)}, which are all counted together."
            )
            yield Check("several-species", message, "Keep one species' counts, and all the effort.")


def _years(dates: pd.Series) -> pd.Series:
    """Whether the day or the month comes first, a year has four digits or is the last of three numbers."""
    # Spreadsheets show a blank or a bare time as a date in January 1900.
    dates = dates.mask(dates.str.contains(r"^0?1/\d+/(?:19)?00\b|^(?:1899-12|1900-01)"), "")
    long = dates.str.extract(r"((?:19|20)\d\d)")[0]
    return long.fillna(dates.str.extract(r"^\w{1,9}[-/. ]\w{1,9}[-/. ](\d\d)\b")[0]).fillna("")
