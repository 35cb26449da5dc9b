"""Settings that are places along a chart's x axis, so that a page can let them be dragged."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from estimators.core.options import Option
from estimators.spatial.units import split_quantity

_FIRST_CLASSES = 6


@dataclass(frozen=True)
class Handles:
    """The two ends of a range, and any limits that cut it into classes."""

    at: tuple[float, ...]
    """In order, with both ends."""
    start: Option
    end: Option
    limits: Option
    """The settings of the two ends, and that of the list of all."""
    unit: str
    step: float
    """They move by this much, or where there are `stops`, from one of those to the next."""
    stops: tuple[float, ...] = ()
    """The limits of the data's own classes, which can be joined but not cut."""
    uncut: str = "No classes"
    """What a button calls the range without limits of the user's."""

    @property
    def is_cut(self) -> bool:
        """Whether the limits are the user's."""
        return len(self.at) > 2 and self.at != self.whole().at

    def settings(self) -> dict[str, Any]:
        """The ends of the classes always agree with the range, which could otherwise be refused."""
        least = self.stops[0] if self.stops else 0
        listed = ",".join(f"{each:.10g}" for each in self.at)
        return {
            self.start.name: f"{self.at[0]:.10g}" if self.at[0] > least else None,
            self.end.name: self.at[-1],
            self.limits.name: listed if self.is_cut else None,
        }

    def moved(self, at: Sequence[float], start: float, end: float) -> "Handles":
        """With the handles `at` these places, and then its ends moved.

        An end drops the limits that it passes, and takes in the data's own classes that it reaches.
        """
        start, end = (self._snapped(each) for each in (start, end))
        if not 0 <= start < end:
            return self
        inner = {self._snapped(each) for each in at[1:-1]}
        if self.stops and not inner:
            inner = set(self.stops)
        inner |= {stop for stop in self.stops if not at[0] < stop < at[-1]}
        return replace(self, at=(start, *sorted(x for x in inner if start < x < end), end))

    def whole(self) -> "Handles":
        """Without limits, or with all of the data's own."""
        return self._with(self.stops)

    def cut(self) -> "Handles":
        """A first set of equal classes."""
        start, width = self.at[0], (self.at[-1] - self.at[0]) / _FIRST_CLASSES
        return self._with([self._rounded(start + k * width) for k in range(1, _FIRST_CLASSES)])

    def split(self) -> "Handles":
        """With the widest class that can be cut in two."""
        for near, far in sorted(pairwise(self.at), key=lambda pair: pair[0] - pair[1]):
            free = [stop for stop in self.stops if near < stop < far]
            middle = free[len(free) // 2] if free else self._rounded((near + far) / 2)
            if near < middle < far and (free or not self.stops):
                return self._with([*self.at, middle])
        return self

    def joined(self) -> "Handles":
        """With the two narrowest neighbours as one class; of equals, the furthest. Two classes remain."""
        if len(self.at) < 4:
            return self
        places = range(len(self.at) - 2, 0, -1)
        gone = min(places, key=lambda place: round(self.at[place + 1] - self.at[place - 1], 9))
        return self._with(self.at[:gone] + self.at[gone + 1 :])

    def following(self, name: str, values: Mapping[str, Any]) -> dict[str, Any]:
        """What else must change, now that one of the three settings was changed by its own control."""
        ends = {self.start.name: self.at[0], self.end.name: self.at[-1]}
        if not (typed := self._places(values[self.limits.name])):
            return {}
        if name == self.limits.name:
            # An end that was set, and is none of the new limits, moves to the outermost.
            outermost = replace(self, at=typed).settings()
            lost = (end for end, place in ends.items() if place not in typed)
            return {end: outermost[end] for end in lost if values[end] is not None}
        if name not in ends:
            return {}
        is_start = name == self.start.name
        if len(place := self._places(values[name] or ("0" if is_start else None))) != 1:
            return {}
        start, end = (place[0], typed[-1]) if is_start else (typed[0], place[0])
        moved = self.moved(typed, start, end)
        if moved is self or len(moved.at) < 3:
            return {}
        return {self.limits.name: moved.settings()[self.limits.name]}

    def _places(self, setting: object) -> tuple[float, ...]:
        """Empty for a share or another unit, which only the fit can turn into places."""
        parts = [split_quantity(each) for each in str(setting).split(",")]
        places = tuple(part[0] for part in parts if part and part[1] in ("", self.unit))
        return places if len(places) == len(parts) else ()

    def _with(self, limits: Sequence[float]) -> "Handles":
        start, end = self.at[0], self.at[-1]
        return replace(self, at=(start, *sorted({x for x in limits if start < x < end}), end))

    def _rounded(self, place: float) -> float:
        return tidy(round(place / self.step) * self.step)

    def _snapped(self, place: float) -> float:
        return min(self.stops, key=lambda stop: abs(stop - place)) if self.stops else tidy(place)


def tidy(place: float) -> float:
    """Without the error of a change of units."""
    return float(f"{place:.10g}")
