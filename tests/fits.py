"""A small fit of each kind, made once for the tests that hold all kinds to the same rules."""

from functools import cache

import geopandas as gpd
import shapely

from estimators import grid, plots, transects, visits
from estimators.kinds import KINDS

SMALL = {
    "plots": ({"plot_size": 240}, {"coarse": 3, "fine": 8}),
    "grid": ({}, {"detection_covariates": "cover", "detection_variance": "delta"}),
    "transects": ({"spacing": 150}, {"truncation": "6km", "mesh_nodes": 60}),
    "visits": ({"site_count": 80}, {"covariates": "forest", "field": False}),
}
"""For each kind, the design of its example and the settings of its model."""
assert SMALL.keys() == KINDS.keys()


@cache
def small_fit(kind):
    package = {"plots": plots, "grid": grid, "transects": transects, "visits": visits}[kind]
    design, model = SMALL[kind]
    return package.fit(package.example(**design), **model)


def boxes(fit, **spans):
    """Named boxes as tall as the region, each from one share of its width to another."""
    west, south, east, north = fit.survey.region.total_bounds
    width = east - west
    shapes = [
        shapely.box(west + a * width, south, west + b * width, north) for a, b in spans.values()
    ]
    return gpd.GeoDataFrame({"name": list(spans)}, geometry=shapes, crs=fit.survey.crs)
