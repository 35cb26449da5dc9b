"""The register of the kinds of survey. Each is a subpackage of this name with an `options` module."""

from importlib import import_module
from types import ModuleType

from estimators.errors import InputError, listing

KINDS = ("plots",)


def scenarios() -> dict[str, str]:
    """Every simulation scenario's name and description."""
    return {
        name: description
        for kind in KINDS
        for name, description in import_module(f"estimators.{kind}.options").SCENARIOS.items()
    }


def kind_of(scenario: str) -> ModuleType:
    """The subpackage that supplies a scenario."""
    if scenario not in (known := scenarios()):
        raise InputError(
            f"There is no scenario {scenario!r}. The choices are {listing(known, len(known))}."
        )
    return import_module(f"estimators.{scenario.partition('-')[0]}")
