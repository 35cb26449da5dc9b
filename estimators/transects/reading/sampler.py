"""Whether a survey was made along lines or from points, and whether its distances agree.

Round a point the ground grows with the distance, so few animals are seen near it. Beside a line it
does not.
"""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from scipy.special import ndtr

from estimators.core.arrays import FloatArray
from estimators.core.choices import asking, choice
from estimators.core.errors import InputError
from estimators.core.results import Check
from estimators.io.ends import end_columns
from estimators.io.names import key, words
from estimators.io.positions import coordinate_columns
from estimators.io.table import Table
from estimators.spatial import units
from estimators.transects.reading import point_columns
from estimators.transects.reading.lines import EFFORT_STEM, with_a_unit

LINES = choice("These are lines", sampler="line")
POINTS = choice("These are points or cameras", sampler="point")
_POINT_WORDS = {"point", "points", "pt", "station", "camera", "cam"}
_TIME_WORDS = {"visits", "time", "min", "minutes", "seconds", "hours", "days", "snapshots"}
_DIP = "far fewer sightings are near than a little way off"
_IF_POINTS = "For points or cameras, set `--sampler` to point."


def is_from_points(
    first: Table, sightings: Table, distance: str | None, given: Mapping[str, Any]
) -> bool:
    """Unasked, only for a layer of points. One may also hold the middles of lines, with their lengths."""
    if given.get("sampler"):
        return bool(given["sampler"] == "point")
    in_columns = not first.has_shapes and coordinate_columns(first) and not end_columns(first)
    if first.dimension != 0 and not in_columns:
        return False
    efforts = first.matching([given["effort"]]) if given.get("effort") else []
    if not (efforts := efforts or with_a_unit(first, EFFORT_STEM)):
        # The positions in a flat file may be the sightings' own.
        is_flat = sightings is first
        return not is_flat or bool(first.has_shapes and point_columns.point_labels(first, True))
    if in_columns or is_a_length(first, efforts[0], given.get("effort_unit")):
        return False
    if distance is None:
        return sightings is not first
    distances = np.abs(sightings.parsed(distance)[0])
    if sightings is first:
        # Sightings along lines each have a position of their own.
        has_repeats = first.frame.geometry.to_wkb().duplicated().mean() > 0.2
        return bool(has_repeats and dip_p_value(distances) < 0.01)
    if is_like_visits(first, efforts[0]) or point_columns.point_labels(first, plain=True):
        return not _is_level(distances, may_be_lengths=True)
    return dip_p_value(distances) < 1e-3


def is_a_length(table: Table, effort: str | None, unit: str | None = None) -> bool:
    named = unit and units.named(unit) in units.METRES
    return bool(effort and (named or "length" in key(effort) or table.length_unit(effort)))


def is_like_visits(table: Table, effort: str | None) -> bool:
    values = table.parsed(effort)[0] if effort else np.ones(1)
    values = np.unique(values[np.isfinite(values)])
    whole = len(values) <= 4 and bool(np.isin(values, range(1, 21)).all())
    return whole and not is_a_length(table, effort)


def is_named_for_points(lines: Table, label: str | None, effort: str | None) -> bool:
    names = [label, *lines.text(label).head(1)] if label else []
    by_label = any(_POINT_WORDS & set(words(name)) for name in names)
    return by_label or bool(effort and _TIME_WORDS & set(words(effort)))


def lacking(table: Table, message: str) -> InputError:
    """For something that lines need, and points have under another name or not at all."""
    clues = point_columns.point_labels(table, plain=True)
    clues += [] if with_a_unit(table, EFFORT_STEM) else point_columns.effort_columns(table)
    if clue := next(iter(clues), None):
        message = f"with {clue!r}, these look like point counts. Taken as lines, {message}"
    return table.error(f"{message} {_IF_POINTS}", [POINTS])


def line_checks(
    sightings: Table,
    distances: FloatArray,
    lines: Table,
    label: str | None,
    effort: str | None,
    is_line: bool,
) -> Iterator[Check]:
    """`is_line` says that the shapes or the user rule points out."""
    p_value = dip_p_value(distances)
    named, like_visits = is_named_for_points(lines, label, effort), is_like_visits(lines, effort)
    if not (is_line or named or like_visits) and _has_a_hidden_strip(distances, lines, effort):
        is_line = True
    if not is_line and p_value < (0.1 if named else 1e-3 if like_visits else 1e-6):
        raise sightings.error(
            f"{_DIP}, as in point counts or at cameras, and fitted as lines they give a wrong "
            "total. Set `--sampler` to point; or to line, only if these are lines.",
            [POINTS, LINES],
        )
    if not is_line and (
        (like_visits and p_value < 0.05) or (named and not is_a_length(lines, effort))
    ):
        yield Check(
            "point-counts",
            f"{sightings.name} looks like point counts, but is fitted as lines, which gives them "
            "a wrong total.",
            "Set `--sampler` to point, or to line if these are lines.",
            [POINTS, LINES],
        )
    elif p_value < 1e-3:
        yield Check(
            "dip-at-zero",
            f"{sightings.name}: {_DIP}. If the ground under the observer was hidden, or animals fled, "
            "or these are point counts, the total is too low.",
            f"For a hidden strip along a line, set `--left-truncation` to its width. {_IF_POINTS}",
            [asking("left_truncation"), POINTS],
        )


def point_checks(
    sightings: Table, distances: FloatArray, points: Table, effort: str | None
) -> Iterator[Check]:
    """The mirror of `line_checks`."""
    lengths = [c for c in with_a_unit(points, EFFORT_STEM) if is_a_length(points, c)]
    perpendicular = [c for c in sightings.columns if re.match("(observation)?perp", key(c))]
    if clues := lengths + perpendicular:
        reason = f"it has the column {clues[0]!r}"
    elif _is_level(distances, may_be_lengths=not is_like_visits(points, effort)):
        reason = "as many sightings are near as a little way off, where a circle has more ground"
    else:
        return
    yield Check(
        "line-transects",
        f"{sightings.name} is fitted as points, but looks like line transects: {reason}. Then the "
        "total is far out.",
        "If these are lines, set `--sampler` to line. If they are points, look for distances that "
        "were rounded to 0, and for animals drawn to the observer.",
        [LINES],
    )


def dip_p_value(distances: FloatArray) -> float:
    """A one-sided test of the nearer distances' mean, under a density that is level or falls."""
    shares = _nearer(distances, 0.6)
    return float(ndtr((0.5 - shares.mean()) * np.sqrt(12 * len(shares)))) if len(shares) else 1.0


def _is_level(distances: FloatArray, may_be_lengths: bool) -> bool:
    """Round a point, the nearer distances' mean is 0.63 for a half-normal, and beside a line 0.49.

    Less evidence will do if the effort is unlike a number of visits.
    """
    shares = _nearer(distances, 0.4)
    most, level = (0.57, 0.05) if may_be_lengths else (0.55, 1e-3)
    if not len(shares) or shares.mean() > most:
        return False
    return bool(ndtr((shares.mean() - 0.62) * np.sqrt(len(shares)) / 0.25) < level)


def _nearer(distances: FloatArray, share: float) -> FloatArray:
    """That share of the distances, as shares of the furthest that they could have been."""
    distances = distances[np.isfinite(distances)]
    if len(distinct := np.unique(distances)) < 4:
        return np.empty(0)
    # Midway between two values, so that rounding does not tilt the test.
    place = min(distinct.searchsorted(np.quantile(distances, share), "right"), len(distinct) - 1)
    cutoff = distinct[place - 1 : place + 1].mean()
    return np.asarray(distances[distances < cutoff] / cutoff)


def _has_a_hidden_strip(distances: FloatArray, lines: Table, effort: str | None) -> bool:
    """Under an aircraft there is a gap with a sharp edge, where round a point there is a slope."""
    if effort is None or not (
        is_a_length(lines, effort) or (lines.parsed(effort)[0] % 1 > 0).any()
    ):
        return False
    edge = np.nanquantile(distances, 0.02)
    is_wide = edge > 0.4 * np.nanmedian(distances)
    return bool(is_wide or dip_p_value(distances[distances >= edge] - edge) > 0.05)
