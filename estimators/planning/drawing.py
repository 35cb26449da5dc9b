"""A design laid out on the ground, ready for the field."""

from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from estimators.contract.survey import plane_of
from estimators.core.docstrings import TABLE, documented
from estimators.core.errors import InputError
from estimators.core.formatting import percent
from estimators.core.options import CRS, SEED
from estimators.core.results import Check
from estimators.io.alignment import align
from estimators.io.layer import as_polygons, located
from estimators.io.output.export import csv_bytes, geopackage_bytes
from estimators.io.sources import Source, load
from estimators.planning.design import Design
from estimators.planning.options import LAYOUT
from estimators.simulation.layouts import lay_out
from estimators.spatial.projection import LONGITUDE_LATITUDE, Plane, transformed

_AREA_TOLERANCE = 0.1
_LEAST_SHARE_DRAWN = 0.93


def read_region(region: Source, crs: str | None = None) -> tuple[Plane, shapely.Geometry]:
    """An outline on its own, on a plane where areas are true."""
    layer = as_polygons(located(load(region, "region")))
    plane, _, _, outline = align(layer, layer, crs)
    return plane, outline


def side_of(plane: Plane, outline: shapely.Geometry) -> str | float:
    """The `region_size` of an outline."""
    side = float(np.sqrt(outline.area))
    return f"{side * plane.metres_a_unit!r}m" if plane.metres_a_unit else side


def outline_of(survey: Any) -> gpd.GeoSeries:
    """A plot survey's region, in the coordinate system of its file."""
    plane = plane_of(survey)
    return survey.region.to_crs(plane.source_crs) if plane.reprojected else survey.region


def unit_size_of(survey: Any) -> str | float:
    """The side of a square as large as a plot survey's mean plot."""
    side, metres = survey.plots.area.mean() ** 0.5, plane_of(survey).metres_a_unit
    return f"{side * metres:.4g}m" if metres else float(side)


@documented(
    LAYOUT,
    SEED,
    CRS,
    design="The `Design`, whose region must be within 10% of this one's area.",
    region=f"The outline. {TABLE} A Shapely polygon will do too.",
)
def draw_plots(
    design: Design,
    region: Source,
    layout: str = LAYOUT.default,
    seed: int = SEED.default,
    crs: str | None = None,
) -> gpd.GeoDataFrame:
    """Place a design's plots in a region.

    Returns
    -------
    A row a plot, in the region's own coordinate system: its number `plot`, its centre `x` and `y`
    (and `longitude` and `latitude`, if known), `area_m2` (`area`, if the unit is unknown), its share
    `inside` the region, an empty `count`, and its square.

    Examples
    --------
    >>> import shapely
    >>> from estimators import planning
    >>> design = planning.Design(planning.Setting(1000, "1km"), "50m", 0.1)
    >>> plots = planning.draw_plots(design, shapely.box(0, 0, 1000, 1000), crs="m")
    >>> len(plots), round(plots["area_m2"].sum())
    (40, 100000)
    """
    plane, outline = read_region(region, crs)
    setting = design.setting
    if setting._metric and plane.metres_a_unit is None:
        raise InputError("The region's unit of length is unknown. Name its system with `--crs`.")
    unit = plane.metres_a_unit if setting._metric and plane.metres_a_unit else 1.0
    side = float(np.sqrt(outline.area)) * unit
    if abs((side / setting._side) ** 2 - 1) > _AREA_TOLERANCE:
        raise InputError(
            f"The design is for a region of side {setting._length_text(setting._side)}, but this "
            f"one is as large as a square of side {setting._length_text(side)}. Plan for that size."
        )
    rng = np.random.default_rng(SEED.check(seed))
    plots = lay_out(
        outline, LAYOUT.check(layout), design.fraction, design._side / unit, rng, design.units
    )
    centres = shapely.get_coordinates(shapely.centroid(plots))
    order = np.lexsort(centres.T)
    plots, centres = plots[order], centres[order]

    x, y = plane.to_source(centres).T
    table = {"plot": np.arange(1, len(plots) + 1), "x": x, "y": y}
    if plane.on_earth:
        table["longitude"], table["latitude"] = transformed(
            centres, plane.crs, LONGITUDE_LATITUDE
        ).T
    table["area_m2" if plane.crs else "area"] = (
        shapely.area(plots) * (plane.metres_a_unit or 1) ** 2
    )
    table["inside"] = (
        shapely.area(shapely.intersection(plots, outline)) / shapely.area(plots)
    ).round(3)
    table["count"] = np.full(len(plots), np.nan)
    return gpd.GeoDataFrame(
        table, geometry=shapely.transform(plots, plane.to_source), crs=plane.source_crs
    )


def drawing_checks(design: Design, plots: gpd.GeoDataFrame) -> list[Check]:
    """Whether the drawn plots hold as much of the region as the design assumes."""
    fraction = float(plots["inside"].sum()) / design._frame
    if fraction > _LEAST_SHARE_DRAWN * design.fraction:
        return []
    message = (
        f"These plots cover {percent(fraction, 2)} of the region, not {percent(design.fraction, 2)}, "
        "because some cross the outline or do not fit. The CV will be higher than planned."
    )
    return [Check("plots-fall-short", message, "Use smaller plots, or count more of them.")]


def field_files(plots: gpd.GeoDataFrame) -> dict[str, bytes]:
    """The drawn plots as files for a GIS and for a spreadsheet."""
    return {"design.gpkg": geopackage_bytes({"plots": plots}), "design.csv": csv_bytes(plots)}
