"""Each doubt about the files, beside the buttons that settle it; and the choices made so far."""

from collections.abc import Sequence
from functools import partial
from html import escape

from dashboard.state.analysis import Analysis
from dashboard.state.columns import label_of
from dashboard.state.decisions import Decisions
from dashboard.state.doubts import Doubt
from dashboard.views.messages import Wording
from dashboard.widgets.live_form import Markup
from estimators.analysis.options import BY

_HINTS = {
    "crs": "EPSG:32607", "region_area": "250 km2", "area": "0.96 ha", "strip_width": "400 m",
    "site_area": "3 ha", "cell_area": "1 km2", "breaks": "0,25,50m", "distance_unit": "m",
    "effort_unit": "km", "area_unit": "km2", "periods": "3,2,5",
}  # fmt: skip


def doubts_html(
    doubts: Sequence[Doubt], analysis: Analysis, decisions: Decisions, markup: Markup
) -> str:
    wording, html = Wording(analysis.kind.options), ""
    for doubt in doubts:
        controls = "".join(
            question(each.asks, analysis, decisions, markup)
            if each.asks
            else markup.button(each.label, partial(decisions.choose, each), key=repr(each.settings))
            for each in doubt.choices
        )
        if doubt.file:
            remove = partial(analysis.uploads.remove, [doubt.file])
            controls += markup.button("Remove this file", remove, key=f"Take out {doubt.file}")
        role = "alert" if doubt.level == "fault" else "note"
        html += (
            f'<div class="alert doubt {doubt.level}" role="{role}"><p>{wording(doubt.message)}</p>'
            + (f'<div class="row">{controls}</div>' if controls else "")
            + "</div>"
        )
    return html


def question(name: str, analysis: Analysis, decisions: Decisions, markup: Markup) -> str:
    """A menu or a field for a setting whose value only the user knows."""
    group = analysis.group_of(name)
    assert group is not None
    option, value = group.options[name], getattr(group, name)

    def answer(text: str) -> None:
        shown = option.choices.get(text, text) or "automatic"
        is_a_number = option.type is not str and text.replace(".", "", 1).isdigit()
        setting = float(text) if is_a_number else text or option.default
        decisions.make(f"{label_of(option)}: {shown}", {name: setting})

    written = "" if value is None else str(value)
    if not (option.choices or option.columns_of or option is BY):
        return markup.field(option.label, written, answer, _HINTS.get(name, ""))
    columns = (
        analysis.columns(option.columns_of) if option.columns_of else analysis.survey_columns()
    )
    values = (
        {"": "Choose…"}
        | dict(option.choices)
        | {c: c for c in [*columns, written] if c and not option.choices}
    )
    menu = markup.select(f"Choose: {option.label}", values.items(), written, answer)
    return f"<label>{escape(option.label)} {menu}</label>"


def decisions_html(decisions: Decisions, markup: Markup) -> str:
    if not (standing := decisions.standing):
        return ""
    labels = " · ".join(escape(decision.label) for decision in standing)
    about = f'aria-label="Undo: {escape(standing[-1].label)}"'
    undo = markup.button("Undo", decisions.undo, more=about)
    return f'<div class="row"><p class="taken"><b>Your choices</b> {labels}</p>{undo}</div>'
