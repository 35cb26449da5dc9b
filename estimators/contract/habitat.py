"""What a kind supplies, so that its covariates are mapped and changed by code that is written once."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import sparse

from estimators.contract.survey import Data
from estimators.core.arrays import FloatArray, ShapeArray
from estimators.core.cache import Cache
from estimators.core.nouns import capitalised
from estimators.core.total import Total
from estimators.covariates.altering import Alterations, Covariate
from estimators.spatial.cells import point_shares, polygon_shares
from estimators.spatial.nearest import NearestFeature
from estimators.spatial.surface import Pixels, pixels_over

SMALL_MAP = 100
"""Pixels along the longer side of a map that stands beside others."""
_HIGHEST_LOG_RATIO = 30.0


@dataclass(frozen=True, eq=False)
class Response:
    """What a change does to the animals, before any correction."""

    by_unit: FloatArray
    """The estimated change at each unit. Its sum is that of the total."""
    before: FloatArray
    change: FloatArray
    """Joint draws of the total as it is, and of its change."""
    se: float | None = None
    covariance: float = 0.0
    """The change's error, and its covariance with the total's, if those are known exactly."""
    ceiling: float = np.inf
    """The most that the total could be."""
    notes: tuple[str, ...] = ()
    densities: tuple[FloatArray, FloatArray] | None = None
    """The density to draw at each unit and its change, if not those of the unit's own animals."""


@dataclass(frozen=True, eq=False)
class CovariateMap:
    name: str
    title: str
    palette: Literal["range", "signed", "category"]
    values: Mapping[str, NDArray[Any]]
    """At the units, under a heading such as the year. A lone map has an empty one."""


class Habitat(ABC):
    """A fit's region as units, such as cells or a mesh's vertices, for one method and year."""

    unit = "cell"
    about_maps = "As the model has them."
    are_cells_of_the_map = False
    """Whether the survey's own map colours these units one by one, and takes no image."""

    def __init__(self, data: Data, refits_share_units: bool = True) -> None:
        self.plane, self.cache = data.plane, Cache()
        self._pixels = data.cache if refits_share_units else self.cache

    @property
    @abstractmethod
    def covariates(self) -> Mapping[str, Covariate]: ...

    @property
    @abstractmethod
    def region(self) -> shapely.Geometry | None:
        """None if the units have no positions."""

    @property
    @abstractmethod
    def shapes(self) -> ShapeArray:
        """The units' points or polygons."""

    @property
    @abstractmethod
    def areas(self) -> FloatArray: ...

    @property
    @abstractmethod
    def animals(self) -> FloatArray:
        """At each unit, with those seen there. They add up to the total."""

    @abstractmethod
    def respond(self, alterations: Alterations, shares: FloatArray) -> Response:
        """With these covariates changed on a share of each unit, and all else as it was fitted."""

    @property
    def refusal(self) -> str:
        """Why the method has no what-if, if it has none."""
        return ""

    def density_title(self, noun: str) -> str:
        return f"{capitalised(noun)} per {self.plane.area_unit}"

    def densities(self, animals: FloatArray) -> FloatArray:
        """As `density_title` names them."""
        return np.divide(animals, self.areas, out=np.zeros(len(animals)), where=self.areas > 0)

    def shares_in(self, shape: shapely.Geometry) -> FloatArray:
        """As for a subarea: a point counts where it lies, and a polygon is shared out by area."""
        within = np.array([shape])
        if shapely.area(self.shapes).all():
            return next(polygon_shares(self.shapes, within))
        return next(point_shares(shapely.get_coordinates(shapely.centroid(self.shapes)), within))

    def pixels(self, across: int, crs: Any) -> tuple[Pixels, sparse.csr_array]:
        """A grid over the region, and the weights that carry the units' values to it."""

        def laid() -> tuple[Pixels, sparse.csr_array]:
            assert self.region is not None
            grid = pixels_over(self.region, self.plane, across, crs)
            unit = NearestFeature(self.shapes).find(grid.points)[1]
            pixel, size = np.arange(len(unit)), (len(unit), len(self.areas))
            return grid, sparse.csr_array((np.ones(len(unit)), (pixel, unit)), size)

        return self._pixels.get(("habitat", across), str(crs), laid)

    def maps(self) -> Iterator[CovariateMap]:
        for name, each in self.covariates.items():
            yield CovariateMap(
                name, name, "category" if each.levels else "range", {"": each.values}
            )


def growth(log_ratios: FloatArray) -> FloatArray:
    """The relative change, from that of a log-linear predictor."""
    return np.expm1(np.minimum(log_ratios, _HIGHEST_LOG_RATIO))


def adding_up_to(total: Total, animals: FloatArray) -> FloatArray:
    """A map of means, scaled to a total that may be a median."""
    return animals * (total.estimate / animals.sum() if animals.sum() else 0.0)
