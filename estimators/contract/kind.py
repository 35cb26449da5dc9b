"""What a kind of survey declares, so that commands, pages and studies are written once.

It loads no NumPy: a kind's code is loaded when it is first used.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from estimators.core.options import NOUN, Option

if TYPE_CHECKING:
    from estimators.contract.fit import Fit
    from estimators.contract.pictures import Pictures
    from estimators.contract.protocols import Description, Effort, FlatFile, Roles, Template
    from estimators.contract.survey import Survey
    from estimators.core.results import Estimate
    from estimators.io.table import Table
    from estimators.simulation.scenario import Scenario, SimulatedSurvey


F = TypeVar("F", bound="Fit")


@dataclass(frozen=True)
class Tables:
    roles: Roles
    template: Template
    flat_file: Callable[[Table, str, Mapping[str, Any]], FlatFile] | None = None
    other_templates: Mapping[str, Template] = field(default_factory=dict)
    """By what they are for, such as points."""
    for_splitting: Callable[[Mapping[str, Any]], Mapping[str, Any]] | None = None
    """Gives each role a table of its own, where one file may hold several."""
    terms: Mapping[str, Callable[[Table], list[str]]] = field(default_factory=dict)
    """By option: what it may name in its table, where that is not just the columns."""


@dataclass(frozen=True)
class Estimation(Generic[F]):
    survey: Callable[..., Survey[Any]]
    fit: Callable[..., F]
    pictures: Pictures[F]
    description: Description
    effort: Effort[F]
    label: Callable[[Estimate], str] | None = None
    """What to call one survey, where the kind's label does not fit them all."""
    layer_labels: Callable[[Estimate], Mapping[str, str]] | None = None
    """The layers of one fit's map, where not every fit has all the kind's `layers`."""


@dataclass(frozen=True)
class Studies:
    simulate: Callable[..., SimulatedSurvey[Any]]
    """Takes the `design` options, and gives the built-in example."""
    scenario: Callable[..., Scenario]
    scenario_like: Callable[..., Scenario]
    scenario_on: Callable[..., Scenario] | None = None
    """Surveys a mapped population."""


@dataclass(frozen=True)
class Example:
    """How a built-in example starts."""

    model: Mapping[str, Any]
    columns: Mapping[str, tuple[str, ...]]
    """The covariates in each of its files."""
    interval: Mapping[str, Any] = field(default_factory=dict)

    @property
    def settings(self) -> dict[str, Any]:
        return {**self.model, **self.interval}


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
    tables: Callable[[], Tables]
    estimation: Callable[[], Estimation[Any]]
    studies: Callable[[], Studies]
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
    census_options: tuple[Option, ...] = ()
    """Further arguments of `scenario_on`."""
    example_model: Mapping[str, Any] = field(default_factory=dict)
    """Settings of the model that the built-in example starts with."""
    example_columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The covariates in each of the example's files."""
    other_examples: Mapping[str, Example] = field(default_factory=dict)
    """By the value of the first `design` option, which then chooses the example."""
    stand_ins: Mapping[str, str] = field(default_factory=dict)
    """For a file that may be absent, the one that then holds its columns."""
    file_or_setting: Mapping[str, str] = field(default_factory=dict)
    """For a file that is needed unless a setting takes its place, that setting."""
    replicates: int = 400
    """How many surveys the dashboard simulates unasked."""
    most_cards: int = 0
    cards_follow_selection: bool = False
    map_follows_method: bool = False
    subareas_by_column: bool = False
    """Whether its `Fit` has `estimate_by`."""

    @property
    def method(self) -> Option:
        return self.interval[0]

    @property
    def options(self) -> tuple[Option, ...]:
        return (*self.files, *self.reading, *self.model, *self.interval, *self.design)

    @property
    def for_parts(self) -> tuple[Option, ...]:
        """Arguments of `Fit.estimate_in`, whose table names no noun."""
        return tuple(option for option in self.interval if option is not NOUN)

    @property
    def design_based_method(self) -> str:
        return list(self.method_names)[-1]

    @property
    def pictures(self) -> Pictures[Any]:
        return self.estimation().pictures

    def layer_labels(self, estimate: Estimate) -> Mapping[str, str]:
        labels = self.estimation().layer_labels
        return labels(estimate) if labels else self.layers.choices

    def example(self, design: Mapping[str, Any]) -> Example:
        chosen = design.get(self.design[0].name, "")
        return self.other_examples.get(chosen) or Example(self.example_model, self.example_columns)

    def design_in_use(self, design: Mapping[str, Any]) -> dict[str, Any]:
        """Without the settings of the examples that are not chosen."""
        values = {option.name: option.default for option in self.design} | dict(design)
        idle = {
            option.name
            for option in self.design
            if option.only_with and values[option.only_with[0]] not in option.only_with[1]
        }
        return {name: value for name, value in values.items() if name not in idle}

    def estimates(self, fit: Fit, interval: Mapping[str, Any]) -> dict[str, Estimate]:
        """A fit's estimate by each method that it allows, with the default first."""
        interval = self.interval_for(fit, interval)
        return {name: fit.estimate(**{**interval, self.method.name: name}) for name in fit.methods}

    def interval_for(self, fit: Fit, interval: Mapping[str, Any]) -> dict[str, Any]:
        """A year that was chosen for another survey falls back to the default."""
        return {**interval} | {
            option.name: None
            for option in self.interval
            if option.choices_from and str(interval[option.name]) not in fit._years
        }

    def assign(
        self, tables: Sequence[Table], chosen: Mapping[str, Table | None]
    ) -> dict[str, Table | None]:
        """The table for each role: the one that was chosen, one named as the role, or the likeliest."""
        from estimators.io.sources import named_for

        roles = dict(chosen)
        for role in roles:
            free = [table for table in tables if table not in roles.values() and ":" in table.name]
            roles[role] = roles[role] or named_for(role, free)
        return dict(self.tables().roles.assign(tables, roles))

    def assumptions(self, estimate: Estimate) -> list[str]:
        """A kind's first is that of what could be seen, which corrections relax."""
        first, *others = self.pictures.assumptions(estimate)
        if estimate.corrections:
            first = f"Apart from what the corrections allow for: {first[0].lower()}{first[1:]}"
        return [first, *others]

    def prepare(self, fit: Fit, interval: Mapping[str, Any]) -> None:
        """A fit works things out when they are first asked for. This asks for all that a page shows."""
        for estimate in self.estimates(fit, interval).values():
            self.pictures.ground(fit, estimate)
            self.pictures.cards(fit, estimate, ())
        fit._prepare_maps()
