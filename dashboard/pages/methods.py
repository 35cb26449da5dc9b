"""The card of the chosen method's interval, with the other methods one click away."""

from dashboard.state.analysis import Analysis
from dashboard.state.settings import Settings
from dashboard.views.buttons import choice_button
from dashboard.views.intervals import compared_methods, interval_table
from dashboard.widgets import boxes


class MethodsCard:
    def __init__(self, analysis: Analysis, display: Settings) -> None:
        self._analysis, self._display = analysis, display
        self._truth: float | None = None
        self._switch, self._table = boxes.text(), boxes.text()
        self._switch.on_choice, self._table.on_choice = self._toggle, self._choose
        self.layout = boxes.card("Do other methods agree?", self._table, tools=(self._switch,))
        display.param.watch(lambda _: self.show(self._truth), "methods")

    def show(self, truth: float | None) -> None:
        analysis, every = self._analysis, self._display.methods == "all"
        kind, estimates, chosen = analysis.kind, analysis.estimates, analysis.estimate.method
        compared = compared_methods(kind, estimates, chosen)
        self._truth = truth
        is_alone = len(estimates) == 1 and compared == [chosen]
        self.layout.visible = truth is not None or not is_alone
        self._switch.visible = bool(set(estimates) - set(compared))
        self._switch.html = choice_button("all", f"All {len(estimates)} methods", every)
        only = None if every else compared
        self._table.html = interval_table(kind, estimates, chosen, truth, only, choosable=True)

    def _toggle(self, _: str) -> None:
        self._display.methods = "chosen" if self._display.methods == "all" else "all"

    def _choose(self, method: str) -> None:
        analysis = self._analysis
        if method in analysis.estimates:
            setattr(analysis.interval, analysis.kind.method.name, method)
