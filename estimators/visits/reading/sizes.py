"""The ground that the total is for, and each site's share of it."""

from dataclasses import dataclass

import numpy as np
import shapely

from estimators.core.arrays import FloatArray
from estimators.core.choices import GRID_UNIT_CHOICES, asking, one_of
from estimators.core.errors import InputError, counted
from estimators.core.formatting import number, percent
from estimators.core.results import Check
from estimators.detection.samplers import circle_area
from estimators.io.formats import raster
from estimators.io.layer import Layer
from estimators.spatial import units
from estimators.spatial.projection import Plane, parse_crs
from estimators.visits.reading import strips
from estimators.visits.reading.cells import Cells, centres, read_areas
from estimators.visits.reading.placing import Placing, stand_ins
from estimators.visits.reading.reader import Reader

_HECTARE = 10_000.0
_MOST_PIECES = 20_000


@dataclass(frozen=True, eq=False)
class SiteAreas:
    square_metres: FloatArray | None = None
    relative: FloatArray | None = None
    """If only their proportions are known."""
    length_column: str | None = None
    from_distances: bool = False


@dataclass(frozen=True, eq=False)
class Ground:
    plane: Plane
    cells: Cells
    sizes: FloatArray
    """Each site's area, in usual cells."""
    has_area: bool = True


def site_areas(placing: Placing, reader: Reader) -> SiteAreas:
    sites, given, reach = placing.sites, reader.given, reader.reach
    if given.site_area is not None:
        return SiteAreas(read_areas(sites.table, given.site_area, "--site-area"))
    if given.distance_from != "line":
        if not reach:
            return SiteAreas()
        circle = circle_area(reach)
        return SiteAreas(np.full(len(sites.shapes), circle), from_distances=True)
    if shapely.area(sites.shapes).all() and not given.route_length:
        return SiteAreas()
    if not (lines := strips.line_lengths(sites, given, placing.plane.metres_a_unit, reader.notes)):
        return SiteAreas()
    if reach:
        areas = strips.strip_areas(sites.table, lines, reach, reader.notes, reader.warnings)
        return SiteAreas(areas, None, lines[2], from_distances=True)
    if placing.grid is None and not given.region_area:
        return SiteAreas(None, lines[0] / lines[0].mean(), lines[2], from_distances=True)
    if given.route_length or given.region_area:
        raise strips.breaks_need_a_unit(given)
    return SiteAreas()


def ground(placing: Placing, areas: SiteAreas, reader: Reader) -> Ground:
    given, plane, of_sites = reader.given, placing.plane, areas.square_metres
    if placing.grid:
        if given.region_area:
            raise InputError("Give either `--grid` or `--region-area`, not both.")
        return _grid(placing, placing.grid, of_sites, reader)
    if given.cell_area:
        raise InputError(
            "`--cell-area` is for the cells of `--grid`. For a site's area, set `--site-area`.",
            [asking("site_area")],
        )
    if of_sites is None and plane.metres_a_unit and shapely.area(placing.sites.shapes).all():
        of_sites = shapely.area(placing.sites.shapes) * plane.metres_a_unit**2
    if given.region_area:
        return _region(placing.sites, of_sites, given.region_area, reader.notes)
    return _sites_alone(placing, of_sites, areas.relative, reader)


def _in_metres(layer: Layer) -> Plane:
    return Plane.around(layer.shapes, parse_crs("m"))


def _sites_alone(
    placing: Placing, of_sites: FloatArray | None, relative: FloatArray | None, reader: Reader
) -> Ground:
    """The cells are the sites. If their areas are known, abundance is per hectare."""
    plane, sites = placing.plane, placing.sites
    if of_sites is None:
        if reader.given.protocol == "distance":
            lines = (
                ", and the lines' `--route-length`" if reader.given.distance_from == "line" else ""
            )
            reader.notes.append(
                f"The sites' areas are unknown. For a density, give `--breaks` with a unit, as in "
                f"0,25,50m{lines}."
            )
        sizes = np.ones(len(sites.shapes)) if relative is None else relative
        return Ground(plane, Cells(sites, centres(sites), sizes, 1.0, True), sizes, has_area=False)
    if not plane.metres_a_unit:
        plane = _in_metres(sites)
        if placing.placed:
            reader.notes.append(
                "The coordinates are taken to be in metres. That sets the scale of the map and of the "
                "field's range, but changes neither the total nor the density."
            )
    reader.notes.append("The intercept of abundance is the log of the animals in a hectare.")
    unit = (plane.metres_a_unit or 1) ** 2
    cells = Cells(sites, centres(sites), of_sites / unit, _HECTARE / unit, True)
    return Ground(plane, cells, cells.sizes)


def _region(sites: Layer, of_sites: FloatArray | None, given: str, notes: list[str]) -> Ground:
    if not units.split_quantity(given):
        raise InputError(f"`--region-area` must be a size such as 250km2, not {given}.")
    if of_sites is None:
        raise InputError(
            "`--region-area` needs the area that each site stands for. Give `--site-area`; or, for "
            "distance classes, `--breaks` with a unit and any lines' `--route-length`.",
            [asking("site_area")],
        )
    whole = read_areas(sites.table, given, "--region-area")
    assert whole is not None
    if of_sites.sum() > 1.001 * whole[0]:
        raise InputError(
            f"The sites cover {number(of_sites.sum() / _HECTARE)} ha, which is more than the "
            f"`--region-area` of {number(whole[0] / _HECTARE)} ha. Check both units."
        )
    cells = region_cells(of_sites, whole[0], _MOST_PIECES)
    notes.append(
        "With only the region's area, the sites are taken as a random sample of it, and there is no map "
        "and no field. The intercept of abundance is the log of the animals in a hectare."
    )
    return Ground(_in_metres(cells.layer), cells, of_sites / _HECTARE)


def region_cells(of_sites: FloatArray, whole: float, most: int) -> Cells:
    """The sites, and then the rest of the region in pieces of their size, or larger if too many."""
    rest = whole - of_sites.sum()
    pieces = int(np.clip(round(rest / of_sites.mean()), rest > 1e-9 * whole, most))
    areas = np.r_[of_sites, np.full(pieces, rest / max(pieces, 1))]
    layer = stand_ins("the region", len(areas))
    return Cells(layer, centres(layer), areas, _HECTARE)


def _grid(placing: Placing, grid: Layer, of_sites: FloatArray | None, reader: Reader) -> Ground:
    plane, of_cells = placing.plane, read_areas(grid.table, reader.given.cell_area, "--cell-area")
    if placing.grid_placed:
        return Ground(plane, *_sized(plane, placing.sites, grid, of_sites, of_cells, reader))
    reader.notes.append(f"{grid.name} has no positions. Each of its rows is taken as a cell.")
    if of_cells is not None:
        plane = _in_metres(grid)
    elif of_sites is not None:
        raise InputError(
            "The area of a site is known, but not that of a cell. Give `--cell-area`.",
            [asking("cell_area")],
        )
    cells, sizes = _sized(
        plane, placing.sites, grid, of_sites, of_cells, reader, of_cells is not None
    )
    return Ground(plane, cells, sizes, has_area=of_cells is not None)


def _sized(
    plane: Plane,
    sites: Layer,
    frame: Layer,
    of_sites: FloatArray | None,
    of_cells: FloatArray | None,
    reader: Reader,
    has_area: bool = True,
) -> tuple[Cells, FloatArray]:
    """The cells, and each site's size in cells. The areas that were given are in square metres."""
    if of_sites is not None and of_cells is None and not plane.metres_a_unit:
        raise InputError(
            "The area of a site is known, but not that of a cell. "
            "Give `--cell-area`, or the coordinates' unit with `--crs`.",
            GRID_UNIT_CHOICES,
        )
    unit, is_raster = (plane.metres_a_unit or 1) ** 2, frame.name.lower().endswith(raster.SUFFIXES)
    cells = Cells.from_layer(
        frame, None if of_cells is None else of_cells * frame.table.thinned / unit
    )
    of_polygons = shapely.area(sites.shapes)
    if of_sites is None and of_polygons.all() and (plane.metres_a_unit or of_cells is None):
        of_sites = of_polygons * unit
    cell = (
        plane.area_text(cells.usual_area / frame.table.thinned)
        if plane.metres_a_unit or of_cells is None
        else "the size given"
    )
    if of_sites is not None:
        if of_cells is None and not is_raster and cells.are_scattered:
            raise frame.table.error(
                "its points form no regular grid, so the area of a cell is unknown. Give `--cell-area`."
            )
        sizes = of_sites / unit / cells.usual_area
        reader.notes.append(
            f"A site is on average {percent(sizes.mean() * frame.table.thinned)} of a cell of {cell}."
        )
        return cells, sizes
    message = f"Each site is taken to be one whole cell{f' of {cell}' if has_area else ''}."
    remedy = "If not, set `--site-area`."
    if len(of_polygons) > 4 * len(cells.points):
        raise frame.table.error(
            f"it has only {counted(len(cells.points), 'cell')}, too few for each to "
            "be the size of a site. Give every cell of the region, or `--site-area`."
        )
    if reader.given.distance_from == "line":
        remedy = (
            "If not, give the lines' `--route-length` and `--breaks` with a unit, or `--site-area`."
        )
    # A raster's pixels, like a listening circle, seldom have the size of the other.
    if reader.given.protocol == "distance" or is_raster:
        sized = [column for column in sites.table.columns if sites.table.area_unit(column)]
        choices = [*one_of("site_area", "{} is each site's area", sized), asking("site_area")]
        # Rings have an area once the breaks' unit follows from the coordinates'.
        if not plane.metres_a_unit and reader.given.distance_from != "line":
            choices.insert(0, GRID_UNIT_CHOICES[0])
        reader.warnings.append(Check("site-area-assumed", message, remedy, choices))
    else:
        reader.notes.append(f"{message} {remedy}")
    return cells, np.full(len(of_polygons), 1 / frame.table.thinned)
