"""Tables as HTML."""

from collections.abc import Sequence
from html import escape

from estimators.formatting import number, percent
from estimators.results import Estimate


def parts_table(estimate: Estimate, noun: str) -> list[list[str]]:
    rows = [
        [
            part["name"] + " ⚠" * bool(part.get("warning")),
            number(part["total"], 2),
            number(part["se"], 2),
            f"{number(part['lower'], 2)} to {number(part['upper'], 2)}",
        ]
        for part in estimate.parts
    ]
    return [[noun, "Total", "Standard error", f"{percent(estimate.level, 4)} interval"], *rows]


def table_html(table: Sequence[Sequence[str]]) -> str:
    if not table:
        return ""
    head = "".join(f"<th>{escape(cell)}</th>" for cell in table[0])
    body = "".join(
        f'<tr><th scope="row">{escape(first)}</th>'
        + "".join(f"<td>{escape(cell)}</td>" for cell in others)
        + "</tr>"
        for first, *others in table[1:]
    )
    whole = f'<table class="ruled"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'
    return f'<div class="scrolls">{whole}</div>'
