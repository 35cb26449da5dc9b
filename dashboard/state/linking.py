"""The pages' settings in the address. Nothing of a visitor's own files goes there."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from dashboard.state.address import Address, changed
from dashboard.state.analysis import Analysis
from dashboard.state.comparison import Comparison
from dashboard.state.plan_options import BASIS, FROM_SURVEY
from dashboard.state.settings import Settings
from dashboard.state.workspace import KIND, SOURCE, Workspace

if TYPE_CHECKING:
    from dashboard.state.plan import Plan

_DRAWN, MOST_DRAWN = "unit.", 20


def linked_workspace(address: Address) -> Workspace:
    """One that opens as the link says, and keeps the address up to date."""
    address.take("", start := Settings.from_options([KIND, SOURCE]))
    workspace = Workspace(**start.values())
    analysis = workspace.analysis
    if start.source != "upload":
        with analysis.one_refit():
            earlier = {group: address.take(prefix, group) for prefix, group in _groups(analysis)}
            analysis.drawn = dict(list(address.take_all(_DRAWN).items())[:MOST_DRAWN])
        _fall_back_if_refused(workspace, earlier, address)
    address.keep("show.", workspace.display)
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
        ("", analysis.what_if),
        ("map.", analysis.view),
        ("map.", analysis.mapped),
    ]


def _settings(workspace: Workspace) -> dict[str, Any]:
    choice, analysis = workspace.choice, workspace.analysis
    found = {
        name: value for name, value in changed("", choice, {}).items() if name in ("kind", "source")
    }
    if choice.source == "upload" or analysis.kind.name != choice.kind:
        return found
    usual = {
        analysis.model: analysis.sources.usual_model(choice.source),
        analysis.interval: analysis.sources.usual_interval(choice.source),
    }
    for prefix, group in _groups(analysis):
        found |= changed(prefix, group, usual.get(group, {}))
    # A link must not make its reader's browser call another host.
    found.pop("map.background", None)
    drawn = list(analysis.drawn.items())[:MOST_DRAWN]
    return found | {_DRAWN + name: shape for name, shape in drawn}


def _fall_back_if_refused(
    workspace: Workspace, earlier: dict[Settings, dict[str, Any]], address: Address
) -> None:
    """Some values, such as a covariate's name, show themselves to be bad only in the fit."""
    analysis = workspace.analysis
    analysis.view.background = "plain"
    pending = [group for group in (analysis.model, analysis.design) if earlier[group]]
    workspace.awaiting_link = bool(pending)

    def judge(_: object = None) -> None:
        if analysis.busy:
            return
        simulated = analysis.choice.source == "example"
        problem = analysis.model_problem or (analysis.survey_problem if simulated else "")
        groups = pending.copy()
        pending.clear()
        if not (problem and groups):
            workspace.awaiting_link = False
        else:
            address.note(f"Its settings do not work, so the usual ones are shown. {problem}")
            with analysis.one_refit():
                for group in groups:
                    group.param.update(earlier[group])

    analysis.param.watch(judge, "busy")
    workspace.param.watch(lambda _: setattr(workspace, "awaiting_link", False), "analysis")
    judge()


def link_comparison(address: Address, comparison: Comparison) -> None:
    for settings in (comparison.simulated, comparison.interval):
        address.keep("compare.", settings)
    address.take("compare.", comparison.ends)
    comparison.ends.on_change(address.write)
    # The ends are names of surveys, which may come from a visitor's files.
    choice = comparison.workspace.choice
    address.add(
        lambda: {} if choice.source == "upload" else changed("compare.", comparison.ends, {})
    )


def link_plan(address: Address, plan: "Plan", implies_guesses: Callable[[], bool]) -> None:
    """A link that does not name its basis means guesses if it `implies_guesses`, or sets any value.

    Only what the visitor changed goes in a link. The survey's own figures are worked out again.
    """
    plan.follows = not (implies_guesses() or address.names_any("plan."))
    address.take("plan.", basis := Settings.from_options([BASIS]))
    if named := getattr(basis, BASIS.name):
        plan.follows = named == "survey"
    if address.take_all("plan.region_file"):
        address.note(
            "Its plan was for a region in someone's own file, which a link cannot hold. "
            "Drop that file on the Plan page, to get the same plan."
        )
    groups = (plan.animals, plan.survey, plan.power, plan.drawing)
    for settings in groups:
        # A value that equals the usual one still stands in place of the survey's.
        given = address.take("plan.", settings)
        plan.changed.update(
            {name: getattr(settings, name) for name in given if name in FROM_SURVEY}
        )
        settings.on_change(address.write)
    plan.param.watch(lambda *_: address.write(), ["follows", "own_region", "answer"])

    def values() -> dict[str, Any]:
        found = {
            name: value
            for settings in groups
            for name, value in changed("", settings, {}).items()
            if name not in FROM_SURVEY
        }
        if not (plan.follows and plan.workspace.choice.source == "upload"):
            found |= plan.changed
        if plan.own_region and "region_size" not in plan.changed:
            found["region_file"] = "left-out"
        if plan.follows or not (found or implies_guesses()):
            found = {BASIS.name: "survey" if plan.follows else "guesses", **found}
        return {f"plan.{name}": value for name, value in found.items()}

    address.add(values)
