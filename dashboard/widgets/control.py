"""The widget for any option."""

from collections.abc import Callable, Iterable
from typing import Any

import param

from dashboard.patches.notebooks import changing_the_page
from dashboard.state import changes
from dashboard.state.plan_options import MOST_TYPED
from dashboard.state.settings import Settings
from dashboard.views.glossary import mentioned
from dashboard.widgets.html_layout import Field


class Control(Field):
    """A slider, menu, button, row of buttons or text field, with its label and help.

    Panel's own widgets fetch icons from another host, or keep their help out of a keyboard's reach,
    and each is a model that takes time to build, send and lay out. This one shows only inside a `Part`.
    """

    kind = param.Selector(
        default="slider",
        objects=["slider", "select", "buttons", "action", "text", "terms", "corrections", "menu"],
    )
    label = param.String()
    help = param.String()
    terms = param.List([], doc="Those of the glossary to which the help links.")
    optional = param.Boolean(
        False, doc="Whether None, for a value chosen from the data, is allowed."
    )
    automatic = param.Parameter(doc="The value that was chosen from the data.")
    start = param.Number(0)
    end = param.Number(1)
    step = param.Number(1)
    percent = param.Boolean(False)
    typed_range = param.Range(None, doc="What may be typed, if that is more than the slider spans.")
    whole = param.Boolean(False, doc="Whether a typed value must be a whole number.")
    quantity = param.Boolean(
        False, doc="Whether a typed value may have a unit, or be a percentage."
    )
    choices = param.List([], doc="Pairs of a value and its label.")
    joiner = param.String(doc="What separates the columns in a list of them.")
    numeric = param.Boolean(False, doc="Whether a text field holds a number.")
    muted = param.Boolean(False, doc="Whether the setting has no effect at present.")
    busy = param.Boolean(False, doc="Whether what it started is still under way.")
    variant = param.String("")
    width = param.Integer(None, doc="In pixels.")

    def on_value(self, action: Callable[[Any], None]) -> None:
        def act(event: Any) -> None:
            with changing_the_page(), changes.together():
                action(event.new)

        self.param.watch(act, "value")


def control(settings: Settings, name: str, **appearance: Any) -> Control:
    """A control that follows one setting, and that the setting follows."""
    option = settings.options[name]
    declared: dict[str, Any] = {"kind": "text", "numeric": option.type in (int, float)}
    if option.slider:
        start, end, step = option.slider
        declared = {"start": start, "end": end, "step": step, "optional": option.default is None}
        declared["whole"] = option.type is int
        if option.is_quantity:
            declared |= {"quantity": True, "typed_range": (0, MOST_TYPED)}
    elif option.type is bool:
        declared = {"kind": "select", "choices": [[True, "On"], [False, "Off"]]}
    elif option.choices:
        automatic = [[None, option.automatic]] if option.default is None else []
        declared = {
            "kind": "select",
            "choices": automatic + [list(pair) for pair in option.choices.items()],
        }
    shown = {
        "label": option.label,
        "help": option.help,
        "terms": mentioned(option.label, option.help),
    }
    widget = Control(
        value=getattr(settings, name), percent=option.percent, **declared | shown | appearance
    )
    widget.on_value(lambda value: setattr(settings, name, value))
    settings.param.watch(lambda event: setattr(widget, "value", event.new), name)
    return widget


def button(label: str, action: Callable[[], None], about: str = "", variant: str = "") -> Control:
    terms = mentioned("", about)
    widget = Control(kind="action", label=label, help=about, terms=terms, value=0, variant=variant)
    widget.on_value(lambda _: action())
    return widget


def menu(label: str, action: Callable[[str], None]) -> Control:
    """A button that opens its `choices`, and gives the value of the one picked to `action`."""
    widget = Control(kind="menu", label=label)
    widget.on_value(lambda picked: action(picked[0]))
    return widget


def choices_of(blank: str, names: Iterable[str]) -> list[list[str | None]]:
    """For a menu of names, with `blank` as the label of None."""
    return [[name, blank if name is None else name] for name in (None, *names)]
