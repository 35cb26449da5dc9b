"""The total and its standard error over numbers of coarse and fine knots, as a heat map of buttons."""

import numpy as np
import pandas as pd

from dashboard.views import theme
from estimators.core.formatting import number

_DIVERGING = ("#e9a36b", "#fae3cf", "#fafafa", "#d3e7f4", "#7db6dc")
_KEY = theme.legend(
    [
        theme.symbol_key(_DIVERGING[0], "■", "a standard error below the median total"),
        theme.symbol_key(_DIVERGING[-1], "■", "one above"),
    ]
)


def knot_grid(table: pd.DataFrame, current: tuple[int, int]) -> str:
    """`table` is that of `plots.knot_sensitivity`. A cell's choice is its two counts, as in "4 16"."""
    shift = ((table["total"] - table["total"].median()) / (table["se"].median() or 1)).clip(-1, 1)
    colours = theme.palette(_DIVERGING, power=1)
    rows: dict[int, str] = {}
    for cell, shade in zip(
        table.itertuples(), np.nan_to_num(127.5 * (shift + 1)).astype(int), strict=True
    ):
        rows[cell.coarse] = rows.get(cell.coarse, "") + (
            f'<td><button data-choice="{cell.coarse} {cell.fine}" style="background:{colours[shade]}" '
            f'aria-pressed="{str((cell.coarse, cell.fine) == current).lower()}" '
            f'title="{cell.coarse} coarse and {cell.fine} fine knots">'
            f"{number(cell.total)}{'*' if cell.reduced else ''}<br>± {number(cell.se, 2)}</button></td>"
        )
    head = "".join(f"<th>{count}</th>" for count in table["fine"].unique())
    body = "".join(f'<tr><th scope="row">{count}</th>{cells}</tr>' for count, cells in rows.items())
    return (
        f'<table class="heat"><thead><tr><th>Coarse ↓ Fine →</th>{head}</tr></thead>'
        f"<tbody>{body}</tbody></table>{_KEY}"
    )
