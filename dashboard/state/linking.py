"""The Estimate page's settings in the address. Nothing of a visitor's own files goes there."""

from typing import Any

from dashboard.state.address import Address, changed
from dashboard.state.analysis import Analysis
from dashboard.state.settings import Settings
from dashboard.state.workspace import KIND, SOURCE, Workspace

_DRAWN, _MOST_DRAWN = "unit.", 20


def linked_workspace(address: Address) -> Workspace:
    """One that opens as the link says, and keeps the address up to date."""
    address.take("", start := Settings.from_options([KIND, SOURCE]))
    workspace = Workspace(**start.values())
    analysis = workspace.analysis
    if start.source != "upload":
        with analysis.one_refit():
            earlier = {group: address.take(prefix, group) for prefix, group in _groups(analysis)}
            analysis.drawn = dict(list(address.take_all(_DRAWN).items())[:_MOST_DRAWN])
        _fall_back_if_refused(analysis, earlier, address)
    watched: set[str] = set()

    def follow() -> None:
        if (current := workspace.analysis).kind.name not in watched:
            watched.add(current.kind.name)
            current.param.watch(lambda _: address.write(), "drawn")
            for _, group in _groups(current):
                group.on_change(address.write)
        address.write()

    workspace.param.watch(lambda _: follow(), "analysis")
    workspace.choice.on_change(address.write)
    address.add(lambda: _settings(workspace))
    follow()
    return workspace


def _groups(analysis: Analysis) -> list[tuple[str, Settings]]:
    return [
        ("sim.", analysis.design),
        ("", analysis.model),
        ("", analysis.interval),
        ("map.", analysis.view),
    ]


def _settings(workspace: Workspace) -> dict[str, Any]:
    choice, analysis = workspace.choice, workspace.analysis
    found = {
        name: value for name, value in changed("", choice, {}).items() if name in ("kind", "source")
    }
    if choice.source == "upload" or analysis.kind.name != choice.kind:
        return found
    for prefix, group in _groups(analysis):
        found |= changed(
            prefix, group, analysis.usual_model(choice.source) if group is analysis.model else {}
        )
    # A link must not make its reader's browser call another host.
    found.pop("map.background", None)
    return found | {_DRAWN + name: shape for name, shape in analysis.drawn.items()}


def _fall_back_if_refused(
    analysis: Analysis, earlier: dict[Settings, dict[str, Any]], address: Address
) -> None:
    """Some values, such as a covariate's name, show themselves to be bad only in the fit."""
    analysis.view.background = "plain"
    pending = [group for group in (analysis.model, analysis.design) if earlier[group]]

    def judge(_: object = None) -> None:
        if analysis.busy or not pending:
            return
        simulated = analysis.choice.source == "example"
        problem = analysis.model_problem or (analysis.survey_problem if simulated else "")
        groups = pending.copy()
        pending.clear()
        if problem:
            address.note(f"Its settings do not work, so the usual ones are shown. {problem}")
            with analysis.one_refit():
                for group in groups:
                    group.param.update(earlier[group])

    analysis.param.watch(judge, "busy")
    judge()
