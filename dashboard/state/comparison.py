"""Many surveys at once: those in the visitor's files, or else a simulated programme."""

import threading
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import param

from dashboard.state.jobs import Job, shared_workers
from dashboard.state.settings import Settings
from dashboard.state.snapshots import ProgrammeSnapshot
from dashboard.state.workspace import Workspace
from estimators import kinds
from estimators.analysis import running, stored
from estimators.analysis.recipe import Entry, Recipe
from estimators.analysis.splitting import Surveys
from estimators.errors import InputError
from estimators.options import LEVEL, SEED, Option
from estimators.plots.options import FRACTION

YEARS = Option(
    "years", "Years surveyed", "One survey is flown each year.",
    default=10, type=int, bounds=(2, 40), slider=(2, 25, 1),
)  # fmt: skip
TREND = Option(
    "trend", "True trend", "How much the simulated population changes a year, on average.",
    default=-0.04, type=float, bounds=(-0.3, 0.3), slider=(-0.15, 0.15, 0.01), percent=True,
)  # fmt: skip
SWING = Option(
    "swing", "Ups and downs", "How far a year's true number typically lies from the trend.",
    default=0.08, type=float, bounds=(0, 1), slider=(0, 0.4, 0.02), percent=True,
)  # fmt: skip
SIMULATED = (YEARS, TREND, SWING, FRACTION, SEED)
_LAST_YEAR, _MIDDLE_POPULATION = 2025, 3000
_SETTLE_SECONDS = 0.25


class Comparison(param.Parameterized):
    """It works only while it is `active`."""

    programme = param.Parameter(None, doc="The surveys that are done so far.")
    recipe = param.ClassSelector(class_=Recipe, doc="None if the files are of one survey.")
    total = param.Integer(0)
    running = param.Boolean(False)
    problem = param.String("")
    active = param.Boolean(True)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace, self.job = workspace, Job(_SETTLE_SECONDS)
        self.simulated, self.interval = Settings.of(SIMULATED), Settings.of([LEVEL])
        self.invented = False
        self._asked: object = None
        for settings in (self.simulated, self.interval, workspace.choice):
            settings.on_change(self._follow)
        workspace.param.watch(lambda _: self._follow(), "analysis")
        self.param.watch(lambda _: self._follow(), "active")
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
        self.invented = recipe.example is not None and not recipe.has_many
        if self.invented:
            recipe = simulated_programme(**self.simulated.values())
        # A year of transects is a survey of its own here.
        settings = {name: value for name, value in recipe.settings.items() if name != "year"}
        recipe = replace(recipe, settings=settings | self.interval.values(), saved={})
        if self._asked == (asked := (stored.to_mapping(recipe), stored.all_files(recipe))):
            return
        self._asked = asked
        self.job.cancel()
        if not recipe.has_many:
            self.param.update(programme=None, recipe=None, running=False, problem="")
            return

        def work(cancel: threading.Event) -> Iterator[dict[str, Any]]:
            surveys = Surveys(recipe)
            for programme in running.stream(surveys, shared_workers(), cancel=cancel):
                yield {"programme": programme, "total": len(surveys.entries)}

        self.param.update(recipe=recipe, programme=None, running=True, problem="")
        self.job.start(work, self.param.update, self._finish)

    def _finish(self, problem: str) -> None:
        self.param.update(running=False, problem=problem)


def simulated_programme(
    years: int, trend: float, swing: float, fraction: float, seed: int
) -> Recipe:
    """The plot example's fjord, surveyed every year."""
    years, trend, swing = YEARS.check(years), TREND.check(trend), SWING.check(swing)
    rng, ago = np.random.default_rng(SEED.check(seed)), np.arange(years)
    # Separate streams keep the recent years still while earlier ones are added.
    for_sizes, for_seeds = rng.spawn(2)
    noise, seeds = for_sizes.normal(size=years), for_seeds.integers(10**6, size=years)
    sizes = _MIDDLE_POPULATION * (1 + trend) ** (ago.mean() - ago) * (1 + swing) ** noise
    entries = [
        Entry(str(_LAST_YEAR - back), example={"population": int(size), "seed": int(own)})
        for back, size, own in zip(ago.tolist(), sizes.clip(20, 100_000), seeds, strict=True)
    ]
    return Recipe(
        kinds.declared("plots"), example={"fraction": FRACTION.check(fraction)},
        surveys=tuple(entries[::-1]), title="Seals in an invented fjord",
    )  # fmt: skip
