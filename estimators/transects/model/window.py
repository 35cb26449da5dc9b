"""Which distances are fitted: the truncation on either side, and the classes between."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from estimators.core.arrays import BoolArray, FloatArray
from estimators.core.choices import choice
from estimators.core.errors import InputError
from estimators.core.formatting import number
from estimators.core.results import Check
from estimators.detection.distances import ON_LIMIT
from estimators.spatial import units
from estimators.transects.reading.data import SurveyData
from estimators.transects.reading.scales import all_in

Length = str | float | None
Breaks = str | Sequence[str | float] | None
_MOST_CLASSES = 100


@dataclass(frozen=True, eq=False)
class Window:
    """Lengths are in the survey's reported unit."""

    left: float
    width: float
    breaks: FloatArray | None
    """From `left` to `width`."""
    too_near: BoolArray
    too_far: BoolArray
    notes: tuple[str, ...]
    warnings: tuple[Check, ...]

    @property
    def inside(self) -> BoolArray:
        return ~(self.too_near | self.too_far)


def window_of(data: SurveyData, truncation: Length, left: Length, breaks: Breaks) -> Window:
    lengths, distance = _Lengths(data), data.sightings.distance
    limits = lengths.breaks(breaks)
    far, near = lengths.truncation(truncation, right=True), lengths.truncation(left, right=False)
    if limits is not None:
        _require_within(lengths, limits, near, far)
        _require_whole_classes(lengths, limits)
    elif data.sightings.breaks is not None:
        limits = data.sightings.breaks[np.isfinite(data.sightings.breaks)]
    if limits is None:
        near, far = near or 0.0, float(distance.max()) if far is None else far
    else:
        limits = _whole_classes_within(lengths, limits, near, far)
        near, far = float(limits[0]), float(limits[-1])
    if near and near >= far:
        raise InputError(
            f"`--left-truncation` ({lengths.text(near)}) must be below `--truncation` ({lengths.text(far)})."
        )
    slack = ON_LIMIT * far
    return Window(
        near, far, limits, distance < near - slack, distance > far + slack,
        tuple(lengths.notes), tuple(lengths.warnings),
    )  # fmt: skip


@dataclass
class _Lengths:
    """Reads lengths as the user gave them. A bare number is in the unit of the distances."""

    data: SurveyData
    notes: list[str] = field(default_factory=list)
    warnings: list[Check] = field(default_factory=list)
    assumed: str = ""
    """The unit of a survey that names none: the first that a setting has."""

    def truncation(self, given: Length, right: bool) -> float | None:
        flag = "`--truncation`" if right else "`--left-truncation`"
        if given is None or (not right and str(given).strip().lower() in ("", "none")):
            return None
        if not (share := re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)\s*%\s*", str(given))):
            return self._length(given, flag, may_be_zero=not right)
        if (cut := float(share[1]) / 100) >= 0.5:
            raise InputError(
                f"{flag} {given} would leave out half the sightings or more. Give the share to leave "
                "out, such as 5%."
            )
        seen = self.data.sightings.distance
        finite = np.minimum(seen, seen[np.isfinite(seen)].max())
        return float(np.quantile(finite, 1 - cut if right else cut))

    def breaks(self, given: Breaks) -> FloatArray | None:
        """A unit on the last limit holds for all that name none."""
        text = (
            ",".join(map(str, given))
            if isinstance(given, list | tuple | np.ndarray)
            else str(given or "")
        )
        parts = [part.strip() for part in re.split(r"[,;]|\s+(?=[\d.])", text) if part.strip()]
        if not parts or text.strip().lower() == "none":
            return None
        quantities = [units.split_quantity(part) for part in parts]
        if not all(quantities) or not 2 <= len(parts) <= _MOST_CLASSES + 1:
            raise InputError(
                f"`--breaks` must list the limits of 1 to {_MOST_CLASSES} classes, such as 0,10,25,50m, "
                f"not {text[:80]!r}."
            )
        named = [quantity[1] for quantity in quantities if quantity]
        limits = np.array(
            [
                self._length(part if unit else part + named[-1], "Each limit in `--breaks`", True)
                for part, unit in zip(parts, named, strict=True)
            ]
        )
        if (falling := np.flatnonzero(np.diff(limits) <= 0)).size:
            before, after = parts[falling[0] : falling[0] + 2]
            raise InputError(
                f"The limits in `--breaks` must rise, or the classes overlap: {after} follows {before}."
            )
        return limits

    def bare(self, length: float) -> str:
        return f"{length / self.data.distance_unit.size:.10g}"

    def text(self, length: float) -> str:
        unit = self.data.distance_unit
        return f"{number(length / unit.size, 4)} {self.assumed or unit.name}"

    def _length(self, given: str | float, what: str, may_be_zero: bool) -> float:
        unit, (value, named) = self.data.distance_unit, units.split_quantity(given) or (np.nan, "")
        if value == 0 and may_be_zero:
            return 0.0
        if unit.name != "units" or named.lower() not in units.METRES:
            return units.length(given, 1000 * unit.size, what) * unit.size
        if not self.assumed:
            self.assumed = named.lower()
            message = (
                "The survey names no unit, so all its lengths "
                f"are taken to be in {self.assumed}, like the truncation."
            )
            remedy = "If not, set `--distance-unit`, `--effort-unit` and `--area-unit`."
            self.warnings.append(Check("unit-assumed", message, remedy, all_in(self.assumed)))
        return units.length(given, units.METRES[self.assumed], what)


def _require_within(
    lengths: _Lengths, limits: FloatArray, near: float | None, far: float | None
) -> None:
    """Only a truncation leaves sightings out: a mistyped limit must not."""
    seen, slack = lengths.data.sightings, ON_LIMIT * limits[-1]
    distance, first, last = seen.distance, lengths.bare(limits[0]), lengths.bare(limits[-1])
    kept = (distance >= (near or 0) - slack) & (
        distance <= (np.inf if far is None else far) + slack
    )
    if (beyond := kept & np.isfinite(distance) & (distance > limits[-1] + slack)).any():
        raise seen.table.error(
            f"the distance in {seen.table.rows(beyond)} lies beyond the last class, which ends at "
            f"{lengths.text(limits[-1])}. Add a class to `--breaks`, or leave such sightings out with "
            f"`--truncation` {last}.",
            [choice("Leave them out", truncation=last)],
        )
    if (before := kept & (distance < limits[0] - slack)).any():
        from_zero = ",".join(map(lengths.bare, [0, *limits]))
        raise seen.table.error(
            f"the distance in {seen.table.rows(before)} lies before the first class, which starts at "
            f"{lengths.text(limits[0])}. Start `--breaks` at 0, or leave such sightings out with "
            f"`--left-truncation` {first}.",
            [
                choice("Leave them out", left_truncation=first),
                choice("Start at 0", breaks=from_zero),
            ],
        )


def _require_whole_classes(lengths: _Lengths, limits: FloatArray) -> None:
    """The file's own classes may be merged, but not split."""
    seen, slack = lengths.data.sightings, ON_LIMIT * limits[-1]
    if seen.breaks is None:
        return
    edges = np.r_[seen.breaks[np.isfinite(seen.breaks)], np.inf]
    interval = edges[1:-1].searchsorted(seen.distance)
    near, far = edges[interval, None], edges[interval + 1, None]
    if (split := ((limits > near + slack) & (limits < far - slack)).any(axis=1)).any():
        raise seen.table.error(
            f"`--breaks` would split the class that was recorded in {seen.table.rows(split)}. Take its "
            f"limits from the file's own: {', '.join(map(lengths.bare, edges[:-1]))}.",
            [choice("Use the file's classes", breaks=None)],
        )


def _whole_classes_within(
    lengths: _Lengths, limits: FloatArray, near: float | None, far: float | None
) -> FloatArray:
    slack = ON_LIMIT * limits[-1]
    kept = limits[(limits >= (near or 0) - slack) & (limits <= (far or np.inf) + slack)]
    if len(kept) < 2:
        raise InputError(
            "No whole distance class lies within the truncation. The classes' limits are "
            f"{', '.join(map(lengths.bare, limits))}; check `--truncation` and `--left-truncation`."
        )
    if abs(kept[0] - (near or 0)) > slack or abs(kept[-1] - (far or kept[-1])) > slack:
        lengths.notes.append(
            f"Only whole classes are fitted: those from {lengths.bare(kept[0])} to {lengths.text(kept[-1])}."
        )
    return kept
