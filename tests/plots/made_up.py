"""Small surveys whose answers can be worked out by hand."""

import geopandas as gpd
import numpy as np
import shapely

from estimators import plots

SQUARE = shapely.box(0, 0, 100, 100)
UTM = "EPSG:32606"
IN_ALASKA = np.array([500_000, 6_700_000])


def lattice(across=16, side=3.0, size=100.0):
    x, y = (each.ravel() for each in np.meshgrid(*[(np.arange(across) + 0.5) * size / across] * 2))
    return shapely.box(x - side / 2, y - side / 2, x + side / 2, y + side / 2)


def centres(shapes):
    return shapely.get_coordinates(shapely.centroid(shapes))


def hill(x, y):
    """Animals per square unit."""
    return 0.02 + 0.9 * np.exp(-((x - 62) ** 2 + (y - 40) ** 2) / 24**2)


def hill_counts(shapes, seed=1):
    return np.random.default_rng(seed).poisson(hill(*centres(shapes).T) * shapely.area(shapes))


def layer(shapes, counts, crs=None, **columns):
    return gpd.GeoDataFrame(geometry=list(shapes), crs=crs).assign(count=counts, **columns)


def survey(shapes=None, counts=None, region=SQUARE, **settings):
    shapes = lattice() if shapes is None else shapes
    counts = hill_counts(shapes) if counts is None else counts
    return plots.Survey(layer(shapes, counts), region, **settings)


def on_earth(scale=100.0, origin=IN_ALASKA, crs=UTM):
    """The hill's plots and outline as layers, 10 km across."""
    shapes = lattice()

    def moved(shape):
        return shapely.transform(shape, lambda points: origin + scale * points)

    return layer(moved(shapes), hill_counts(shapes), crs), gpd.GeoSeries([moved(SQUARE)], crs=crs)


def codes(result):
    return {check.code for check in result.warnings}
