"""A repeat-visit survey, checked and placed on a plane."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from estimators.contract.survey import Survey as BaseSurvey
from estimators.core.arrays import FloatArray
from estimators.core.choices import GRID_UNIT_CHOICES, asking, one_of
from estimators.core.docstrings import documented
from estimators.core.errors import InputError, counted
from estimators.core.formatting import number, percent
from estimators.core.results import Check
from estimators.io.accounting import Ignored, unaccounted
from estimators.io.formats import raster
from estimators.io.layer import Layer
from estimators.io.sources import Source, load
from estimators.spatial.projection import Plane, parse_crs
from estimators.visits import options
from estimators.visits.reading import checks
from estimators.visits.reading.cells import Cells, centres, read_areas
from estimators.visits.reading.data import SurveyData
from estimators.visits.reading.placing import in_a_row, place
from estimators.visits.reading.reader import Reader


@documented(*options.FILES, *options.READING)
@dataclass(frozen=True, init=False, repr=False, eq=False)
class Survey(BaseSurvey[SurveyData]):
    """Sites with their counts, and the grid of cells for which a total is wanted.

    `sites` has a column for each history, such as `101` and `10x`, or a row for each animal.
    A column or a unit that is left at None is guessed, and `notes` says how.

    Examples
    --------
    >>> from estimators import visits
    >>> import pandas as pd
    >>> cells = pd.DataFrame({"x": range(100), "y": 0})
    >>> sites = cells[::10].assign(pass1=5, pass2=2, pass3=1)
    >>> len(visits.Survey(sites, cells, protocol="removal").sites)
    10
    """

    def __init__(
        self,
        sites: Source,
        grid: Source | None = None,
        animals: Source | None = None,
        *,
        protocol: str = options.PROTOCOL.default,
        counts: str | Sequence[str] | None = None,
        site: str | None = None,
        route_length: str | None = None,
        breaks: str | Sequence[float] | None = None,
        distance_from: str | None = None,
        site_area: str | None = None,
        cell_area: str | None = None,
        x: str | None = None,
        y: str | None = None,
        crs: Any = None,
        ignore: str | Sequence[str] | None = None,
    ) -> None:
        given = {
            "protocol": options.PROTOCOL.check(protocol), "counts": counts, "site": site, "breaks": breaks,
            "distance_from": options.DISTANCE_FROM.check(distance_from),
        }  # fmt: skip
        if (breaks or distance_from) and given["protocol"] != "distance":
            raise InputError("`--breaks` and `--distance-from` are for `--protocol` distance.")
        ignored = Ignored(ignore)
        table = ignored.out_of(load(sites, "sites"))
        gridded = None if grid is None else ignored.out_of(load(grid, "grid"))
        listed = None if animals is None else ignored.out_of(load(animals, "animals"))
        ignored.require_found()
        placing = place(table, gridded, x, y, crs)
        plane, frame = placing.plane, placing.grid
        in_metres = plane.metres_a_unit == 1 and not plane.reprojected
        reader = Reader(placing.sites, listed, given, in_metres, placing.placed)
        layer, count_matrix = reader.read()
        layer = layer if placing.placed else in_a_row(layer)
        of_sites = read_areas(layer.table, site_area, "--site-area")
        if of_sites is None and reader.circle:
            of_sites = np.full(len(count_matrix.seen), reader.circle)
        if of_sites is None and route_length and given["distance_from"] == "line":
            raise InputError(
                "Distance classes along lines need the area of each strip, which `--route-length` does "
                "not give. Leave that out, and set `--site-area` to twice the last break times the length."
            )
        if frame is None:
            plane, cells, has_area = _sites_as_cells(plane, layer, of_sites)
            sizes = cells.sizes
        else:
            of_cells = read_areas(frame.table, cell_area, "--cell-area")
            cells, sizes = _sized(plane, layer, frame, of_sites, of_cells, reader)
            has_area = placing.grid_placed
        route = route_length and layer.table.column(route_length, "--route-length")
        if route and (bad := ~(layer.table.numbers(route) > 0)).any():
            raise layer.table.error(
                f"the route length in {route!r} is missing or not above zero in {layer.table.rows(bad)}."
            )
        data = SurveyData(
            plane, layer.table, centres(layer), sizes, count_matrix, route or None, cells,
            has_grid=frame is not None, placed=placing.placed, has_area=has_area,
        )  # fmt: skip
        notes = [
            *layer.notes,
            *(frame.notes if frame else ()),
            *(reader.animals.notes if reader.animals else ()),
            *reader.notes,
        ]
        counts = reader.count_columns
        inputs = (
            layer.as_input(
                "sites",
                counts=None if reader.animals else counts,
                route_length=route,
                site=reader.site_column,
            ),
            *([frame.as_input("grid")] if frame else []),
            *([reader.animals.as_input("animals", counts=counts)] if reader.animals else []),
        )
        warnings = (
            *reader.warnings,
            *checks.reading_checks(data),
            *checks.unused_areas(
                layer.table, "--site-area", site_area, sizes * cells.usual_area, plane
            ),
            *(
                checks.unused_areas(frame.table, "--cell-area", cell_area, cells.areas, plane)
                if frame
                else ()
            ),
            *unaccounted(layer.table, inputs[0], checks.meanings(count_matrix.protocol)),
            *(unaccounted(frame.table, inputs[1], checks.OF_CELLS) if frame else ()),
            *(unaccounted(listed, inputs[-1], checks.meanings("histories")) if listed else ()),
        )
        data = replace(data, count_columns=tuple(counts))
        self._hold(replace(data, warnings=warnings, inputs=inputs), notes)

    @property
    def sites(self) -> gpd.GeoDataFrame:
        """Each surveyed site's `count` of different animals, and the `visits` that it had."""
        data = self._data
        table = {
            "count": data.count_matrix.seen.astype(int),
            "visits": data.count_matrix.occasion_mask.sum(axis=1),
        }
        places = shapely.points(data.points) if data.placed else [None] * len(data.points)
        return gpd.GeoDataFrame(table, data.table.frame.index, geometry=places, crs=self.crs)

    @property
    def region(self) -> gpd.GeoSeries:
        """A sketch of the grid's outline."""
        return gpd.GeoSeries([self._data.cells.outline], crs=self.crs)

    def _facts(self) -> tuple[str, list[tuple[str, str]]]:
        data = self._data
        return f"Repeat-visit survey of {counted(len(data.points), 'site')}", [
            ("Seen", number(data.count_matrix.seen.sum())),
            ("Grid", counted(len(data.cells.points), "cell") if data.has_grid else "none"),
        ]


@documented(*options.FILES, *options.READING)
def read(
    sites: Source, grid: Source | None = None, animals: Source | None = None, **settings: Any
) -> Survey:
    """Read and check a survey. It is another way to call `Survey`.

    A column or a unit that is left at None is guessed, and `notes` says how.

    Returns
    -------
    The `Survey`, for `fit`.

    Examples
    --------
    >>> from estimators import visits
    >>> import pandas as pd
    >>> cells = pd.DataFrame({"x": range(100), "y": 0})
    >>> sites = cells[::10].assign(pass1=5, pass2=2, pass3=1)
    >>> len(visits.read(sites, cells, protocol="removal").sites)
    10
    """
    return Survey(sites, grid, animals, **settings)


def _sites_as_cells(
    plane: Plane, sites: Layer, of_sites: FloatArray | None
) -> tuple[Plane, Cells, bool]:
    """Also whether their areas are known. If so, abundance is per hectare."""
    if of_sites is None:
        return plane, Cells(sites, centres(sites), np.ones(len(sites.shapes))), False
    plane = plane if plane.metres_a_unit else Plane.around(sites.shapes, parse_crs("m"))
    unit = (plane.metres_a_unit or 1) ** 2
    return plane, Cells(sites, centres(sites), of_sites / unit, 1e4 / unit), True


def _sized(
    plane: Plane,
    sites: Layer,
    frame: Layer,
    of_sites: FloatArray | None,
    of_cells: FloatArray | None,
    reader: Reader,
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
    message = f"Each site is taken to be one whole cell of {cell}."
    remedy = "If not, set `--site-area`."
    if len(of_polygons) > 4 * len(cells.points):
        raise frame.table.error(
            f"it has only {counted(len(cells.points), 'cell')}, too few for each to "
            "be the size of a site. Give every cell of the region, or `--site-area`."
        )
    if reader.given["distance_from"] == "line":
        remedy = "If not, set `--site-area` to the strip's: twice the last break times the line's length."
    # A raster's pixels, like a listening circle, seldom have the size of the other.
    if reader.given["protocol"] == "distance" or is_raster:
        sized = [column for column in sites.table.columns if sites.table.area_unit(column)]
        choices = [*one_of("site_area", "{} is each site's area", sized), asking("site_area")]
        # Rings have an area once the breaks' unit follows from the coordinates'.
        if not plane.metres_a_unit and reader.given["distance_from"] != "line":
            choices.insert(0, GRID_UNIT_CHOICES[0])
        reader.warnings.append(Check("site-area-assumed", message, remedy, choices))
    else:
        reader.notes.append(f"{message} {remedy}")
    return cells, np.full(len(of_polygons), 1 / frame.table.thinned)
