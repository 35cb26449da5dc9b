"""Management units: their totals, and the one that is being drawn."""

from dataclasses import replace

import numpy as np
import param
import shapely

from dashboard.state.analysis import Analysis
from dashboard.state.jobs import Job, queued
from estimators.analysis.options import SUBAREA_COLUMN, SUBAREAS
from estimators.analysis.single import Outcome, subareas_of
from estimators.contract.survey import plane_of


class Units(param.Parameterized):
    outcome = param.ClassSelector(class_=Outcome, doc="The result with its units, if it has any.")
    corners = param.Parameter(
        None, doc="Those clicked so far, on the survey's plane. None if not drawing."
    )
    problem = param.String("")

    def __init__(self, analysis: Analysis) -> None:
        super().__init__()
        self._analysis, self.job = analysis, Job()
        analysis.param.watch(lambda *_: self._work_out(), ["estimates", "drawn", "busy"])
        analysis.param.watch(lambda _: self.cancel(), "result")
        analysis.units.on_change(self._work_out)
        self._work_out()

    def start(self) -> None:
        self.corners = ()

    def add_corner(self, x: float, y: float) -> None:
        if self.corners is not None:
            self.corners = (*self.corners, (x, y))

    def cancel(self) -> None:
        self.corners = None

    def finish(self) -> None:
        corners = list(dict.fromkeys(self.corners or ()))
        shape = shapely.Polygon(corners if len(corners) > 2 else None)
        self.corners = None
        if shape.is_empty or not shape.is_valid:
            self.problem = (
                "A unit needs three corners or more, in order round its edge. Draw it again."
            )
            return
        analysis, plane = self._analysis, plane_of(self._analysis.result.fit.survey)
        placed = shapely.transform(shape, lambda points: plane.carried(points, plane.source_crs))
        decimals = 6 - int(np.floor(np.log10(placed.length)))
        name = next(n for i in range(1, 10_000) if (n := f"Unit {i}") not in analysis.drawn)
        analysis.drawn = {**analysis.drawn, name: shapely.to_wkt(placed, max(decimals, 0))}

    def remove_last(self) -> None:
        self.problem = ""
        self._analysis.drawn = dict(list(self._analysis.drawn.items())[:-1])

    def _work_out(self) -> None:
        if self._analysis.busy:
            return
        outcome = self._analysis.outcome()
        recipe = outcome.recipe
        if not (
            recipe.drawn or SUBAREAS.name in recipe.files or SUBAREA_COLUMN.name in recipe.settings
        ):
            self.job.cancel()
            self.param.update(outcome=None, problem="")
            return

        lock = self._analysis.result.loaded.lock

        def totals() -> Outcome:
            with lock:
                return replace(outcome, subareas=subareas_of(recipe, outcome.fit))

        # Totals of the earlier fit must not stand beside the new one.
        if self.outcome and self.outcome.fit is not outcome.fit:
            self.outcome = None
        self.job.start(
            queued("upload", totals), lambda found: setattr(self, "outcome", found), self._finish
        )

    def _finish(self, problem: str) -> None:
        self.param.update(problem=problem, outcome=None if problem else self.outcome)
