"""From a table of plots, and any file of animals, to counts on known ground."""

from dataclasses import dataclass, replace

import pyproj
import shapely

from estimators.core.arrays import FloatArray
from estimators.io.ends import end_columns, lines_between
from estimators.io.layer import Layer, located
from estimators.io.table import Table
from estimators.plots.reading.animals import read_animals
from estimators.plots.reading.count_guess import count_like
from estimators.plots.reading.counts import counted_plots, searched_plots
from estimators.plots.reading.edges import Placement, place_plots
from estimators.plots.reading.footprints import area_columns, rival_areas, with_footprints
from estimators.plots.reading.given import Given, Remarks
from estimators.plots.reading.groups import read_groups
from estimators.plots.reading.strips import has_distances, no_width
from estimators.plots.reading.tally import count_into
from estimators.plots.reading.widths import width_columns
from estimators.spatial.projection import Plane


@dataclass(frozen=True, eq=False)
class Searched:
    """The plots that were searched, with their own counts or else the table of their animals."""

    layer: Layer
    found: FloatArray | Table
    source_crs: pyproj.CRS | None


def has_width(table: Table, given: Given) -> bool:
    return given.strip_width is not None or bool(width_columns(table))


def located_plots(table: Table, animals: Table | None, given: Given) -> Layer:
    """`--x` and `--y` are for whichever of the two tables has such columns."""
    named = [name for name in (given.x, given.y) if name]
    if animals and named and animals.matching(named) and not table.matching(named):
        named = []
    as_points = named or given.area is not None or area_columns(table)
    if (
        (ends := end_columns(table))
        and not named
        and (given.strip_width is not None or not as_points)
    ):
        layer = lines_between(table, ends)
    else:
        layer = located(table, *((given.x, given.y) if named else (None, None)))
    if (shapely.get_dimensions(layer.shapes) == 1).any() and not has_width(table, given):
        # Lines with no counts of their own usually come with a file of sightings.
        distances = (
            has_distances(animals) if animals else not count_like(table, layer.place_columns)
        )
        raise no_width(table, distances or has_distances(table))
    return layer


def searched(layer: Layer, animals: Table | None, given: Given, remarks: Remarks) -> Searched:
    if animals:
        return Searched(searched_plots(layer, remarks), animals, layer.crs)
    return Searched(*counted_plots(layer, given, remarks), layer.crs)


def placed_counts(
    plots: Searched, plane: Plane, region: shapely.Geometry | None, given: Given, remarks: Remarks
) -> tuple[Layer, FloatArray, Placement]:
    """The plots in use, whole; their counts; and the ground that those cover.

    The plots must be on the plane. Without a `region`, all of every plot is in it.
    """
    layer = with_footprints(plots.layer, plane, plots.source_crs, given, remarks)
    if region is None:
        region = shapely.box(*shapely.total_bounds(layer.shapes))
    if isinstance(plots.found, Table):
        animals = read_animals(plots.found, layer, plots.source_crs, plane, given, remarks)
        layer, counts, placement = count_into(layer, animals, region, given, remarks)
    else:
        placement = place_plots(layer, plots.found, region, given.edges, given.overlap)
        counts = plots.found[placement.kept]
        layer = layer.without(~placement.kept, "outside the region")
    if (groups := read_groups(layer.table, given.group, remarks)) is not None:
        placement = replace(placement, layout=replace(placement.layout, given_groups=groups))
    counts.flags.writeable = False
    remarks.warnings += rival_areas(layer, plane, remarks.columns.get("area", []))
    return layer, counts, placement
