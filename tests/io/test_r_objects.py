"""What R users save besides plain data frames."""

import numpy as np
import pandas as pd
import pytest
import shapely

from estimators.io.files import read_file
from tests.io import r_writer as r

NUMBERS = np.array([1.0, 2.0])
SQUARE = [[0, 0], [0, 10], [10, 10], [10, 0], [0, 0]]
UTM = r.classed(None, "CRS", projargs=["+proj=utm +zone=32 +datum=WGS84"])


def only_table(tmp_path, thing):
    (table,) = read_file(r.rds(tmp_path / "a.rds", thing))
    return table


def test_times_are_those_of_their_own_zone(tmp_path):
    midnights = pd.to_datetime(["2023-01-01", "2023-07-01"])
    seconds = np.array([moment.timestamp() for moment in midnights.tz_localize("Europe/Berlin")])
    parts = {"sec": 0, "min": 0, "hour": 0, "mday": 1, "mon": [0, 6], "year": 123}
    columns = {
        "ct": r.classed(seconds, "POSIXct", "POSIXt", tzone=["Europe/Berlin"]),
        "lt": r.named({n: np.full(2, own) for n, own in parts.items()}, "POSIXlt", "POSIXt"),
        "nowhere": r.classed(seconds, "POSIXct", "POSIXt", tzone=[""]),
    }
    table = only_table(tmp_path, r.data_frame(columns, 2))
    assert table.frame["ct"].tolist() == table.frame["lt"].tolist() == midnights.tolist()
    assert "read in UTC" in table.notes[0]


@pytest.mark.parametrize(("symbols", "unit"), [(["ha"], "ha"), (["km", "km"], "km2")])
def test_a_column_keeps_its_unit(tmp_path, symbols, unit):
    units = r.named({"numerator": symbols, "denominator": []}, "symbolic_units")
    columns = {"area": r.classed(NUMBERS, "units", units=units), "count": NUMBERS}
    table = only_table(tmp_path, r.data_frame(columns, 2))
    assert (table.area_unit("area"), table.area_unit("count")) == (unit, None)


def test_a_workspace_may_hold_functions_and_models(tmp_path):
    frame = r.data_frame({"count": NUMBERS}, 2)
    model = r.named({"model": frame, "call": r.FUNCTION}, "lm")
    (table,) = read_file(r.rdata(tmp_path / "a.RData", f=r.FUNCTION, photos=frame, fit=model))
    assert (table.part, table.numbers("count").tolist()) == ("photos", [1, 2])


def test_a_bare_geometry_is_a_layer(tmp_path):
    polygon = r.classed((r.matrix(SQUARE),), "XY", "POLYGON", "sfg")
    table = only_table(tmp_path, r.classed((polygon,), "sfc_POLYGON", "sfc"))
    assert table.frame.area.tolist() == [100]


def test_sp_polygons_keep_their_holes_and_their_system(tmp_path):
    def ring(scale, shift, hole):
        corners = r.matrix(np.array(SQUARE) * scale + shift)
        slots = {"coords": corners, "hole": np.array([hole]), "area": np.array([100.0 * scale**2])}
        return r.classed(None, "Polygon", **slots)

    island_in_a_lake = ring(0.1, 3, False), ring(1, 0, False), ring(0.5, 2, True)
    polygons = (r.classed(None, "Polygons", Polygons=island_in_a_lake),)
    data = r.data_frame({"name": ["Bay"]}, 1)
    layer = r.classed(
        None, "SpatialPolygonsDataFrame", polygons=polygons, data=data, proj4string=UTM
    )
    frame = only_table(tmp_path, layer).frame
    assert (frame.area.tolist(), frame["name"].tolist()) == ([100 - 25 + 1], ["Bay"])
    assert frame.crs.to_epsg() == 32632


def test_sp_points_lines_and_grids(tmp_path):
    corners = r.matrix([[0, 0], [3, 4]])
    data = {"data": r.data_frame({"count": NUMBERS}, 2), "proj4string": UTM}
    points = r.classed(None, "SpatialPointsDataFrame", coords=corners, **data)
    assert only_table(tmp_path, points).frame.geometry.y.tolist() == [0, 4]
    line = r.classed(None, "Lines", Lines=(r.classed(None, "Line", coords=corners),))
    lines = r.classed(None, "SpatialLinesDataFrame", lines=(line, line), **data)
    assert only_table(tmp_path, lines).frame.length.tolist() == [5, 5]
    topology = {"cellcentre.offset": NUMBERS, "cellsize": NUMBERS, "cells.dim": np.array([1, 2])}
    cells = r.classed(
        None, "SpatialGridDataFrame", grid=r.classed(None, "GridTopology", **topology), **data
    )
    assert shapely.get_coordinates(only_table(tmp_path, cells).frame.geometry).tolist() == [
        [1, 4],
        [1, 2],
    ]


def test_a_matrix_in_a_data_frame_gives_a_column_each(tmp_path):
    table = only_table(tmp_path, r.data_frame({"y": r.matrix([[1, 2], [3, 4]])}, 2))
    assert table.frame.to_dict("list") == {"y.1": [1, 3], "y.2": [2, 4]}
