"""The coordinates in which a notebook gets a map."""

from collections.abc import Callable

import geopandas as gpd
import holoviews as hv

from dashboard.views import base_maps
from dashboard.views.map_frame import MapFrame
from estimators.core.errors import InputError
from estimators.spatial.projection import LONGITUDE_LATITUDE

_MERCATOR_LIMIT = 84
"""Degrees of latitude."""


def placed(
    draw: Callable[[MapFrame], list[hv.Element]], region: gpd.GeoSeries, base_map: bool | str
) -> hv.Overlay:
    """With GeoViews if the region has a place on the Earth, and otherwise in its own coordinates."""
    tiles = base_maps.named(base_map, region.crs)
    if not (region.crs and region.crs.geodetic_crs):
        return hv.Overlay(draw(MapFrame.as_given(region)))
    polar = abs(region.to_crs(LONGITUDE_LATITUDE).total_bounds[1::2]).max() > _MERCATOR_LIMIT
    if polar and tiles:
        raise InputError("Base maps do not reach so near a pole.")
    frame = MapFrame.as_given(region) if polar else MapFrame.for_region(region, base_map=True)
    # GeoViews adds scripts to every page that Bokeh serves, so the server never loads it.
    from dashboard.charts.geographic import on_earth

    return on_earth(draw(frame), region, frame, tiles)
