"""Tables as HTML."""

from collections.abc import Sequence
from html import escape

from dashboard.views.buttons import choice_button
from estimators import kinds
from estimators.analysis.effort import floor_sentence, more_effort
from estimators.contract.fit import Fit
from estimators.core.figures import headline_of_row
from estimators.core.formatting import percent, rounded
from estimators.core.results import Estimate, headline


def parts_table(estimate: Estimate, noun: str) -> list[list[str]]:
    rows = [
        [
            part["name"] + (" ⚠" if part.get("warning") else ""),
            *headline_of_row(part).cells(),
        ]
        for part in estimate.parts
    ]
    return [
        [
            noun,
            headline(estimate).heading,
            "Standard error",
            f"{percent(estimate.level, 4)} interval",
        ],
        *rows,
    ]


def strata_html(estimate: Estimate) -> str:
    """What a survey without a map can say of where the animals are."""
    has_strata = estimate.parts and len(estimate.details.get("years", ())) < 2
    return table_html(parts_table(estimate, "Stratum")) if has_strata else ""


def table_html(
    table: Sequence[Sequence[str]], chosen: int | None = None, choosable: Sequence[bool] = ()
) -> str:
    """Rows are counted from under the heading. One that is `choosable` is a button, with that count."""
    if not table:
        return ""

    def name(place: int, words: str) -> str:
        if choosable and choosable[place]:
            return choice_button(str(place), words, look="link row")
        return escape(words)

    head = "".join(f"<th>{escape(cell)}</th>" for cell in table[0])
    body = "".join(
        ('<tr class="chosen">' if place == chosen else "<tr>")
        + f'<th scope="row">{name(place, first)}</th>'
        + "".join(f"<td>{escape(cell)}</td>" for cell in others)
        + "</tr>"
        for place, (first, *others) in enumerate(table[1:])
    )
    return scrolling_table("ruled choices" if choosable else "ruled", head, body)


def scrolling_table(classes: str, head: str, body: str) -> str:
    """`head` is the HTML of the headings, and `body` that of the rows."""
    table = f'<table class="{classes}"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'
    return f'<div class="scrolls">{table}</div>'


def effort_html(fit: Fit, estimate: Estimate) -> str:
    efforts, unit = (
        more_effort(fit, estimate),
        kinds.kind_of(fit).estimation().effort.units(estimate),
    )
    if not efforts:
        return '<p class="quiet">This survey gives no basis for that.</p>'
    widest = max(each.margin for each in efforts)
    names = {0.5: "Half", 1: "This survey", 2: "Twice"}
    lines = [(names.get(e.factor, f"{e.factor:g} times"), e.amount, e.margin) for e in efforts]
    if floor := estimate.corrections.cv:
        lines.append(("The floor", "any effort", floor * efforts[0].margin / efforts[0].cv))
    figure = headline(estimate)

    def reach(margin: float) -> str:
        value = margin * figure.estimate
        return rounded(value, value, whole=not figure.unit) + escape(figure.per)

    rows = "".join(
        f'<tr class="{"chosen" if name == names[1] else ""}">'
        f'<th scope="row">{name}</th><td>{escape(amount)}</td>'
        f'<td class="bar"><div class="margin" style="width:{100 * margin / widest:.0f}%"></div></td>'
        f"<td>± {percent(margin, 2)}</td>"
        f"<td>± {reach(margin)}</td></tr>"
        for name, amount, margin in lines
    )
    return (
        f'<p class="quiet small">Roughly how far the interval would reach, '
        f"with more or fewer {escape(unit)}. {floor_sentence(estimate)}</p>"
        f'<table class="forest ruled"><tbody>{rows}</tbody></table>'
    )
