"""A look at uploaded tables: their rows, the columns in use, their problems and their places."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape

import geopandas as gpd
import pandas as pd
import shapely

from dashboard.views.messages import Wording
from estimators.analysis.outlining import positions_of
from estimators.io.problems import Problem
from estimators.io.table import Table

_EXAMPLES, _MOST_PROBLEMS, _MOST_COLUMNS, _MOST_SHAPES = 4, 100, 40, 50_000
_ROWS_FOR_EXAMPLES = 200


def rows_html(
    table: Table, uses: Mapping[str, str], problems: Sequence[Problem], wording: Wording
) -> str:
    """The rows with problems. The columns in `uses` come first, with their labels."""
    frame, words = table.frame, {}  # type: ignore[var-annotated]
    for problem in problems:
        words.setdefault(problem.row, []).append(problem.words)
    faulty = {(problem.row, problem.column) for problem in problems}
    columns = sorted(table.columns, key=lambda name: name not in uses)[:_MOST_COLUMNS]
    rows = list(words)[:_MOST_PROBLEMS]
    head = '<th>Row</th><th class="problem">Problem</th>'
    for name in columns:
        use = f"<small>{escape(uses[name])}</small>" if name in uses else ""
        head += f'<th class="{"used" if use else ""}">{use}{escape(name[:40])}</th>'
    body = ""
    for row in rows:
        body += f'<tr><th scope="row">{escape(str(row))}</th>'
        body += f'<td class="problem">{wording(" ".join(words[row]))}</td>'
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

    layers = [layer for table in tables if (layer := positions_of(table, x, y))]
    if not layers:
        return ""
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


def first_values(table: Table, column: str) -> str:
    """The first few that differ, since most counts are 0."""
    cells = dict.fromkeys(map(_cell, table.frame[column].head(_ROWS_FOR_EXAMPLES)))
    return ", ".join([cell.strip() or "(blank)" for cell in cells][:_EXAMPLES])


def _cell(value: object) -> str:
    if isinstance(value, float):
        return "" if value != value else f"{value:.8g}"
    return "" if value is None or value is pd.NA else escape(str(value)[:40])
