"""From a survey's tables to its checked data."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from estimators.core.results import Check, Input
from estimators.io.accounting import unaccounted
from estimators.io.layer import Layer
from estimators.io.table import Table
from estimators.visits.reading import checks, sizes, strips
from estimators.visits.reading.cells import centres
from estimators.visits.reading.data import SurveyData
from estimators.visits.reading.placing import in_a_row, place
from estimators.visits.reading.reader import Reader, long_table
from estimators.visits.reading.settings import Settings


def assembled(
    tables: Mapping[str, Table], given: Settings, crs: Any
) -> tuple[SurveyData, list[str]]:
    """Also the notes on how they were read. `tables` are by their role."""
    animals = tables.get("animals")
    long = long_table(tables["sites"], given, animals is not None)
    placing = place(long.wide if long else tables["sites"], tables.get("grid"), given, crs)
    in_metres = placing.plane.metres_a_unit == 1 and not placing.plane.reprojected
    reader = Reader(placing.sites, animals, long, given, in_metres, placing.placed)
    layer, count_matrix = reader.read()
    placing = replace(placing, sites=layer if placing.placed else in_a_row(layer))
    table, grid = layer.table, placing.grid
    areas = sizes.site_areas(placing, reader)
    ground = sizes.ground(placing, areas, reader)
    route = None
    if given.route_length and not (given.distance_from == "line" and areas.from_distances):
        route = table.column(given.route_length, "--route-length")
        strips.lengths_in(table, route)
    inputs = [_account(layer, reader, route or areas.length_column)]
    inputs += [grid.as_input("grid")] if grid else []
    inputs += [animals.as_input("animals", counts=reader.count_columns)] if animals else []
    data = SurveyData(
        ground.plane, table, centres(placing.sites), ground.sizes, count_matrix, route, ground.cells,
        tuple(reader.count_columns), has_grid=bool(grid or given.region_area),
        placed=placing.placed and not given.region_area, has_area=ground.has_area,
        reach=reader.reach, visit_column=long.visit if long else None,
        region_area=given.region_area, varying=long.varying if long else {},
        periods_guessed=given.periods is None and count_matrix.periods is not None, inputs=tuple(inputs),
    )  # fmt: skip
    warnings = (*reader.warnings, *checks.reading_checks(data), *_unused(data, reader, areas, grid))
    notes = [*layer.notes, *(grid.notes if grid else ()), *(animals.notes if animals else ())]
    return replace(data, warnings=warnings), [*notes, *reader.notes]


def _account(layer: Layer, reader: Reader, route: str | None) -> Input:
    if long := reader.long:
        return layer.as_input(
            "sites", counts=long.count, route_length=route, site=long.sites, visit=long.visit
        )
    counts = None if reader.animals else reader.count_columns
    return layer.as_input("sites", counts=counts, route_length=route, site=reader.site_column)


def _unused(
    data: SurveyData, reader: Reader, areas: sizes.SiteAreas, grid: Layer | None
) -> Iterator[Check]:
    given, cells, plane = reader.given, data.cells, data.plane
    if given.site_area is None:
        used = data.sizes * cells.usual_area if data.has_area else None
        yield from checks.unused_areas(data.table, "--site-area", used, plane, areas.from_distances)
    if grid and given.cell_area is None:
        used = cells.areas if data.has_area else None
        yield from checks.unused_areas(grid.table, "--cell-area", used, plane)
    rows = reader.long.rows if reader.long else data.table
    yield from unaccounted(rows, data.inputs[0], checks.meanings(data.count_matrix.protocol))
    if grid:
        yield from unaccounted(grid.table, data.inputs[1], checks.OF_CELLS)
    if reader.animals:
        yield from unaccounted(reader.animals, data.inputs[-1], checks.meanings("histories"))
