"""What a checked plot survey holds."""

from dataclasses import dataclass
from functools import partial
from typing import Any, NoReturn

from estimators.contract.survey import Data
from estimators.core.arrays import FloatArray, IntArray
from estimators.core.errors import InputError
from estimators.io.layer import Layer
from estimators.io.table import Table
from estimators.plots.reading.edges import Placement
from estimators.spatial.surface import Pixels, pixels_over


@dataclass(frozen=True, eq=False)
class SurveyData(Data):
    """The internals of a `Survey` that has an outline."""

    plots: Layer
    """The plots in use, whole, on the plane."""
    region_parts: Layer
    covariate_map: Layer | None
    counts: FloatArray
    placement: Placement

    def pixels(self, across: int, crs: Any) -> Pixels:
        """A grid over the region, kept because every refit maps the same one."""
        laid = partial(pixels_over, self.placement.layout.region, self.plane, across, crs)
        return self.cache.get("pixels", (across, str(crs)), laid)


@dataclass(frozen=True, eq=False)
class Strata:
    """An unstratified region is one stratum, with no name."""

    names: tuple[str, ...]
    areas: FloatArray
    labels: IntArray
    """Each plot's stratum."""


@dataclass(frozen=True, eq=False)
class UnmappedData(Data):
    """The internals of a `Survey` whose region is known only by its area."""

    table: Table
    """The plots in use."""
    counts: FloatArray
    areas: FloatArray
    weights: FloatArray
    """Each count's weight, such that ground covered twice is used once."""
    groups: IntArray
    """Each plot's line or block. None reaches into two strata."""
    strata: Strata
    length_unit: str
    """All areas are in its square."""

    @property
    def sampled_fraction(self) -> float:
        return min(float(self.weights @ self.areas / self.strata.areas.sum()), 1.0)

    @property
    def placement(self) -> NoReturn:
        raise needs_a_map("That needs")


def needs_a_map(what: str) -> InputError:
    return InputError(
        f"{what} a density map, and this survey has only the region's area. Give the plots' "
        "positions, and the outline as `--region` in place of `--region-area`."
    )
