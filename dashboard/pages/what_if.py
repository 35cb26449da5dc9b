"""Habitat on the Estimate page: the card of the what-if, and the menu of covariates on the map."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from html import escape
from typing import Any

import numpy as np

from dashboard.state.analysis import Analysis
from dashboard.state.what_if import WhatIfState
from dashboard.views.messages import Wording
from dashboard.views.what_if import what_if_html
from dashboard.widgets import boxes
from dashboard.widgets.control import Control, button, choices_of, control
from dashboard.widgets.html_layout import Part
from estimators.analysis.options import WHAT_IF_IN
from estimators.contract.fit import habitat_of
from estimators.contract.habitat_pictures import WHAT_IF_TITLE, mapped_covariates
from estimators.contract.what_if_checks import ASSOCIATION
from estimators.core.errors import InputError
from estimators.covariates.altering import Covariate, named
from estimators.covariates.changes import Change, Form, as_text, parse_changes
from estimators.covariates.terms import level_name

_FORMS = {"factor": "Per cent", "shift": "Amount", "value": "Set to"}
_PROMPT = "Change a covariate, to see what the model would expect. The survey's own total stays."
_TO_DRAW = " Draw a unit on the map, to change only that part."
_MOST_TYPED = 1e9


class WhatIfCard:
    """The controls edit one covariate's part of the setting `what_if`, which holds all the changes."""

    def __init__(self, analysis: Analysis, wording: Wording) -> None:
        self._analysis, self._wording, self._state = analysis, wording, WhatIfState(analysis)
        self.job, self._writing = self._state.job, False
        self._forms: dict[str, Form] = {}
        """The form chosen for each covariate, which lasts while it has no change."""
        self._name = self._control(
            "select",
            "Covariate to change",
            "Each keeps its own change.",
            lambda _: self._show_controls(),
        )
        self._form = self._control(
            "buttons", "Kind of change", "In proportion, by the same amount everywhere, or to one value.",
            self._take_form, choices=[list(pair) for pair in _FORMS.items()],
        )  # fmt: skip
        self._amount = self._control(
            "slider", "Change or new value", "", self._take_amount, value=0
        )
        self._level = self._control("select", "New category", "", self._take_level)
        self._unit = control(analysis.what_if, "what_if_unit", kind="select")
        self._parts = {
            each: Part("", each)
            for each in (self._name, self._form, self._amount, self._level, self._unit)
        }
        self._reset = Part("", button("Reset", self._clear, "Undo every change.", "small"))
        self._updating, self._result = Part("updating", visible=False), boxes.text()
        self.layout = boxes.card(
            WHAT_IF_TITLE, Part("what-if-controls", *self._parts.values()),
            Part("", self._updating, self._result), tools=(self._reset,), classes="wide",
        )  # fmt: skip
        self._state.param.watch(self._show, ["found", "problem", "units"])
        self._state.param.watch(lambda event: setattr(self._updating, "visible", event.new), "busy")
        analysis.param.watch(self._show, "estimates")
        analysis.what_if.on_change(self._show_controls)
        self._show()

    def _control(
        self, kind: str, label: str, about: str, action: Callable[[Any], None], **settings: Any
    ) -> Control:
        widget = Control(kind=kind, label=label, help=about, **settings)
        widget.on_value(lambda value: None if self._writing else action(value))
        return widget

    @property
    def _covariates(self) -> Mapping[str, Covariate]:
        habitat = habitat_of(self._analysis.result.fit, self._analysis.estimate)
        return habitat.covariates if habitat else {}

    @property
    def _changes(self) -> dict[str, Change]:
        changes, covariates = parse_changes(self._analysis.what_if.what_if), self._covariates
        return {named(each.name, covariates) or each.name: each for each in changes}

    def _set(self, change: Change | None) -> None:
        changes = {**self._changes, self._name.value: change}
        self._analysis.what_if.what_if = as_text([each for each in changes.values() if each])
        self._show_controls()

    def _clear(self) -> None:
        self._analysis.what_if.what_if = None

    def _take_form(self, form: Form) -> None:
        if form in _FORMS and (covariate := self._covariates.get(self._name.value)):
            self._forms[self._name.value] = form
            usual = float(f"{np.median(covariate.values):.2g}")
            self._set(Change.by(self._name.value, form, usual) if form == "value" else None)

    def _take_amount(self, value: float) -> None:
        form = self._forms[self._name.value] = self._form.value
        amount = 1 + value if form == "factor" else value
        self._set(Change.by(self._name.value, form, amount) if value or form == "value" else None)

    def _take_level(self, level: str | None) -> None:
        self._set(Change(self._name.value, level) if level else None)

    def _show(self, *_: Any) -> None:
        state, analysis = self._state, self._analysis
        self._show_controls()
        if state.found:
            self._result.html = what_if_html(state.found, state.card, self._wording)
        elif state.problem:
            self._result.html = self._wording.alert(state.problem)
        else:
            can_draw = not state.units and mapped_covariates(analysis.result.fit, analysis.estimate)
            words = f"{_PROMPT}{_TO_DRAW if can_draw else ''} {ASSOCIATION}"
            self._result.html = f'<p class="quiet small">{escape(words)}</p>'

    def _show_controls(self) -> None:
        analysis, covariates, changes = self._analysis, self._covariates, self._changes
        self.layout.visible, self._reset.visible = bool(covariates or changes), bool(changes)
        name = next((n for n in (self._name.value, *changes, *covariates) if n in covariates), None)
        is_category = bool(name and covariates[name].levels)
        unit, has_file = analysis.what_if.what_if_unit, WHAT_IF_IN.name in analysis.recipe().files
        units = dict.fromkeys(filter(None, [*self._state.units, unit]))
        self._unit.choices = choices_of(
            "All its polygons" if has_file else "The whole region", units
        )
        for widget, visible in (
            (self._name, name), (self._level, is_category), (self._unit, units),
            *((each, name and not is_category) for each in (self._form, self._amount)),
        ):  # fmt: skip
            self._parts[widget].visible = bool(visible)
        if name is None:
            return
        self._writing = True
        try:
            self._name.param.update(choices=[[each, each] for each in covariates], value=name)
            show = self._show_category if is_category else self._show_quantity
            show(name, covariates[name], changes.get(name))
        finally:
            self._writing = False

    def _show_category(self, name: str, covariate: Covariate, change: Change | None) -> None:
        levels = dict.fromkeys(
            [*map(level_name, covariate.levels), *([change.text] if change else [])]
        )
        self._level.param.update(
            choices=choices_of("As it is", levels), value=change and change.text
        )

    def _show_quantity(self, name: str, covariate: Covariate, change: Change | None) -> None:
        form: Form = "factor" if covariate.full_share(name) else "shift"
        form, value = self._forms.get(name, form), 0.0
        form = "shift" if form == "value" else form
        # One that cannot be read is explained under the controls.
        with suppress(InputError):
            if change:
                form, amount = change.amount()
                value = round(amount - 1, 10) if form == "factor" else amount
        self._form.value = form
        self._amount.param.update(
            **_slider(form, *covariate.span), value=value, percent=form == "factor"
        )


def _slider(form: Form, low: float, high: float) -> dict[str, Any]:
    if form == "factor":
        return {"start": -1, "end": 1, "step": 0.01, "typed_range": (-1, 100)}
    power = math.floor(math.log10((high - low or 1) / 30))
    start, end = (low, high) if form == "value" else ((low - high) / 2, (high - low) / 2)
    return {
        "start": round(start, -power), "end": round(end, -power), "step": 10.0**power,
        "typed_range": (-_MOST_TYPED, _MOST_TYPED),
    }  # fmt: skip


class CovariateMenu:
    """A covariate takes the place of the map's layer, whose buttons then stand aside."""

    def __init__(self, analysis: Analysis, layers: Part) -> None:
        self._analysis, self._layers = analysis, layers
        self._menu = control(analysis.mapped, "covariate", kind="select", variant="bare")
        self.layout = Part("", self._menu)

    def chosen(self) -> str | None:
        """It also brings the controls up to date."""
        analysis = self._analysis
        names = mapped_covariates(analysis.result.fit, analysis.estimate)
        name = analysis.mapped.covariate if analysis.mapped.covariate in names else None
        self._menu.choices = choices_of("Back to the estimate" if name else "Covariate…", names)
        self.layout.visible, self._layers.visible = bool(names), name is None
        return name
