"""A sheet from the data explorer of Distance for Windows: layers side by side, under several header rows."""

import re

import pandas as pd

from estimators.io.formats.headers import Header, Lines, is_number
from estimators.spatial import units

_LAYERS = re.compile(
    r"study area|global|region|stratum|(line|point) transect|observation", re.IGNORECASE
)
_MOST_ROWS = 5


def explorer_header(lines: Lines) -> Header | None:
    """Columns are named as in its own exports: `Line transect!Line length`."""
    numbered = list(lines)[: _MOST_ROWS + 1]
    if len(numbered) < 3:
        return None
    layers, fields = lines[numbered[0]], lines[numbered[1]]
    named = {layer.casefold() for layer in layers if layer}
    if "observation" not in named or len(named) < 2 or not all(map(_LAYERS.fullmatch, named)):
        return None
    rows = numbered[: next((p for p, n in enumerate(numbered) if any(map(is_number, lines[n]))), 0)]
    if len(rows) < 2 or not all(fields):
        return None
    names = [
        f"{next(filter(None, layers[place::-1]), '')}!{field}" for place, field in enumerate(fields)
    ]
    below = [lines[number] for number in rows[2:]]
    found = [
        next(
            filter(None, (units.named(cells[place].replace("nautmi", "nmi")) for cells in below)),
            "",
        )
        for place in range(len(names))
    ]
    return Header(names, found, tuple(rows))


def filled_down(frame: pd.DataFrame) -> pd.DataFrame:
    """A stratum or a transect is written once, beside the first of its observations."""
    frame = frame.copy()
    layers = frame.columns.str.partition("!").get_level_values(0)
    for layer in layers.unique()[:-1]:
        cells = frame.loc[:, layers == layer]
        continues = (cells == "").all(axis=1)
        frame.loc[:, layers == layer] = cells.mask(continues, axis=0).ffill().fillna("")
    return frame
