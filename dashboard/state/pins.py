"""What-if runs that a visitor keeps, to see them side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from estimators.analysis.options import WHAT_IF, WHAT_IF_UNIT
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
            if option not in (WHAT_IF, WHAT_IF_UNIT)
        }
        if recipe.example is not None:
            settings |= {
                o.label: _shown(o, recipe.example.get(o.name)) for o in design_options(recipe.kind)
            }
        return cls(outcome.title, outcome.whole, settings)


def differences(pins: Sequence[Pin]) -> list[str]:
    """For each pin, the settings in which the pins of its survey differ, and that survey if they do."""
    names = []
    for pin in pins:
        alike = [other for other in pins if other.title == pin.title]
        varied = [
            f"{label}: {value}"
            for label, value in pin.settings.items()
            if any(other.settings.get(label, value) != value for other in alike)
        ]
        survey = [pin.title] if len(alike) < len(pins) or not varied else []
        names.append("; ".join([*survey, *varied]))
    return names


def _shown(option: Option, value: Any) -> str:
    if value is None:
        return option.automatic.lower()
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, int | float):
        return percent(value) if option.percent else number(value)
    return str(option.choices.get(value, value))
