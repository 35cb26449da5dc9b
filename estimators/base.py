"""What the survey and the fit of every kind have in common."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Generic, Protocol, TypeVar

import pyproj

from estimators.formatting import Summarised
from estimators.results import Check, Estimate, Input
from estimators.spatial.projection import Plane


class _Data(Protocol):
    __dataclass_fields__: ClassVar[dict[str, Any]]

    @property
    def plane(self) -> Plane: ...

    @property
    def cautions(self) -> tuple[Check, ...]: ...

    @property
    def inputs(self) -> tuple[Input, ...]: ...


Data = TypeVar("Data", bound=_Data)


@dataclass(frozen=True, init=False, repr=False, eq=False)
class BaseSurvey(Summarised, Generic[Data]):
    """Checked input that cannot be changed. A kind's `__init__` reads it, and ends with `_hold`."""

    notes: tuple[str, ...]
    _data: Data

    @property
    def crs(self) -> pyproj.CRS | None:
        """The coordinate system in which the survey is measured and results are mapped."""
        return self._data.plane.crs

    def _hold(self, data: Data, notes: Iterable[str]) -> None:
        of_files = [check for each in data.inputs for check in each.cautions]
        cautions = tuple(dict.fromkeys([*of_files, *data.cautions]))
        object.__setattr__(self, "_data", replace(data, cautions=cautions))
        object.__setattr__(self, "notes", tuple(dict.fromkeys(notes)))

    def _facts(self) -> tuple[str, list[tuple[str, str]]]:
        """A title, and the kind's own lines of the summary."""
        raise NotImplementedError

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        title, facts = self._facts()
        return title, [
            *facts,
            *(("Warning", str(check)) for check in self._data.cautions),
            *(("Note", note) for note in self.notes),
        ]


class BaseFit(Summarised):
    """A kind's fit also has `survey`, `estimate_in`, `surface`, `residuals` and `checks`."""

    def estimate(self) -> Estimate:
        """A kind adds its `interval` options, each with a default."""
        raise NotImplementedError

    @property
    def _methods(self) -> tuple[str, ...]:
        """Those that this fit allows, with the default first."""
        raise NotImplementedError

    def _prepare_maps(self) -> None:
        """Work out now whatever the maps would be slow to ask for."""

    def _slow_details(self, estimate: Estimate) -> dict[str, Any]:
        """What the command line adds to an estimate's `details`."""
        return {}

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        return self.estimate()._summary()
