"""What the survey of every kind is."""

from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

import geopandas as gpd
import pyproj

from estimators.core.cache import Cache
from estimators.core.formatting import Summarised
from estimators.core.results import Check, Input
from estimators.spatial.projection import Plane


@dataclass(frozen=True, eq=False)
class Data:
    """The internals of a `Survey`. Each kind adds its own."""

    plane: Plane
    warnings: tuple[Check, ...] = field(default=(), kw_only=True)
    inputs: tuple[Input, ...] = field(default=(), kw_only=True)
    noun: str | None = field(default=None, kw_only=True)
    """What is counted, if the survey itself knows."""
    cache: Cache = field(default_factory=Cache, kw_only=True)


D = TypeVar("D", bound=Data)


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Survey(Summarised, Generic[D]):
    """Checked input that cannot be changed. Its `notes` say how the files were read.

    This is the abstract base of `plots.Survey` and the others.

    Examples
    --------
    >>> from estimators import plots
    >>> isinstance(plots.example(), Survey)
    True
    """

    notes: tuple[str, ...]
    _data: D

    @property
    def crs(self) -> pyproj.CRS | None:
        """The coordinate system in which the survey is measured and results are mapped."""
        return self._data.plane.crs

    @property
    @abstractmethod
    def region(self) -> gpd.GeoSeries:
        """The outline of the ground that the total is for."""

    @abstractmethod
    def _facts(self) -> tuple[str, list[tuple[str, str]]]:
        """A title, and the kind's own lines of the summary."""

    def _hold(self, data: D, notes: Iterable[str]) -> None:
        """A kind's `__init__` reads its files, and ends with this."""
        file_warnings = [check for each in data.inputs for check in each.warnings]
        warnings = tuple(dict.fromkeys([*file_warnings, *data.warnings]))
        object.__setattr__(self, "_data", replace(data, warnings=warnings))
        object.__setattr__(self, "notes", tuple(dict.fromkeys(notes)))

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        title, facts = self._facts()
        return title, [
            *facts,
            *(("Warning", str(check)) for check in self._data.warnings),
            *(("Note", note) for note in self.notes),
        ]


def inputs_of(survey: Survey[Any]) -> tuple[Input, ...]:
    inputs: tuple[Input, ...] = survey._data.inputs
    return inputs


def plane_of(survey: Survey[Any]) -> Plane:
    return survey._data.plane
