"""What a kind's modules must hold. mypy checks them where the kind's `kind.py` hands them over."""

from collections.abc import Mapping, Sequence
from typing import Protocol, TypeVar

import numpy as np
import pandas as pd

from estimators.contract.fit import Fit
from estimators.core.results import Estimate
from estimators.io.sources import Chooser
from estimators.io.table import Table

F = TypeVar("F", bound=Fit, contravariant=True)


class Roles(Protocol):
    CHOOSERS: dict[str, Chooser]
    """What picks a role's table from a file of several."""

    def likeness(self, tables: Sequence[Table]) -> int:
        """How much these tables look like a survey of this kind; 0 if not at all."""

    def assign(
        self, tables: Sequence[Table], chosen: Mapping[str, Table | None]
    ) -> dict[str, Table | None]: ...

    def usual_columns(self, role: str, table: Table) -> Mapping[str, Sequence[str]]:
        """By option, those that their names settle. They are shown until the survey can be read."""


class Template(Protocol):
    TIPS: dict[str, str]
    ABOUT: dict[str, str]

    def sheets(self) -> dict[str, pd.DataFrame]: ...


class FlatFile(Protocol):
    """A first file that holds the sightings too, split by a column."""

    labels: np.ndarray

    @property
    def may_be_blank(self) -> np.ndarray: ...

    def rows_of(self, name: str) -> Table: ...


class Description(Protocol):
    def citations(self, estimate: Estimate) -> list[str]: ...

    def methods(self, estimate: Estimate) -> list[str]: ...


class Effort(Protocol[F]):
    def units(self, estimate: Estimate) -> str:
        """What a larger survey would have more of."""

    def variance_ratio(self, fit: F, estimate: Estimate, factor: float) -> float | None:
        """What `factor` times the effort makes of the survey's own variance. None if impossible."""

    def amount(self, estimate: Estimate, factor: float) -> str: ...
