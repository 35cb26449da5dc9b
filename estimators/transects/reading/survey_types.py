"""Distance sampling of other types than exact distances from a line. Each is refused by its name."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np
from scipy.special import ndtr

from estimators.core.arrays import FloatArray, IntArray
from estimators.core.choices import choice, ignoring, listed
from estimators.core.errors import InputError, listing
from estimators.core.results import Check
from estimators.io.accounting import SIGN_RATE, as_corrections, how_to_settle
from estimators.io.columns import parsed_flags
from estimators.io.names import key, words
from estimators.io.table import Table
from estimators.transects.reading.columns import Columns
from estimators.transects.reading.lines import (
    SEGMENT_NAMES,
    STRATUM_NAMES,
    TRANSECT_NAMES,
    YEAR_NAMES,
)

_NOT_YET = "are not supported yet"
_LINES = choice("These are lines, not points", sampler="line")
_POINT_WORDS = {"point", "points", "pt", "station", "camera", "cam"}
_TIME_WORDS = {"visits", "time", "min", "minutes", "seconds", "hours", "days", "snapshots"}
_ANGLE = (
    r"(?!.*(track|transect|ship|boat|sun|glare|wind|slope|head|course|declin|vert|quadr|triangle))"
    r".*(angle|[aá]ngulo|angolo|bearing|azimut|theta|winkel|hoek|gisement|peilung).*"
)
_CLASS_EDGES = r"dist(ance)?(begin|end|from|to|lower|upper)"
_MOST_CLASSES = 25
_SPAN = r"[\d.]+ ?(-|–|to) ?[\d.]+ ?[a-z]*"
_CLASS_LABEL = r"dist(ance)?(class|band|bin|cat(egory)?|interval)|band|bin"


def refuse_by_columns(sightings: Table, lines: Table, distance: str | None) -> None:
    for table in (sightings, lines):
        if rates := SIGN_RATE.columns(table):
            raise table.error(
                f"with {listing(map(repr, rates))}, this is a survey of dung, nests or cues, and those "
                f"{_NOT_YET}. For the total of the signs themselves along lines, set `--ignore` to "
                f"{','.join(rates)}; for the animals, give the rates in `--corrections` too.",
                [
                    *(
                        replace(each, settings=(*each.settings, ("ignore", listed(rates))))
                        for each in as_corrections(table, rates)
                    ),
                    choice("Count the signs themselves", ignore=listed(rates)),
                ],
            )
    _refuse_classes(sightings, distance)
    if distance:
        _refuse_two_observers(sightings, distance)


def refuse_point_sampler(sampler: str | None) -> None:
    if sampler == "point":
        raise InputError(
            f"Point transects {_NOT_YET}. Counts in rings round points go to `wildtally visits`, "
            "with `--protocol` distance."
        )


def distance_checks(
    sightings: Table, line: IntArray, lines: Table, columns: Columns, is_line: bool
) -> Iterator[Check]:
    """Round a point or an observer, the ground grows with the distance, so few animals are seen near it.

    `is_line` says that the shapes or the user rule points out.
    """
    if (distance := columns.distance) is None:
        return
    distances = np.abs(sightings.parsed(distance)[0])
    p_value = _dip_p_value(distances)
    if len(distances) >= 25 and 1 < (values := len(np.unique(distances))) <= 5:
        yield Check(
            "distances-in-classes",
            f"{sightings.name}: {distance!r} has only {values} values, as if they stood for classes. "
            f"Classes {_NOT_YET}, and taking them as exact may bias the total either way.",
            "With a count for each class and site, use `wildtally visits` with `--protocol` distance.",
        )
    for rival in sightings.columns if "perp" not in key(distance) else ():
        if rival != distance and "offset" in words(rival) and sightings.length_unit(rival):
            message = (
                f"{sightings.name}: {distance!r} is taken as perpendicular, but {rival!r} may be."
            )
            remedy = f"Then set `--distance` to {rival}. If not, set `--ignore` to it."
            yield Check(
                "distance-guessed",
                message,
                remedy,
                (choice(f"{rival} holds the distances", distance=rival), ignoring(rival)),
            )
    if (angles := _angles_of_radial(sightings, line, distance)) is not None:
        yield _radial(sightings, distance, angles, certain=p_value < 1e-3)
    else:
        yield from _point_checks(sightings, p_value, lines, columns.label, columns.effort, is_line)


def _angles_of_radial(table: Table, line: IntArray, distance: str) -> list[str] | None:
    """An angle goes with a distance from the observer. None if another column holds that one."""
    angles = [column for column in table.columns if re.fullmatch(_ANGLE, key(column))]
    angles = [column for column in angles if np.isfinite(table.parsed(column)[0]).any()]
    angles = [column for column in angles if not _is_of_the_line(table, column, line)]
    if re.search("perp|pdist", key(distance)) or not (angles or "radial" in key(distance)):
        return None
    values = np.abs(table.parsed(distance)[0])
    for angle, other in product(angles, table.columns):
        sines = np.abs(np.sin(np.radians(table.parsed(angle)[0])))
        close = np.isclose(table.parsed(other)[0] * sines, values, atol=0.05 * np.nanmean(values))
        if other != distance and (close.mean() > 0.8 or "radial" in key(other)):
            return None
    return angles


def _is_of_the_line(table: Table, column: str, line: IntArray) -> bool:
    """A bearing that is the line's own changes between lines, and not along one."""
    along = table.text(column).groupby(line).nunique()
    return bool(along.max() == 1 and len(along) < len(line) / 1.5 and "angle" not in key(column))


def _radial(table: Table, distance: str, angles: list[str], certain: bool) -> Check:
    beside = f", beside the angle {angles[0]!r}," if angles else ""
    message = (
        f"{table.name}: {distance!r}{beside} looks like the distance from the observer. Radial distances "
        f"and point transects {_NOT_YET}; taken as perpendicular to a line, they give too low a total."
    )
    remedy = (
        "Along lines, multiply it by the sine of the angle from the line, unless that is done, and name "
        "the result `perpendicular`."
    )
    if certain:
        raise InputError(f"{message} {remedy}")
    return Check("radial-distances", message, remedy)


def _point_checks(
    sightings: Table,
    p_value: float,
    lines: Table,
    label: str | None,
    effort: str | None,
    is_line: bool,
) -> Iterator[Check]:
    named = _is_named_for_points(lines, label, effort)
    values = lines.parsed(effort)[0] if effort else np.ones(1)
    values = np.unique(values[np.isfinite(values)])
    like_visits = len(values) <= 4 and bool(np.isin(values, range(1, 21)).all())
    like_visits &= not (effort and lines.length_unit(effort))
    dip = "far fewer sightings are near than a little way off"
    if not is_line and p_value < (0.1 if named else 1e-3 if like_visits else 1e-6):
        raise sightings.error(
            f"{dip}, as in point counts or at cameras. Point transects {_NOT_YET}, and fitted as "
            "lines they give a wrong total. Only if these are lines, set `--sampler` to line.",
            [_LINES],
        )
    if not is_line and like_visits and (named or p_value < 0.05):
        message = (
            f"{sightings.name} looks like point counts, but is fitted as lines. Point transects "
            f"{_NOT_YET}, and their total would be far too low."
        )
        yield Check(
            "point-counts", message, "If these are lines, set `--sampler` to line.", [_LINES]
        )
    elif p_value < 1e-3:
        message = (
            f"{sightings.name}: {dip}. If the ground under the observer was hidden, or animals fled, "
            "or these are point counts, the total is too low."
        )
        remedy = (
            "For a hidden strip along a line, subtract its width from every distance, and leave out "
            "the sightings within it."
        )
        yield Check("dip-at-zero", message, remedy)


def _is_named_for_points(lines: Table, label: str | None, effort: str | None) -> bool:
    names = [label, *lines.text(label).head(1)] if label else []
    by_label = any(_POINT_WORDS & set(words(name)) for name in names)
    return by_label or bool(effort and _TIME_WORDS & set(words(effort)))


def _dip_p_value(distances: FloatArray) -> float:
    """A one-sided test of the nearer distances' mean, under a density that is level or falls."""
    distances = distances[np.isfinite(distances)]
    if len(distinct := np.unique(distances)) < 4:
        return 1.0
    # Midway between two values, so that rounding does not tilt the test.
    place = min(distinct.searchsorted(np.quantile(distances, 0.6), "right"), len(distinct) - 1)
    cutoff = distinct[place - 1 : place + 1].mean()
    shares = distances[distances < cutoff] / cutoff
    return float(ndtr((0.5 - shares.mean()) * np.sqrt(12 * len(shares))))


def _refuse_classes(table: Table, distance: str | None) -> None:
    edges = [column for column in table.columns if re.fullmatch(_CLASS_EDGES, key(column))]
    labels = [column for column in table.columns if re.fullmatch(_CLASS_LABEL, key(column))]
    if distance is None:
        in_classes = edges or [column for column in labels if key(column).startswith("dist")]
    elif distance in (*edges, *labels) or table.text(distance).head(50).str.fullmatch(_SPAN).any():
        in_classes = [distance]
    else:
        # Beside the classes, a column with one value for each is no measurement.
        values = table.text(distance).nunique()
        in_classes = [c for c in edges if values <= table.text(c).nunique() + 1 <= _MOST_CLASSES]
    if in_classes:
        raise table.error(
            f"distances in classes ({listing(in_classes)}) {_NOT_YET}, and one value for each class "
            "would bias the total. With a count for each class and site, use `wildtally visits` with "
            "`--protocol` distance."
        )


def _refuse_two_observers(table: Table, distance: str) -> None:
    """Such data have a row for each observer of each group."""
    for column in table.matching(("observer", "obs", "platform", "team")):
        seen = table.only(table.text(distance).to_numpy() != "")
        who = seen.text(column)
        if who.nunique() != 2:
            continue
        objects = table.matching(("object", "sighting_id", "group_id"))
        # The groups' labels may start again on each line.
        names = objects + table.matching(
            (*SEGMENT_NAMES, *TRANSECT_NAMES, *STRATUM_NAMES, *YEAR_NAMES)
        )
        if not objects:
            names = [
                c for c in table.columns if c not in (column, *table.matching(["detected", "seen"]))
            ]
        groups = who.groupby([seen.text(name) for name in names]).transform("nunique")
        flagged = any((parsed_flags(seen, c)[0] == 0).any() for c in seen.matching(["detected"]))
        # Without labels of the groups, two rows may be alike by chance.
        if (groups > 1).mean() > (0.2 if flagged or objects else 0.8):
            raise table.error(
                f"each group has a row for each {column}, so this is a survey by two observers, and "
                f"those {_NOT_YET}. With one row for each group that either saw, the total is too low "
                f"by the groups on the line that both missed. {how_to_settle(column)}"
            )
