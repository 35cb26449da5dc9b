"""GPX files from a GPS unit: a layer each for the tracks, the routes and the waypoints."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element

import geopandas as gpd
import pandas as pd
import shapely

from estimators.core.errors import InputError
from estimators.io.formats import markup
from estimators.io.formats.text import decoded
from estimators.io.table import Table, stored_tables
from estimators.spatial.projection import LONGITUDE_LATITUDE

SUFFIXES = (".gpx",)
_NOT_COLUMNS = ("trkseg", "rtept", "link")


def read_gpx(path: Path) -> list[Table]:
    text, notes = decoded(path.read_bytes(), path.name)
    try:
        root = markup.parse(text, path.name)
        layers = {
            "tracks": [
                (track, _line(track.findall("trkseg"), "trkpt")) for track in root.findall("trk")
            ],
            "routes": [(route, _line([route], "rtept")) for route in root.findall("rte")],
            "waypoints": [(point, shapely.Point(_place(point))) for point in root.findall("wpt")],
        }
    except InputError:
        raise
    except (KeyError, ValueError):
        raise InputError(
            f"{path.name}: this is not a readable GPX file. It may be damaged or cut short: "
            "export it again."
        ) from None
    if not (layers := {name: features for name, features in layers.items() if features}):
        raise InputError(f"{path.name} holds no track, route or waypoint.")
    frames = {}
    for layer, features in layers.items():
        columns = pd.DataFrame([_fields(element) for element, _ in features], dtype="str")
        shapes = [shape for _, shape in features]
        frames[layer] = gpd.GeoDataFrame(columns, geometry=shapes, crs=LONGITUDE_LATITUDE)
    return [replace(table, notes=tuple(notes)) for table in stored_tables(frames, path.name)]


def _place(point: Element) -> tuple[float, float]:
    return float(point.attrib["lon"]), float(point.attrib["lat"])


def _line(segments: Iterable[Element], point_tag: str) -> shapely.Geometry | None:
    """The ground between two segments was not recorded, and is no part of the line."""
    parts = [[*map(_place, segment.findall(point_tag))] for segment in segments]
    parts = [part for part in parts if len(part) > 1]
    if len(parts) == 1:
        return shapely.LineString(parts[0])
    return shapely.MultiLineString(parts) if parts else None


def _fields(feature: Element) -> dict[str, str]:
    """Such as `name` and `desc`, and the fields that a GIS saves among the extensions."""
    leaves = (leaf for child in feature if child.tag not in _NOT_COLUMNS for leaf in child.iter())
    return {
        leaf.tag: (leaf.text or "").strip()
        for leaf in leaves
        if not len(leaf) and leaf.tag not in ("extensions", "geometry")
    }
