"""What-if runs that a visitor keeps, to see them side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from estimators.analysis.recipe import design_options, setting_options
from estimators.analysis.single import Outcome
from estimators.core.formatting import number, percent
from estimators.core.options import Option
from estimators.core.results import Estimate


@dataclass(frozen=True, eq=False)
class Pin:
    """It holds no survey, so files that are removed are freed."""

    title: str
    estimate: Estimate
    settings: Mapping[str, str]
    """Under their labels, as a person reads them."""

    @classmethod
    def from_outcome(cls, outcome: Outcome) -> "Pin":
        recipe = outcome.recipe
        settings = {
            option.label: _shown(option, recipe.settings.get(option.name, option.default))
            for option in setting_options(recipe.kind)
        }
        if recipe.example is not None:
            settings |= {
                o.label: _shown(o, recipe.example.get(o.name)) for o in design_options(recipe.kind)
            }
        return cls(outcome.title, outcome.whole, {"Survey": outcome.title, **settings})


def differences(pins: Sequence[Pin]) -> list[str]:
    """For each pin, its values of the settings in which the pins differ."""
    labels = dict.fromkeys(label for pin in pins for label in pin.settings)
    varied = [
        name for name in labels if len({p.settings[name] for p in pins if name in p.settings}) > 1
    ]
    return [
        "; ".join(f"{label}: {pin.settings[label]}" for label in varied if label in pin.settings)
        or pin.title
        for pin in pins
    ]


def _shown(option: Option, value: Any) -> str:
    if value is None:
        return option.automatic.lower()
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, int | float):
        return percent(value) if option.percent else number(value)
    return str(option.choices.get(value, value))
