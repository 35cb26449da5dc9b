"""A card whose handles, rows and buttons change the model's settings."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from dashboard.state.analysis import Analysis
from dashboard.state.fitting import Result
from dashboard.views.buttons import choice_button
from dashboard.views.cards import CardView
from dashboard.views.messages import Wording
from dashboard.views.tables import table_html
from dashboard.widgets import boxes
from dashboard.widgets.handles import HandleField, value_of
from estimators.contract.handles import Handles
from estimators.contract.pictures import Card

_EDITS = {
    "cut": Handles.cut,
    "split": Handles.split,
    "join": Handles.joined,
    "whole": Handles.whole,
}


class LiveCardView(CardView):
    def __init__(self, analysis: Analysis, wording: Wording, name: str, classes: str = "") -> None:
        self._field, self._buttons, self._refusal = HandleField(), boxes.text(), boxes.text()
        super().__init__(name, classes, over=(self._field,), under=(self._buttons, self._refusal))
        self._analysis, self._wording = analysis, wording
        self._card: Card | None = None
        self._result: Result | None = None
        """That which the card is of. A page draws its cards a moment after the result comes."""
        self._drawn: Card | None = None
        self._handles: Handles | None = None
        """Where the visitor has put them, which may be ahead of the fit."""
        self._unsent: Mapping[str, Any] | None = None
        self._writing = False
        self._table.on_choice, self._buttons.on_choice = self._take_row, self._press
        self._field.param.watch(self._dragged, "value")
        analysis.param.watch(self._catch_up, "busy")
        analysis.model.param.watch(self._keep_in_step, list(analysis.model.options))

    @property
    def _held(self) -> bool:
        return bool(self._field.value and self._field.value["held"])

    def show(self, card: Card | None) -> None:
        self._card, self._result = card, self._analysis.result
        self._draw()
        if not (card and card.handles and (self._held or self._analysis.busy)):
            self._place(card.handles if card else None)

    def _draw(self) -> None:
        card = self._card
        if card and card.handles and self._held and self._drawn and self._drawn.handles:
            # The axis holds still under the pointer.
            chart = replace(card.charts[0], x_limits=self._drawn.charts[0].x_limits)
            card = replace(card, charts=[chart])
        self._drawn = card
        super().show(card)
        if card and card.handles:
            self._field.describe(card.charts[0])

    def _table_html(self, card: Card) -> str:
        if not card.choices:
            return super()._table_html(card)
        return table_html(card.table, card.chosen, [each is not None for each in card.choices])

    def _place(self, handles: Handles | None) -> None:
        self._handles, self._writing = handles, True
        try:
            self._field.value = handles and value_of(handles)
        finally:
            self._writing = False
        self._show_buttons()

    def _show_buttons(self) -> None:
        labels, handles = {}, self._handles
        if handles and len(handles.at) == 2 and not handles.stops:
            labels["cut"] = "Group into classes"
        elif handles:
            labels = {"split": "Add a class", "join": "Remove a class", "whole": handles.uncut}
            labels = {key: text for key, text in labels.items() if _EDITS[key](handles) != handles}
        labels |= {label: label for label in (self._card.offers if self._card else ())}
        buttons = "".join(choice_button(key, text) for key, text in labels.items())
        classes = "line handled" if handles else "line"
        self._buttons.html = f'<div class="{classes}">{buttons}</div>' if buttons or handles else ""

    def _dragged(self, event: Any) -> None:
        if self._writing or not (self._handles and event.new):
            return
        at, (start, end) = ([float(each) for each in event.new[key]] for key in ("at", "ends"))
        self._move(self._handles.moved(at, start, end))

    def _press(self, choice: str) -> None:
        if self._handles and choice in _EDITS:
            self._move(_EDITS[choice](self._handles))
        elif self._card and choice in self._card.offers:
            self._try(self._card.offers[choice])

    def _take_row(self, choice: str) -> None:
        choices = dict(enumerate(self._card.choices if self._card else ()))
        if settings := choices.get(int(choice)):
            self._try(settings)

    def _move(self, handles: Handles) -> None:
        self._handles = handles
        if not self._held:
            self._place(handles)
        self._try(handles.settings())

    def _try(self, settings: Mapping[str, Any]) -> None:
        """A fit under way is left to finish, since a steady drag would otherwise cancel every one."""
        self._unsent = {**(self._unsent or {}), **settings}
        self._catch_up()

    def _catch_up(self, *_: Any) -> None:
        analysis = self._analysis
        if analysis.busy:
            self._refusal.html = ""
            return
        if not (self._handles or self._unsent):
            return
        settings, self._unsent = self._unsent, None
        if settings and not analysis.stale:
            analysis.try_model(settings, self._refused)
        if not (analysis.busy or self._held) and self._result is analysis.result:
            self.show(self._card)

    def _refused(self, problem: str) -> None:
        self._refusal.html = self._wording.alert(f"That was not applied. {problem}", "info")

    def _keep_in_step(self, *events: Any) -> None:
        """A change by one of the controls beside the chart takes the handles' other settings with it."""
        analysis, handles = self._analysis, self._handles
        if not handles or len(events) > 1 or analysis.is_holding:
            return
        if further := handles.following(events[0].name, analysis.model.values()):
            with analysis.one_refit():
                analysis.model.param.update(further)
