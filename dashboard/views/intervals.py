"""Every method's interval side by side, as a table that is also a chart."""

from collections.abc import Mapping
from html import escape

import numpy as np

from dashboard.views.palettes import method_colours
from estimators.formatting import number, percent
from estimators.kinds import Kind
from estimators.results import Estimate, Interval


def interval_table(
    kind: Kind,
    estimates: Mapping[str, Estimate],
    chosen: str,
    truth: float | None = None,
) -> str:
    """HTML with a row for each method, and one for the design-based estimate."""
    rows: dict[str, Estimate | Interval] = {**estimates}
    rows.setdefault(kind.design_based_method, estimates[chosen].design_based)
    labels, colours = kind.method.choices, method_colours(kind.method_names)
    low, high = _extent([*rows.values()], truth)

    def at(value: float) -> float:
        return float(np.clip(100 * (value - low) / (high - low), 0, 100))

    def placed(mark: str, value: float, text: str = "") -> str:
        return f'<div class="{mark}" style="left:{at(value):.1f}%">{text}</div>'

    body = []
    for method, row in rows.items():
        marks = [
            "" if truth is None else placed("truth", truth),
            f'<div class="span" style="left:{at(row.lower):.1f}%;right:{100 - at(row.upper):.1f}%"></div>',
            placed("point", row.total),
            '<div class="beyond" style="left:0">◀</div>' * (row.lower < low),
            '<div class="beyond" style="right:0">▶</div>' * (row.upper > high),
        ]
        track = f'<div class="track" style="color:{colours[method]}">{"".join(marks)}</div>'
        body.append(
            f'<tr class="{"chosen" * (method == chosen)}">'
            f'<th scope="row">{escape(labels.get(method, kind.design_based))}</th>'
            f'<td class="bar">{track}</td><td>{number(row.total, 2)}</td>'
            f"<td>{number(row.lower, 2)} to {number(row.upper, 2)}</td></tr>"
        )
    label = ""
    if truth is not None:
        clear_of_the_ends = float(np.clip(truth, *np.interp([0.2, 0.8], [0, 1], [low, high])))
        label = placed("mark", clear_of_the_ends, f"truth {number(truth)}")
    head = (
        f'<th>Method</th><th class="bar"><div class="track">{label}</div></th><th>Total</th>'
        f"<th>{percent(estimates[chosen].level)} interval</th>"
    )
    table = f'<table class="forest"><thead><tr>{head}</tr></thead><tbody>{"".join(body)}</tbody></table>'
    return f'<div class="scrolls">{table}</div>'


def _extent(rows: list[Estimate | Interval], truth: float | None) -> tuple[float, float]:
    """Wide enough for the usual intervals. One wild interval must not flatten the rest."""
    usual = 2.5 * float(np.median([row.upper - row.lower for row in rows]))
    ends = [
        end
        for row in rows
        for end in ((row.lower, row.upper) if row.upper - row.lower <= usual else (row.total,))
    ]
    ends += [] if truth is None else [truth]
    margin = 0.06 * (max(ends) - min(ends)) or 1
    return min(ends) - margin, max(ends) + margin
