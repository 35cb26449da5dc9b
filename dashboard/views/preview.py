"""A look at uploaded tables: their rows, the columns in use, their problems and their places."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape

import geopandas as gpd
import pandas as pd
import shapely

from dashboard.views.messages import Wording
from estimators.core.errors import InputError
from estimators.io.layer import Layer, located
from estimators.io.problems import Problem
from estimators.io.table import Table

_FIRST_ROWS, _MOST_PROBLEMS, _MOST_COLUMNS, _MOST_SHAPES = 4, 100, 40, 50_000


def rows_html(
    table: Table, uses: Mapping[str, str], problems: Sequence[Problem], wording: Wording
) -> str:
    """Rows with problems, and then the first few. The columns in `uses` come first, with their labels."""
    frame, words = table.frame, {}  # type: ignore[var-annotated]
    for problem in problems:
        words.setdefault(problem.row, []).append(problem.words)
    faulty = {(problem.row, problem.column) for problem in problems}
    columns = sorted(table.columns, key=lambda name: name not in uses)[:_MOST_COLUMNS]
    rows = dict.fromkeys([*list(words)[:_MOST_PROBLEMS], *frame.index[:_FIRST_ROWS]])
    head = "<th>Row</th>" + ('<th class="problem">Problem</th>' if words else "")
    for name in columns:
        use = f"<small>{escape(uses[name])}</small>" if name in uses else ""
        head += f'<th class="{"used" if use else ""}">{use}{escape(name[:40])}</th>'
    body = ""
    for row in rows:
        body += f'<tr><th scope="row">{escape(str(row))}</th>'
        if words:
            body += f'<td class="problem">{wording(" ".join(words.get(row, ())))}</td>'
        for name in columns:
            look = "faulty" if (row, name) in faulty else "used" if name in uses else ""
            body += f'<td class="{look}">{_cell(frame.at[row, name]) if row in frame.index else ""}</td>'
        body += "</tr>"
    more = f'<p class="quiet small">The first {_MOST_PROBLEMS} rows with a problem are shown.</p>'
    return (
        f'<div class="scrolls preview" tabindex="0"><table class="ruled"><thead><tr>{head}</tr></thead>'
        f"<tbody>{body}</tbody></table></div>{more if len(words) > _MOST_PROBLEMS else ''}"
    )


def sketch_html(tables: Iterable[Table], x: str | None, y: str | None) -> str:
    from dashboard.report.maps import sketch_image

    layers = [layer for table in tables if (layer := places_of(table, x, y))]
    if not layers:
        return '<p class="quiet small">No positions were found, so there is no map.</p>'
    crs = next((layer.crs for layer in layers if layer.crs), None)
    shapes = {}
    for layer in layers:
        kept = layer.shapes[~shapely.is_missing(layer.shapes)]
        kept = kept[:: 1 + len(kept) // _MOST_SHAPES]
        if layer.crs and crs and layer.crs.geodetic_crs and crs.geodetic_crs:
            kept = gpd.GeoSeries(kept, crs=layer.crs).to_crs(crs).to_numpy()
        if len(kept := kept[abs(shapely.bounds(kept)).max(axis=1) < 1e12]):
            shapes[layer.name] = kept
    return sketch_image(shapes, bool(crs and crs.is_geographic)) if shapes else ""


def places_of(table: Table, x: str | None, y: str | None) -> Layer | None:
    try:
        return located(table, *((x, y) if x and y and len(table.matching([x, y])) == 2 else ()))
    except InputError:
        return None


def _cell(value: object) -> str:
    if isinstance(value, float):
        return "" if value != value else f"{value:.8g}"
    return "" if value is None or value is pd.NA else escape(str(value)[:40])
