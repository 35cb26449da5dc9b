"""An invented forest, in which the points and the cameras stand. Lengths are in km."""

from dataclasses import dataclass
from functools import cache, cached_property

import geopandas as gpd
import numpy as np
import shapely
from numpy.random import Generator
from scipy import ndimage
from scipy.special import expit

from estimators.core.arrays import FloatArray
from estimators.transects.studies.lattice import Cells

# It lies in the open South Pacific, so that nobody takes it for a real forest.
CRS = "+proj=laea +lat_0=-38 +lon_0=-135 +datum=WGS84 +units=km"
CANOPY_EFFECT = 0.02
"""On log density, of one point of canopy cover."""
_FIELD_SD = 0.5


@dataclass(frozen=True, eq=False)
class Forest:
    """Animals favour a closed canopy, and live beyond the forest's boundary too."""

    cells: Cells

    @cached_property
    def canopy(self) -> FloatArray:
        """Each cell's cover, in percent."""
        noise = np.random.default_rng(5).standard_normal(self.cells.grid.shape[:2])
        stands = ndimage.gaussian_filter(noise, 5).ravel()
        return (100 * expit(0.4 + 0.9 * stands / stands.std())).round()

    def density(self, mean: float, rng: Generator) -> FloatArray:
        """In each cell. Over many draws, it averages `mean` in the region."""
        trend, areas = np.exp(CANOPY_EFFECT * self.canopy), self.cells.areas
        field = self.cells.lognormal_field(_FIELD_SD, rng)
        return mean * trend / np.average(trend, weights=areas) * field

    def grid_of(self, spacing: float) -> FloatArray:
        """A square grid of places in the region, which starts off the cells' own."""
        west, south, east, north = self.cells.region.bounds
        x, y = np.meshgrid(
            np.arange(west + 0.43 * spacing, east, spacing),
            np.arange(south + 0.57 * spacing, north, spacing),
        )
        return np.column_stack([x.ravel(), y.ravel()])[
            shapely.contains_xy(self.cells.region, x.ravel(), y.ravel())
        ]

    def layers(self) -> dict[str, gpd.GeoDataFrame]:
        """The `region` and the `covariate_map` of a survey."""
        outline = shapely.transform(self.cells.region, np.copy)
        return {
            "region": gpd.GeoDataFrame(geometry=[outline], crs=CRS),
            "covariate_map": gpd.GeoDataFrame(
                {"canopy": self.canopy}, geometry=shapely.points(self.cells.centres), crs=CRS
            ),
        }


@cache
def forest(area: float) -> Forest:
    """One shape at any size. Its field's range is a third of its width."""
    bearing = np.linspace(0, 2 * np.pi, 120, endpoint=False)
    radius = (
        1
        + 0.12 * np.sin(3 * bearing + 1)
        + 0.06 * np.sin(5 * bearing)
        + 0.02 * np.sin(13 * bearing)
    )
    outline = radius[:, None] * np.column_stack([1.35 * np.cos(bearing), np.sin(bearing)])
    region = shapely.Polygon(outline * np.sqrt(area / shapely.Polygon(outline).area))
    width = float(np.sqrt(area))
    return Forest(Cells(region, width / 60, width / 3, margin=width / 20))
