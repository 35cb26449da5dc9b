"""Which columns of a table hold its rows' positions."""

import re

from estimators.io.names import key
from estimators.io.table import Table

DEGREE_PAIRS = [
    *((east, "lat") for east in ("lon", "long", "lng")),
    ("longitude", "latitude"),
    ("decimallongitude", "decimallatitude"),
]
_PLANAR_PAIRS = [("x", "y"), ("easting", "northing"), ("east", "north")]
_LOCAL_PAIRS = [
    ("longitud", "latitud"),
    ("länge", "breite"),
    ("längengrad", "breitengrad"),
    ("lengtegraad", "breedtegraad"),
    ("lengdegrad", "breddegrad"),
    ("longitudine", "latitudine"),
    ("rechtswert", "hochwert"),
    ("utm_e", "utm_n"),
]
_AXIS_WORD = r"(coord(inate)?s?|koord|pos(ition)?|utm|cent(er|re|roid)?|mid|loc|point|proj|k?m)+"


def coordinate_columns(table: Table) -> tuple[str, str] | None:
    """The east and the north column. Degrees come first, because they say where on Earth they are."""
    pairs = [*DEGREE_PAIRS, *_PLANAR_PAIRS]
    for pair in (*pairs, *_LOCAL_PAIRS):
        if len(found := table.matching(pair)) == 2:
            return found[0], found[1]
    # Names that differ in that one word alone, such as POINT_X and POINT_Y.
    for east, north in pairs:
        word = re.compile(rf"(?<![a-z]){east}(?![a-z])", re.IGNORECASE)
        for column in filter(word.search, table.columns):
            if found := table.matching([word.sub(north, column)]):
                return column, found[0]
    # Run together, such as centrlon and centrlat, or xcoords and ycoords.
    for column in table.columns:
        name = key(column)
        north = re.sub(r"lon(g(itude)?)?", lambda word: "latitude" if word[2] else "lat", name)
        if re.fullmatch(f"x{_AXIS_WORD}|{_AXIS_WORD}x|(utm|coords?)east(ing)?", name):
            north = name.replace("x", "y").replace("east", "north")
        if north != name and (found := table.matching([north])):
            return column, found[0]
    return None
