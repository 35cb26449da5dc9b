"""The register of the kinds of survey, and what each must declare.

A kind is a subpackage with these modules, so that commands, pages and studies are written once:

- `options`, with its `KIND`. It loads no NumPy.
- `survey`, with `Survey`, and `result`, with `Fit`. Both build on `estimators.base`.
- `fitting`, with `fit`, and `scenarios`, with `scenario` and `scenario_like`.
- `roles`, with `likeness`, which says how much some tables look like this kind, `assign`, which
  gives them their roles, and `CHOOSERS`, which pick a role's table from a file of several.
- `template`, with `sheets`, a small simulated survey for users to type over.
- `effort`, with `variance_ratio`, which says what more of its `EFFORT` would buy, and its `amount`.
- `description`, with `methods` and `CITATIONS` for a report.
- `simulated`, with `simulate`, which takes the `design` options and gives the built-in example.
- `pictures`, which describes what to draw of a fit, as `estimators.pictures` sets out.

Its public names include `Survey`, `fit`, `scenario` and `scenario_like`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any, cast

from estimators.errors import InputError, listing
from estimators.options import Option

if TYPE_CHECKING:
    from estimators.io.table import Table
    from estimators.pictures import Pictures
    from estimators.results import Estimate

KINDS = ("plots", "grid", "transects", "visits")


@dataclass(frozen=True, eq=False)
class Sidebar:
    """Where the Estimate page shows a kind's options."""

    upload_help: str
    with_files: tuple[Option, ...]
    """Beside the uploads."""
    sections: Mapping[str, tuple[Option, ...]]
    details: tuple[Option, ...]
    """At the foot, and only for uploads."""


@dataclass(frozen=True, eq=False)
class Kind:
    name: str
    label: str
    summary: str
    files: tuple[Option, ...]
    """Arguments of `Survey`. The first is the command's FILE."""
    required_files: int
    reading: tuple[Option, ...]
    """The other arguments of `Survey`."""
    model: tuple[Option, ...]
    """Arguments of `fit`."""
    interval: tuple[Option, ...]
    """Arguments of `Fit.estimate`. The first chooses the method."""
    design: tuple[Option, ...]
    """Arguments of `simulate`."""
    method_names: Mapping[str, str]
    """A short name for each method of a study. The last is the design-based one."""
    design_based: str
    layers: Option
    sidebar: Sidebar
    scenarios: Mapping[str, str]
    extent: str
    """The key of an estimate's `details` that measures its region."""
    files_of_one_survey: tuple[str, ...] = ()
    """Further files whose rows cannot be shared among surveys, so that `--by` must split them."""
    scenario_options: tuple[Option, ...] = ()
    example_model: Mapping[str, Any] = field(default_factory=dict)
    """Settings of the model that the built-in example starts with."""
    example_columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The covariates in each of the example's files."""
    stand_ins: Mapping[str, str] = field(default_factory=dict)
    """For a file that may be absent, the one that then holds its columns."""
    replicates: int = 400
    """How many surveys the dashboard simulates unasked."""
    most_cards: int = 0
    cards_follow_selection: bool = False
    map_follows_method: bool = False
    subareas_by_column: bool = False
    """Whether its `Fit` has `estimate_by`."""
    has_flat_file: bool = False
    """Whether its first file may hold the sightings too. `splitting.FlatFile` then serves `--by`."""

    @property
    def method(self) -> Option:
        return self.interval[0]

    @property
    def options(self) -> tuple[Option, ...]:
        return (*self.files, *self.reading, *self.model, *self.interval, *self.design)

    @property
    def design_based_method(self) -> str:
        return list(self.method_names)[-1]

    @property
    def pictures(self) -> "Pictures":
        return cast("Pictures", self.module("pictures"))

    def estimates(self, fit: Any, interval: Mapping[str, Any]) -> "dict[str, Estimate]":
        """A fit's estimate by each method that it allows, with the default first."""
        interval = self.interval_for(fit, interval)
        return {name: fit.estimate(**{**interval, self.method.name: name}) for name in fit._methods}

    def interval_for(self, fit: Any, interval: Mapping[str, Any]) -> dict[str, Any]:
        """A year that was chosen for another survey falls back to the default."""
        return {**interval} | {
            option.name: None
            for option in self.interval
            if option.choices_from
            and str(interval[option.name]) not in getattr(fit, f"_{option.choices_from}")
        }

    def assign(
        self, tables: "Sequence[Table]", chosen: "Mapping[str, Table | None]"
    ) -> "dict[str, Table | None]":
        """The table for each role: the one that was chosen, one named as the role, or the likeliest."""
        from estimators.io.sources import named_for

        roles = dict(chosen)
        for role in roles:
            free = [table for table in tables if table not in roles.values() and ":" in table.name]
            roles[role] = roles[role] or named_for(role, free)
        return dict(self.module("roles").assign(tables, roles))

    def module(self, name: str = "") -> ModuleType:
        return import_module(".".join(filter(None, ["estimators", self.name, name])))


def declared(name: str) -> Kind:
    return import_module(f"estimators.{name}.options").KIND


def of(result: object) -> Kind:
    """The kind of a survey or a fit."""
    return declared(type(result).__module__.split(".")[1])


def likeness(tables: "Sequence[Table]") -> dict[str, int]:
    """For each kind, how much these tables look like one of its surveys; 0 if not at all."""
    return {name: declared(name).module("roles").likeness(tables) for name in KINDS}


def scenarios() -> dict[str, str]:
    """Every simulation scenario's name and description."""
    return {name: about for kind in KINDS for name, about in declared(kind).scenarios.items()}


def of_scenario(name: str) -> Kind:
    if name not in (known := scenarios()):
        raise InputError(
            f"There is no scenario {name!r}. The choices are {listing(known, len(known))}."
        )
    return declared(name.partition("-")[0])
