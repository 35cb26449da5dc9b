"""Many surveys at once: those in the visitor's files, or the years before the simulated plot survey."""

import threading
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import param

from dashboard.state import hosting
from dashboard.state.caches import RESULTS
from dashboard.state.jobs import Job, shared_workers
from dashboard.state.settings import Settings
from dashboard.state.snapshots import ProgrammeSnapshot
from dashboard.state.workspace import Workspace
from estimators.analysis import running, stored
from estimators.analysis.recipe import Entry, Recipe
from estimators.core.errors import InputError
from estimators.core.options import LEVEL, SEED, Option

YEARS = Option(
    "years", "Years surveyed", "One survey is flown each year.",
    default=10, type=int, bounds=(2, 40), slider=(2, 20, 1),
)  # fmt: skip
TREND = Option(
    "trend", "True trend", "How much the simulated population changes a year, on average.",
    default=-0.04, type=float, bounds=(-0.3, 0.3), slider=(-0.1, 0.1, 0.01), percent=True,
)  # fmt: skip
SWING = Option(
    "swing", "Ups and downs", "How far a year's true number typically lies from the trend.",
    default=0.08, type=float, bounds=(0, 1), slider=(0, 0.4, 0.02), percent=True,
)  # fmt: skip
SIMULATED = (YEARS, TREND, SWING, SEED)
ENDS = (
    Option("first", "From", "", automatic="The first"),
    Option("second", "To", "", automatic="The last"),
)
_LEVEL = replace(
    LEVEL, default=None, help=f"{LEVEL.help} On auto, it is that of the Estimate page."
)
_LAST_YEAR = 2025
_SETTLE_SECONDS = 0.25
_OF_ONE_SURVEY = ("year", "what_if", "what_if_unit")


class Comparison(param.Parameterized):
    """It works only while it is `active`."""

    programme = param.Parameter(None, doc="The surveys that are done so far.")
    recipe = param.ClassSelector(class_=Recipe, doc="None if there is one survey, or none.")
    total = param.Integer(0)
    running = param.Boolean(False)
    problem = param.String("")
    active = param.Boolean(False)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace, self.job = workspace, Job(_SETTLE_SECONDS)
        self.simulated = Settings.from_options(SIMULATED)
        self.interval = Settings.from_options([_LEVEL])
        self.ends = Settings.from_options(ENDS)
        self.invented = False
        self._asked: object = None
        for settings in (self.simulated, self.interval, workspace.choice):
            settings.on_change(self._follow)
        workspace.param.watch(lambda _: self._follow(), "changed")
        self.param.watch(lambda *_: self._follow(), "active")
        workspace.choice.param.watch(
            lambda _: self.ends.param.update(self.ends.defaults()), "source"
        )
        self._follow()

    def draw_again(self) -> None:
        self.simulated.seed += 1

    def snapshot(self) -> ProgrammeSnapshot:
        if self.running or self.problem or not (self.programme and self.programme.estimates):
            raise InputError(self.problem or "Wait until every survey has been estimated.")
        return ProgrammeSnapshot(self.programme, self.recipe, self.workspace.uploads.contents)

    def _follow(self) -> None:
        if not self.active:
            if self.running:
                self.job.cancel()
                self._asked, self.running = None, False
            return
        recipe = self.workspace.analysis.recipe()
        is_fjord = recipe.source == "example" and recipe.kind.name == "plots"
        self.invented = is_fjord and not recipe.has_many
        if self.invented:
            recipe = simulated_programme(recipe, **self.simulated.values())
        # A year of transects is a survey of its own here.
        settings = {
            name: value for name, value in recipe.settings.items() if name not in _OF_ONE_SURVEY
        }
        if self.interval.level is not None:
            settings[LEVEL.name] = self.interval.level
        recipe = replace(recipe, settings=settings, saved={})
        analysis = self.workspace.analysis
        if analysis.kind.name != self.workspace.choice.kind or analysis.interval_problem:
            recipe, self.invented = Recipe(recipe.kind), False
        if self._asked == (asked := (stored.to_mapping(recipe), stored.all_files(recipe))):
            return
        self._asked = asked
        self.job.cancel()
        if not recipe.has_many:
            self.param.update(programme=None, recipe=None, running=False, problem="")
            return

        def work(cancel: threading.Event) -> Iterator[dict[str, Any]]:
            surveys = hosting.AllowedSurveys(recipe)
            for programme in running.stream(surveys, shared_workers(), cancel=cancel):
                yield {"programme": programme, "total": len(surveys.entries)}

        self.param.update(recipe=recipe, programme=None, running=True, problem="")
        key = repr(asked[0]) if self.invented and not asked[1] else None
        self.job.start(RESULTS.simulated(key, work), self.param.update, self._finish)

    def _finish(self, problem: str) -> None:
        self.param.update(running=False, problem=problem)


def simulated_programme(last: Recipe, years: int, trend: float, swing: float, seed: int) -> Recipe:
    """The plot example as the `last` of a survey every year."""
    assert last.example is not None
    years, trend, swing = YEARS.check(years), TREND.check(trend), SWING.check(swing)
    # Separate streams keep the recent years still while earlier ones are added.
    for_sizes, for_seeds = np.random.default_rng(SEED.check(seed)).spawn(2)
    noise, seeds = for_sizes.normal(size=years), for_seeds.integers(10**6, size=years)
    sizes = (
        last.example["population"]
        * (1 + trend) ** -np.arange(years)
        * (1 + swing) ** (noise - noise[0])
    )
    earlier = [
        Entry(str(_LAST_YEAR - ago), example={"population": int(size), "seed": int(seeds[ago])})
        for ago, size in enumerate(sizes.clip(1, 1e6))
        if ago
    ]
    return replace(
        last, surveys=(*earlier[::-1], Entry(str(_LAST_YEAR))), drawn={}, checksums={},
        title="Seals in an invented fjord",
    )  # fmt: skip
