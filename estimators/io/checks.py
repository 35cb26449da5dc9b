"""Files that can be read, but may not mean what they seem to."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import shapely

from estimators.core.arrays import FloatArray
from estimators.core.choices import Choice, asking, choice, ignoring, listed
from estimators.core.errors import InputError, listing
from estimators.core.formatting import number, percent
from estimators.core.results import Check
from estimators.io import numbers
from estimators.io.columns import flag_columns, read_flags, read_labels
from estimators.io.count_codes import meanings_of
from estimators.io.counts import class_columns, summing
from estimators.io.dates import read_dates
from estimators.io.layer import Layer
from estimators.io.names import key
from estimators.io.table import Table

_CODES = (88, 99, 888, 998, 999, 8888, 9998, 9999, 99999, 999999)
_SURVEY_COLUMNS = (
    *("year", "yr", "survey_year", "jahr", "jaar", "année", "annee", "año", "ano"),
    *("season", "winter", "survey", "survey_id"),
)
_SPECIES = (
    r"(species|taxon|soort|esp[eèé]c(e|ie))(code|name|id)?|spp?(code)?|art|"
    r"(common|latin|scientific)name"
)
_STRATA = r"(?<!sub)(?<!admini)(?<!regi)strat(?!eg)|^regionlab(el)?$"
_CLASS = r"sex|age(class|group)?|(life)?stage|class|colou?r|behaviou?r|cue(type)?"


def overlapping_parts(region: Layer, outline: shapely.Geometry) -> Iterator[Check]:
    if (twice := shapely.area(region.shapes).sum() / outline.area - 1) > 0.005:
        yield Check(
            "region-overlaps",
            f"{region.name}: its polygons overlap by {percent(twice, 2)} of the region, and all of "
            "them are taken as habitat.",
            "If an inner one is an island or another exclusion, cut it out as a hole.",
        )


def stray_corner(region: Layer, outline: shapely.Geometry, places: FloatArray) -> Iterator[Check]:
    """One corner of an outline that lies far beyond the survey, as a slip in typing puts it."""
    # Projecting an outline adds points along its edges.
    plain = outline.convex_hull.simplify(0.02 * np.sqrt(outline.area))
    corners = np.unique(shapely.get_coordinates(plain), axis=0)
    if len(corners) < 3 or len(places) < 6:
        return
    surveyed = hull_of(places)
    apart = shapely.distance(shapely.points(corners), surveyed)
    spacing = np.sqrt(surveyed.area / len(places))
    if not spacing or apart.max() < max(4 * np.sort(apart)[-2], 3 * spacing):
        return
    rest = shapely.multipoints(corners[apart < apart.max()])
    beyond = outline.difference(shapely.union(rest, surveyed.buffer(spacing)).convex_hull)
    if (share := beyond.area / outline.area) > 0.08:
        yield Check(
            "stray-corner",
            f"{region.name}: one corner of the outline lies far beyond the survey, and makes "
            f"{percent(share, 2)} of the region.",
            "Check its coordinates: if it is a slip, the total is too high.",
        )


def hull_of(points: FloatArray) -> shapely.Geometry:
    """As one line, the points take far less memory than they would apart."""
    return (shapely.LineString if len(points) > 1 else shapely.MultiPoint)(points).convex_hull


def dashes(table: Table, columns: Sequence[str]) -> Iterator[Check]:
    """A file that marks a missing count in two ways probably means two things by them."""
    if not columns:
        return
    cells = pd.concat([table.frame[column].astype("str").fillna("") for column in columns])
    written = cells.str.strip().str.lower()
    dashed = written.isin(numbers.MAY_MEAN_ZERO)
    if dashed.any() and (written.isin(numbers.MISSING) & ~dashed).any():
        where = table.rows(table.frame.index.isin(cells.index[dashed]))
        yield Check(
            "dashes-as-blanks",
            f"{table.name}: counts are written {cells[dashed].iloc[0].strip()!r} in {where}, and are "
            "blank in others. Both are taken as not surveyed.",
            "If a dash means that none was seen, enter 0: otherwise the total is too high.",
            meanings_of(*written[dashed].unique()),
        )


def only_presence(table: Table, counts: FloatArray) -> Iterator[Check]:
    """So many ones would come with some twos, if they were counts."""
    if counts.max() == 1 and twos_expected(counts) > 5:
        yield Check(
            "presence-only",
            f"{table.name}: no count is above 1, as in records of presence or occupancy, but each 1 "
            "is taken as one animal.",
            "If it means one or more, the total is too low: give the numbers seen.",
        )


def twos_expected(counts: FloatArray) -> float:
    """How many Poisson counts would be above 1, if as many as these are above 0."""
    empty = max((counts == 0).mean(), 0.5 / len(counts))
    return float(len(counts) * (1 - empty + empty * np.log(empty)))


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
            meanings_of(f"{highest:.0f}")[1:],
        )


def unused_classes(table: Table, used: Sequence[str], remedy: str) -> Iterator[Check]:
    """`remedy` says how to add classes up."""
    classes = class_columns(table)
    if set(used) <= set(classes) and (others := [name for name in classes if name not in used]):
        message = f"{table.name}: the total is of {listing(used)} alone, and leaves out {listing(others, 8)}."
        choices = summing(classes), choice(f"Leave out {listing(others)}", ignore=listed(others))
        yield Check("classes-unused", message, remedy.format("+".join(classes)), choices)


def count_column_checks(
    table: Table, used: Sequence[str], counts: FloatArray, remedy: str
) -> Iterator[Check]:
    """`counts` are those of the units that were searched."""
    yield from unused_classes(table, used, remedy)
    if len(counts) >= 10 and counts.min() == counts.max() > 0:
        message = (
            f"{table.name}: every count in {listing(used)} is {number(counts[0])}, as in a flag."
        )
        yield Check("counts-alike", message, "Check `--count`.", [asking("count")])
    else:
        yield from only_presence(table, counts)


def several_surveys(table: Table) -> Iterator[Check]:
    labels = {column: table.text(column) for column in table.matching(_SURVEY_COLUMNS)}
    for column in table.columns:
        dated = key(column).startswith("date") or key(column).endswith("date")
        if dated and not _is_one_season(table.text(column)):
            labels[column] = table.text(column).pipe(_years)
    for column, values in labels.items():
        if len(distinct := sorted(set(values) - {""})) > 1:
            yield Check(
                "several-surveys",
                f"{table.name}: the column {column!r} holds {listing(distinct)}, but all rows are "
                "taken as one survey.",
                "If they are separate surveys, set `--by` to their column.",
                by_or_together(column),
            )
            return


def unsearched_rows(table: Table) -> Iterator[Check]:
    for column in flag_columns(table):
        if (skipped := read_flags(table, column) == 0).any():
            message = (
                f"{table.name}: {column!r} says no in {table.rows(skipped)}, but they are used."
            )
            remedy = "If they were not searched, delete those rows."
            yield Check("marked-unsearched", message, remedy, [ignoring(column)])


def several_species(table: Table) -> Iterator[Check]:
    for column in (column for column in table.columns if re.fullmatch(_SPECIES, key(column))):
        if len(names := sorted(set(read_labels(table, column)) - {"", "none", "None"})) > 1:
            message = (
                f"{table.name}: {column!r} holds {listing(names)}, which are all counted together."
            )
            remedy = f"For a total of each, set `--by` to {column}."
            yield Check("several-species", message, remedy, by_or_together(column))


def as_strata(column: str) -> Choice:
    return choice(f"{column} gives the strata", strata=column)


def by_or_together(column: str) -> tuple[Choice, Choice]:
    return (
        choice(f"A total for each {column}", by=column),
        choice("Count them all together", ignore=listed([column])),
    )


def names_strata(column: str) -> bool:
    """Whether a column sorts the ground into parts that may have been searched at different rates."""
    return bool(re.search(_STRATA, key(column)))


def names_a_class(column: str) -> bool:
    """Whether a column sorts the animals, as by species or sex, and not the searches."""
    return bool(re.fullmatch(f"{_SPECIES}|{_CLASS}", key(column)))


def _is_one_season(cells: pd.Series) -> bool:
    """A survey may run through New Year."""
    try:
        found = read_dates(cells.unique(), "")
    except InputError:
        return False
    return bool(found and (max(found.values()) - min(found.values())).days < 120)


def _years(dates: pd.Series) -> pd.Series:
    """Whether the day or the month comes first, a year has four digits or is the last of three numbers."""
    # Spreadsheets show a blank or a bare time as a date in January 1900.
    dates = dates.mask(dates.str.contains(r"^0?1/\d+/(?:19)?00\b|^(?:1899-12|1900-01)"), "")
    long = dates.str.extract(r"((?:19|20)\d\d)")[0]
    return long.fillna(dates.str.extract(r"^\w{1,9}[-/. ]\w{1,9}[-/. ](\d\d)\b")[0]).fillna("")
