"""Distances from the observer, with angles, made perpendicular to the line."""

import re
from dataclasses import dataclass
from itertools import product

import numpy as np

from estimators.core.arrays import BoolArray, FloatArray, IntArray
from estimators.core.choices import choice, one_of
from estimators.io.names import key, words
from estimators.io.table import Table
from estimators.transects.reading import sampler
from estimators.transects.reading.remarks import Remarks

_ANGLE = (
    r"(?!.*(track|transect|line|ship|boat|sun|glare|wind|slope|head|course|declin|vert|quadr|triangle|"
    r"view)).*(angle|[aá]ngulo|angolo|bearing|azimut|theta|winkel|hoek|gisement|peilung).*"
)
_COMPASS = r"(?!.*rel).*(bearing|azimut|compass|peilung).*"
_HEADING = (
    r"(?!.*(animal|group|swim|wind|sun)).*(heading|course|kurs).*|cog|"
    r"(track|transect|line|walk|ship|boat|route)(bearing|azimuth|direction|dir)(deg(rees)?)?"
)
_RADIAL = "radial|sight(ing)?dist|^r(ad)?dist"
_PERPENDICULAR = choice("The distances are perpendicular already", angle="none")


@dataclass(frozen=True, eq=False)
class Radial:
    """Sightings along lines, whose distances may be from the observer."""

    table: Table
    distance: str
    line: IntArray
    lines: Table
    remarks: Remarks

    def angle_column(
        self, given: str | None, is_line: bool, is_named_for_points: bool
    ) -> str | None:
        """The one that the user named, or the one that plainly goes with the distances."""
        table, distance = self.table, self.distance
        is_perpendicular = re.search("perp|pdist", key(distance))
        if given is not None:
            if given.lower() == "none" and given not in table.columns:
                return None
            if is_perpendicular:
                raise table.error(
                    f"`--angle` is for distances from the observer, but {distance!r} is named as "
                    "perpendicular. Name the other with `--distance`, or leave out `--angle`.",
                    [_PERPENDICULAR],
                )
            return table.column(given, "--angle")
        angles, is_named = self._angles(), bool(re.search(_RADIAL, key(distance)))
        if is_perpendicular or not (angles or is_named) or self._was_worked_out(angles):
            return None
        has_a_dip = sampler.dip_p_value(np.abs(table.parsed(distance)[0])) < 1e-3
        is_plain = len(angles) == 1 and (
            is_line or (not is_named_for_points and _fan_ahead(_numbers(table, angles[0])))
        )
        if is_plain and is_named:
            return angles[0]
        beside = f", beside the angle {angles[0]!r}," if angles else ""
        message = f"{table.name}: {distance!r}{beside} looks like the distance from the observer"
        choices = [*one_of("angle", "{} is the angle from the line", angles), _PERPENDICULAR]
        choices += [] if is_plain else [sampler.POINTS]
        if is_plain and has_a_dip:
            remedy = f"To confirm that, set `--angle` to {angles[0]}; if it is not, to none."
            self.remarks.warn("radial-distances", f"{message}, and is taken so.", remedy, choices)
            return angles[0]
        remedy = (
            "Along lines, name the column of angles with `--angle`, or set that to none if the "
            "distances are perpendicular. For point counts, set `--sampler` to point."
        )
        message += ". Radial distances that are taken as perpendicular give too low a total."
        if has_a_dip:
            raise table.error(f"{message.removeprefix(f'{table.name}: ')} {remedy}", choices)
        self.remarks.warn("radial-distances", message, remedy, choices)
        return None

    def perpendicular(
        self, distances: FloatArray, column: str, courses: FloatArray | None
    ) -> tuple[FloatArray, str | None]:
        """With the column of headings, if one is used. `courses` are those of the lines' shapes."""
        table, angles = self.table, self._degrees(column, distances > 0)
        heading, headings = self._headings()
        is_named, ahead = re.fullmatch(_COMPASS, key(column)), _ahead(angles[distances > 0])
        how = "the angle from the line"
        if headings is None:
            # A line may have been drawn against the way that it was walked, so ahead is no test.
            headings, is_compass = courses, bool(is_named) and ahead < 0.9
        else:
            turned = _ahead((angles - headings)[distances > 0])
            by_values = ahead < 0.75 and turned > 0.9
            is_compass = by_values or bool(is_named and (ahead < 0.9 or turned >= ahead))
        if is_compass and headings is not None:
            if (unknown := np.isnan(headings) & (distances > 0)).any():
                raise table.error(
                    f"the line's heading is unknown in {table.rows(unknown)}, where {column!r} is a "
                    "compass bearing. Give it in a column `heading`."
                )
            source = f"the heading in {heading!r}" if heading else "the line's direction on the map"
            angles, how = angles - headings, f"a compass bearing, less {source}"
        elif is_named and ahead < 0.9:
            raise table.error(
                f"{column!r} looks like a compass bearing, which says nothing without the line's own "
                "direction. Add that as a column `heading`. If it is measured from the line, rename "
                "it `angle`."
            )
        elif is_named:
            self.remarks.warn(
                "radial-distances",
                f"{table.name}: {column!r} is named like a compass bearing, but is taken as the angle "
                "from the line, since nearly all lie ahead.",
                "If that is right, rename it `angle`. If not, add the line's as a column `heading`.",
            )
        self.remarks.note(
            f"{table.name}: {self.distance!r} is taken as the distance from the observer, and "
            f"{column!r} as {how}. Perpendicular distances are worked out from them.",
            [_PERPENDICULAR],
        )
        sines = np.abs(np.sin(np.radians(np.nan_to_num(angles)))).round(12)
        return distances * sines, heading if is_compass else None

    def _angles(self) -> list[str]:
        table = self.table
        named = [column for column in table.columns if re.fullmatch(_ANGLE, key(column))]
        found = [column for column in named if np.isfinite(_numbers(table, column)).any()]
        return [column for column in found if not self._is_of_the_line(column)]

    def _is_of_the_line(self, column: str) -> bool:
        """A bearing that is the line's own changes between lines, and not along one."""
        along = self.table.text(column).groupby(self.line).nunique()
        few = len(along) < len(self.line) / 1.5
        return bool(along.max() == 1 and few and "angle" not in key(column))

    def _was_worked_out(self, angles: list[str]) -> bool:
        """Whether another column holds the distance that the angle goes with."""
        table = self.table
        values = np.abs(table.parsed(self.distance)[0])
        for angle, other in product(angles, table.columns):
            sines = np.abs(np.sin(np.radians(_numbers(table, angle))))
            across = table.parsed(other)[0] * sines
            close = np.isclose(across, values, atol=0.05 * np.nanmean(values))
            if other != self.distance and (close.mean() > 0.8 or "radial" in key(other)):
                return True
        return False

    def _headings(self) -> tuple[str | None, FloatArray | None]:
        for column in self.table.columns:
            if (
                re.fullmatch(_HEADING, key(column))
                and np.isfinite(_numbers(self.table, column)).any()
            ):
                return column, _numbers(self.table, column)
        for column in self.lines.columns if self.lines.columns != self.table.columns else ():
            is_named = re.fullmatch(f"{_HEADING}|bearing|azimuth|direction", key(column))
            if is_named and np.isfinite(values := _numbers(self.lines, column)[self.line]).any():
                return column, values
        return None, None

    def _degrees(self, column: str, needed: BoolArray) -> FloatArray:
        table, values = self.table, _numbers(self.table, column)
        if (bad := needed & ~(np.abs(values) <= 360)).any():
            raise table.error(
                f"the angle in {column!r} is missing, or is no number from -360 to 360, in "
                f"{table.rows(bad)}. Correct it."
            )
        known = values[np.isfinite(values)]
        is_named = {"rad", "radian", "radians"} & set(words(column))
        is_small = (
            len(known) >= 10 and np.abs(known).max() <= 2 * np.pi + 0.01 and (known % 1).any()
        )
        if is_named or (is_small and not re.search("deg|°", column.lower())):
            self.remarks.note(f"{table.name}: the angles in {column!r} are taken to be in radians.")
            return np.degrees(values)
        return values


def _numbers(table: Table, column: str) -> FloatArray:
    """Angles may be typed with their sign for degrees, and with the side: 30°, L30 or 30 R."""
    values, unreadable = table.parsed(column)
    if not unreadable.any():
        return values
    typed = table.text(column).str.extract(
        r"(?i)^[lrps]? ?(-?\d+(?:[.,]\d+)?) ?(?:°|º|deg)? ?[lr]?$"
    )
    return np.where(unreadable, typed[0].str.replace(",", ".").astype(float), values)


def _fan_ahead(angles: FloatArray) -> bool:
    """From a line they fill the half ahead. Round a point they go all round, and a camera's are narrow."""
    known = angles[np.isfinite(angles)]
    return _ahead(known) > 0.9 and bool((np.abs(np.sin(np.radians(known))) > 0.8).mean() > 0.05)


def _ahead(angles: FloatArray) -> float:
    """The share that lie before the observer, or just behind the beam."""
    return float((np.cos(np.radians(angles)) > -0.2).mean()) if len(angles) else 1.0
