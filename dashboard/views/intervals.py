"""Every method's interval side by side, as a table that is also a chart."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape

import numpy as np

from dashboard.views.buttons import choice_button
from dashboard.views.palettes import BLUE, INK, method_colours
from dashboard.views.tables import scrolling_table
from estimators.contract.kind import Kind
from estimators.core.comparing import by_method
from estimators.core.figures import Figure
from estimators.core.formatting import number, percent
from estimators.core.results import Estimate, headline, is_occupancy, is_void


def compared_methods(kind: Kind, estimates: Mapping[str, Estimate], chosen: str) -> list[str]:
    """The chosen method beside the design-based one, or that beside the default."""
    other = (
        next(iter(estimates)) if chosen == kind.design_based_method else kind.design_based_method
    )
    return list(dict.fromkeys([chosen, other]))


def interval_table(
    kind: Kind,
    estimates: Mapping[str, Estimate],
    chosen: str,
    truth: float | None = None,
    only: Sequence[str] | None = None,
    choosable: bool = False,
) -> str:
    """HTML with a row for each method, and one for the design-based estimate.

    If they are `choosable`, each other method's name is a button whose choice is that method.
    """
    rows = by_method(estimates, chosen, kind.design_based_method)
    rows = {method: rows[method] for method in only or rows if method in rows}
    colours, scale = method_colours(kind.method_names), _Scale(*_extent([*rows.values()], truth))

    def name(method: str) -> str:
        words = kind.method.choices.get(method, kind.design_based)
        if choosable and method in estimates:
            return choice_button(method, words, method == chosen, "link")
        return escape(words)

    body = [
        f'<tr class="{"chosen" if method == chosen else ""}">'
        + scale.cells(name(method), row, colours[method], truth)
        + "</tr>"
        for method, row in rows.items()
    ]
    label = ""
    if truth is not None:
        clear_of_the_ends = np.clip(truth, *np.interp([0.2, 0.8], [0, 1], [scale.low, scale.high]))
        label = scale.placed("mark", float(clear_of_the_ends), f"truth {number(truth)}")
    head = (
        f'<th>Method</th><th class="bar"><div class="track">{label}</div></th>'
        f"<th>{escape(headline(estimates[chosen]).heading)}</th>"
        f"<th>{percent(estimates[chosen].level)} interval</th>"
    )
    return scrolling_table("forest", head, "".join(body))


def pin_table(estimates: Sequence[Estimate], names: Sequence[str], live: bool = False) -> str:
    """The same for runs that may differ in anything, their level too.

    With `live`, the first is the result on the page. Each other has a button that removes it.
    """
    figures, body = [headline(each) for each in estimates], []
    places = [is_occupancy(each) for each in estimates]
    alike = [
        figure
        for figure, of_places in zip(figures, places, strict=True)
        if (figure.unit, of_places) == (figures[0].unit, places[0])
    ]
    scale, mixed = _Scale(*_extent(alike, None)), len(alike) < len(figures)
    for place, (name, each) in enumerate(zip(names, estimates, strict=True), 0 if live else 1):
        label = escape(f"{place}. {name}" if place else f"Now. {name}")
        if is_occupancy(each):
            label += f" ({escape(each.noun)})"
        if is_void(each.warnings):
            label += " (not identified)"
        remove = choice_button(str(place - 1), "✕", look="link dismiss", name=f"Remove pin {place}")
        figure = headline(each)
        # Totals, densities and occupied cells cannot share a scale.
        colour = None if figure not in alike else BLUE if place else INK
        body.append(
            f'<tr class="{"" if place else "chosen"}">{scale.cells(label, figure, colour, with_unit=mixed)}'
            f'<td>{percent(each.level)}</td><td class="optional">{len(each.warnings)}</td>'
            f"<td>{remove if place else ''}</td></tr>"
        )
    heading = "Estimate" if mixed else escape(figures[0].heading)
    head = (
        f'<th>Run</th><th class="bar"></th><th>{heading}</th><th>Interval</th><th>Level</th>'
        '<th class="optional">Warnings</th><td></td>'
    )
    return scrolling_table("forest ruled pins", head, "".join(body))


@dataclass(frozen=True)
class _Scale:
    low: float
    high: float

    def at(self, value: float) -> float:
        return float(np.clip(100 * (value - self.low) / (self.high - self.low), 0, 100))

    def placed(self, mark: str, value: float, text: str = "") -> str:
        return f'<div class="{mark}" style="left:{self.at(value):.1f}%">{text}</div>'

    def cells(
        self,
        label: str,
        row: Figure,
        colour: str | None,
        truth: float | None = None,
        with_unit: bool = False,
    ) -> str:
        """`label` is HTML. Without a colour, the interval is not drawn."""
        ends = f"left:{self.at(row.lower):.1f}%;right:{100 - self.at(row.upper):.1f}%"
        marks = [
            "" if truth is None else self.placed("truth", truth),
            f'<div class="span" style="{ends}"></div>',
            self.placed("point", row.estimate),
            '<div class="beyond" style="left:0">◀</div>' if row.lower < self.low else "",
            '<div class="beyond" style="right:0">▶</div>' if row.upper > self.high else "",
        ]
        track = (
            f'<div class="track" style="color:{colour}" aria-hidden="true">{"".join(marks)}</div>'
        )
        value, _, interval = row.cells()
        return (
            f'<th scope="row">{label}</th><td class="bar">{track if colour else ""}</td>'
            f"<td>{value}{escape(row.per) if with_unit else ''}</td><td>{interval}</td>"
        )


def _extent(rows: list[Figure], truth: float | None) -> tuple[float, float]:
    """Wide enough for the usual intervals. One wild interval must not flatten the rest."""
    usual = 2.5 * float(np.median([row.upper - row.lower for row in rows]))
    ends = [
        end
        for row in rows
        for end in ((row.lower, row.upper) if row.upper - row.lower <= usual else (row.estimate,))
    ]
    ends += [] if truth is None else [truth]
    margin = 0.06 * (max(ends) - min(ends)) or 1
    return min(ends) - margin, max(ends) + margin
