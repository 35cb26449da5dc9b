"""Survey designs side by side."""

from collections.abc import Callable, Mapping, Sequence

from dashboard.views.tables import scrolling_table
from estimators.analysis.effort import Effort
from estimators.contract.pictures import Card, Chart, Series
from estimators.core.formatting import number, percent
from estimators.planning import Design


def design_table(designs: Mapping[str, Design], decline: float, alpha: float) -> str:
    """HTML with a row for each design. The first is the one in hand."""
    columns: dict[str, Callable[[Design], str]] = {
        "Animals": lambda design: number(design.setting.population),
        "Group": lambda design: number(design.setting.cluster_size),
        "Seen": lambda design: percent(design.setting.detection),
        "Region": lambda design: design.setting._length_text(design.setting._side),
        "Plot size": lambda design: design.setting._length_text(design._side),
        "Plots": lambda design: number(design.units),
        "Area counted": lambda design: percent(design.fraction, 2),
        "Cost": lambda design: number(design.cost),
        "CV": lambda design: percent(design.cv),
        "Power": lambda design: percent(design.power(decline, alpha), 2),
    }
    head = "".join(f"<th>{name}</th>" for name in ("Design", *columns))
    body = "".join(
        f'<tr class="{"chosen" if place == 0 else ""}"><th scope="row">{name}</th>'
        + "".join(f"<td>{cell(design)}</td>" for cell in columns.values())
        + "</tr>"
        for place, (name, design) in enumerate(designs.items())
    )
    return scrolling_table("ruled", head, body)


def effort_card(efforts: Sequence[Effort], enough: Effort | None) -> Card | None:
    """The CV against the effort, through this survey and the one that is planned."""
    if not efforts:
        return None
    ordered = sorted([*efforts, *filter(None, [enough])], key=lambda each: each.factor)
    series = [Series("line", [e.factor for e in ordered], [100 * e.cv for e in ordered], "grey")]
    marked = {"this survey": ("ink", next((e for e in efforts if e.factor == 1), None))}
    for label, (colour, effort) in {**marked, "the plan": ("blue", enough)}.items():
        if effort:
            series.append(
                Series("points", [effort.factor], [100 * effort.cv], colour, label, size=11)
            )
    chart = Chart("effort", "Times this survey's effort", "CV (%)", series, axes="from zero")
    return Card("What more effort buys", charts=[chart])
