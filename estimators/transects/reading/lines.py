"""The lines that were searched: their shapes, labels and lengths."""

import re

import numpy as np
import pandas as pd
import pyproj
import shapely

from estimators.core.arrays import FloatArray, IntArray, ShapeArray
from estimators.core.choices import one_of, option_of
from estimators.core.errors import listing
from estimators.io import columns
from estimators.io.counts import refuse_merged
from estimators.io.ends import end_columns, lines_between
from estimators.io.layer import Layer, located
from estimators.io.names import key
from estimators.io.table import Table
from estimators.spatial.mesh import straight_pieces
from estimators.spatial.projection import LONGITUDE_LATITUDE, Plane, transformed

SEGMENT_NAMES = ("Sample.Label", "segment", "segment_id", "seg", "seg_id", "sample", "leg")
TRANSECT_NAMES = (
    "Transect.Label", "transect", "transect_id", "line", "line_id", "Line transect!Label",
    "transect_name", "transect_no", "transekt", "transecto", "transetto",
)  # fmt: skip
STRATUM_NAMES = ("Region.Label", "stratum", "strata", "strat", "Stratum!Label", "estrato", "strate")
YEAR_NAMES = ("year", "yr", "survey_year")
EFFORT_STEM = "effort|(linetransect)?(line|transect|seg(ment)?)?length"
_SPREADSHEET_ERRORS = ("#DIV/0!", "#REF!", "#VALUE!", "#NAME?", "#NUM!")
_OTHER_AREAS = (
    "(region|strat(um)?|total|survey|study|block)area|areasize|fl(ä|ae)che|superficie|surface|"
    "oppervlakte|área"
)


def named(table: Table, name: str | None, flag: str, usual: tuple[str, ...]) -> str | None:
    """The column that the user named, or else the first with a usual name. The word none gives None."""
    if name is None:
        # In a shapefile, `transect_l` may be what is left of a label or of a length.
        whole = [*map(key, usual)]
        found = (c for c in table.matching(usual) if key(c) in whole or _holds_labels(table, c))
        return next(found, None)
    return (
        None if name.lower() == "none" and name not in table.columns else table.column(name, flag)
    )


def _holds_labels(table: Table, column: str) -> bool:
    values, words = table.parsed(column)
    return bool(words.any() or not ((values % 1 > 0).any() or np.ptp(values) == 0))


def measured(table: Table, name: str | None, flag: str, stem: str) -> str | None:
    """The same for a column whose name may end in its unit, such as `effort_km`."""
    if name is not None:
        return named(table, name, flag, ())
    found = with_a_unit(table, stem) or _shortened(table, stem)
    # What was worked out as `perpendicular` stands beside the distance that it came from.
    found = [c for c in found if "perp" in key(c)] or found
    if len(found) > 1:
        raise table.error(
            f"{listing(found)} are alike. Name the right one with `{flag}`.",
            one_of(option_of(flag), "Use {}", found),
        )
    return found[0] if found else None


def area_column(table: Table) -> str | None:
    """`Study.Area` is usually a name, and `surface` may be the ground's."""
    if column := measured(table, None, "--area-unit", "area"):
        holds_names = (
            table.parsed(column)[1].all() and table.text(column).str.match(r"[^\W\d]").all()
        )
        return None if holds_names else column
    for column in with_a_unit(table, _OTHER_AREAS):
        values, words = table.parsed(column)
        doubtful = key(column) in ("studyarea", "surveyarea", "surface")
        if (
            np.isfinite(values).any()
            and not words.any()
            and not (doubtful and not table.area_unit(column))
        ):
            return column
    return None


def with_a_unit(table: Table, stem: str) -> list[str]:
    """The columns whose names match `stem`, and then perhaps a unit."""
    pattern = re.compile(rf"({stem})(in)?({'|'.join(_UNIT_WORDS)})?")
    return [column for column in table.columns if pattern.fullmatch(key(column))]


def _shortened(table: Table, stem: str) -> list[str]:
    """Such a column as a shapefile leaves its name."""
    plain = ("distance", "perp_distance", "perpendicular", "effort", "line_length")
    names = [
        name + unit for name in plain for unit in ("", "_m", "_km") if re.fullmatch(stem, key(name))
    ]
    return table.matching(names)


_UNIT_WORDS = (
    "[ck]?m2?", "ft", "yd", "n?mi2?", "nm", "ha", "sqkm", "acres?",
    "(kilo)?met(er|re)s?", "(nautical)?miles?", "feet",
)  # fmt: skip


def labels_of(table: Table, column: str | None, what: str) -> np.ndarray:
    if column is None:
        return np.full(len(table.frame), "", dtype=object)
    labels = columns.read_labels(table, column)
    if (missing := np.isin(labels, ["", *_SPREADSHEET_ERRORS])).any():
        raise table.error(
            f"the {what} in {column!r} is missing in {table.rows(missing)}. Fill it in."
        )
    return labels


def numbered(*labels: np.ndarray) -> IntArray:
    """One number for each combination of labels, in the order of their first rows."""
    return pd.MultiIndex.from_arrays(labels).factorize()[0]


def line_shapes(table: Table) -> Layer | None:
    """The lines of a layer, or those between start and end columns. None if there are neither."""
    if ends := end_columns(table):
        return lines_between(table, ends)
    if not (table.has_shapes or table.matching(("geometry", "wkt"))):
        return None
    layer = located(table)
    dimensions = shapely.get_dimensions(layer.shapes)
    if not (dimensions == 1).any():
        return None
    if (dimensions != 1).any():
        raise table.error(
            f"there is no line in {table.rows(dimensions != 1)}. Correct or delete that row."
        )
    return layer


def true_lengths(layer: Layer, plane: Plane) -> FloatArray:
    """In the reported unit. An equal-area map bends lengths, so on the Earth they are geodesic."""
    if not plane.on_earth:
        return shapely.length(layer.shapes) * plane.reported
    ends, line = straight_pieces(layer.shapes)
    start, end = (transformed(ends[:, side], plane.crs, LONGITUDE_LATITUDE) for side in (0, 1))
    metres = pyproj.Geod(ellps="WGS84").inv(*start.T.tolist(), *end.T.tolist())[2]
    return np.bincount(line, metres, len(layer.shapes)) / 1000


def middles_of(samplers: ShapeArray) -> ShapeArray:
    if (shapely.get_dimensions(samplers) == 0).all():
        return samplers.copy()
    return np.asarray(shapely.line_interpolate_point(samplers, 0.5, normalized=True))


def compass_courses(layer: Layer, plane: Plane) -> FloatArray:
    """Each line's direction in degrees from north. NaN for one that bends."""
    start, end = (
        shapely.get_coordinates(
            shapely.line_interpolate_point(layer.shapes, share, normalized=True)
        )
        for share in (0, 1)
    )
    straight = np.hypot(*(end - start).T) > 0.995 * shapely.length(layer.shapes)
    courses = np.degrees(np.arctan2(*(end - start).T))
    if plane.on_earth:
        start, end = (transformed(ends, plane.crs, LONGITUDE_LATITUDE) for ends in (start, end))
        courses = pyproj.Geod(ellps="WGS84").inv(*start.T.tolist(), *end.T.tolist())[0]
    return np.where(straight, courses, np.nan)


def per_line(table: Table, column: str, line: IntArray, what: str, remedy: str) -> FloatArray:
    """One positive value for each line or stratum, from rows that repeat it. Some may leave it blank."""
    if what == "effort" and len(np.unique(line)) == len(line):
        refuse_merged(table, column)
    values = table.numbers(column)
    groups = pd.Series(values).groupby(line)
    low, high = groups.min().to_numpy(), groups.max().to_numpy()
    if (bad := ~(low > 0)[line] & ~(values > 0)).any():
        raise table.error(
            f"the {what} in {column!r} is missing or not above zero in {table.rows(bad)}. {remedy}"
        )
    if (differs := (high > low * (1 + 1e-6))[line]).any():
        raise table.error(
            f"the {what} in {column!r} differs between {table.rows(line == line[differs][0])}, which have "
            "the same label. Correct the value or the label"
            + (", or name the column of strata with `--strata`." if what == "area" else ".")
        )
    return high
