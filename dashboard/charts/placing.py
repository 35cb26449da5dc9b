"""The coordinates in which a notebook gets a map."""

from collections.abc import Callable
from typing import Any

import geopandas as gpd
import holoviews as hv

from dashboard.views import base_maps
from dashboard.views.map_frame import MapFrame
from estimators.core.errors import InputError
from estimators.spatial.projection import LONGITUDE_LATITUDE

_HIGHEST_LATITUDE = 84


def placed(
    draw: Callable[[MapFrame], list[hv.Element]],
    region: gpd.GeoSeries,
    base_map: bool | str,
    source_crs: Any,
) -> hv.Overlay:
    """With GeoViews if the region has a place in Web Mercator, and otherwise in its own coordinates."""
    tiles = base_maps.named(base_map, region.crs)
    if not _in_mercator(region):
        if tiles:
            raise InputError("Base maps do not reach so near a pole.")
        return hv.Overlay(draw(MapFrame.as_given(region)))
    frame = MapFrame.for_region(region, base_map=True)
    # GeoViews adds scripts to every page that Bokeh serves, so the server never loads it.
    from dashboard.charts.geographic import on_earth

    return on_earth(draw(frame), region, frame, tiles, source_crs)


def _in_mercator(region: gpd.GeoSeries) -> bool:
    if not (region.crs and region.crs.geodetic_crs):
        return False
    return bool(abs(region.to_crs(LONGITUDE_LATITUDE).total_bounds[1::2]).max() < _HIGHEST_LATITUDE)
