"""The Plan page's state: guesses and a goal in, a design out."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import geopandas as gpd
import param

from dashboard.state.caches import RESULTS
from dashboard.state.jobs import Job, explained, shared_workers
from dashboard.state.settings import Settings
from dashboard.state.uploads import Uploads
from dashboard.state.workspace import Workspace
from estimators import planning
from estimators.core.errors import InputError
from estimators.core.options import SEED, Option
from estimators.planning import curves, options
from estimators.planning.drawing import field_files, read_region
from estimators.planning.preview import Preview, preview, square_region
from estimators.plots.reading.roles import likely_region
from estimators.simulation.workers import in_order

_LOG = 0
ANIMALS = (
    replace(options.POPULATION, default=1000, slider=(20, 100_000, _LOG)),
    replace(options.CLUSTER_SIZE, default=10, slider=(0, 100, 1)),
    replace(options.CLUSTER_SPREAD, label="Group spread (m)", default=50, slider=(1, 2000, _LOG)),
    replace(
        options.REGION_SIZE,
        label="Region size (km)",
        help="The side of a square as large as the region.",
        default=5,
        slider=(0.1, 300, _LOG),
    ),
    options.DETECTION,
    options.DETECTION_SE,
    options.CORRECTION_CV,
)
GOAL = Option(
    "goal",
    "Goal",
    "Fix the precision and find the effort; fix the area and find the precision; or fix the budget "
    "and find the best plot size and number.",
    default="target_cv",
    choices={"target_cv": "Precision", "fraction": "Area", "budget": "Budget"},
)
SURVEY = (
    GOAL,
    replace(options.TARGET_CV, default=0.1),
    replace(options.FRACTION, default=0.25),
    replace(options.BUDGET, default=10_000, slider=(100, 1_000_000, _LOG)),
    replace(
        options.UNIT_SIZE,
        label="Plot size (m)",
        help="The side of one square plot.",
        default=150,
        slider=(2, 5000, _LOG),
    ),
    replace(options.COST_PER_UNIT, default=20, slider=(0.1, 2000, _LOG)),
    replace(options.COST_PER_AREA, default=500, slider=(1, 100_000, _LOG)),
)
POWER = (replace(options.DECLINE, default=0.3), options.ALPHA)
_MOST_PINNED = 6


@dataclass(frozen=True, eq=False)
class Region:
    """A real outline in place of the square, for as long as the size slider stays at its size."""

    name: str
    outline: gpd.GeoSeries
    side_km: float


@dataclass(frozen=True, eq=False)
class Planned:
    design: planning.Design
    preview: Preview
    region: Region | None


class Plan(param.Parameterized):
    planned = param.ClassSelector(class_=Planned, doc="The last design that was possible.")
    simulated = param.Parameter(None, doc="The simulation's points for that design.")
    pinned = param.List([])
    problem = param.String("")
    region_problem = param.String("")

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self._region: Region | None = None
        self.animals, self.survey = Settings.from_options(ANIMALS), Settings.from_options(SURVEY)
        self.power = Settings.from_options(POWER)
        self.drawing = Settings.from_options([options.LAYOUT, SEED])
        self.uploads = Uploads()
        self.job, self.simulation_job = Job(), Job(delay=0.3)
        self._show(_planned(self._design(), None, self.drawing.values()))
        for settings in (self.animals, self.survey, self.drawing):
            settings.on_change(self._replan)
        self.uploads.param.watch(lambda _: self._use_upload(), "tables")

    def use_survey(self) -> None:
        """Take the population, clustering, region and plot size from the Estimate page's survey."""
        result = self.workspace.analysis.result
        try:
            if self.workspace.analysis.stale:
                raise InputError(
                    "The Estimate page has no result for its present files and settings."
                )
            setting = planning.Setting.from_fit(result.fit)
            self._use_region(result.loaded.title, result.fit.survey.region)
        except InputError as error:
            self.region_problem = error.with_flags
            return
        survey = result.fit.survey
        metres = survey.crs.axis_info[0].unit_conversion_factor if survey.crs else 1
        self.animals.param.update(
            population=round(setting.population),
            correction_cv=_tidy(self.workspace.analysis.estimate.corrections.cv),
            cluster_size=_tidy(setting.cluster_size),
            cluster_spread=_tidy(setting._herds.spread)
            if setting.cluster_size
            else self.animals.cluster_spread,
        )
        self.survey.unit_size = _tidy(metres * survey.plots.area.mean() ** 0.5)

    def draw_again(self) -> None:
        self.drawing.seed += 1

    def pin(self) -> None:
        if self.planned.design not in self.pinned:
            self.pinned = [*self.pinned, self.planned.design][-_MOST_PINNED:]

    def files(self) -> dict[str, bytes]:
        """The plots on the map, for the field."""
        design, region = self.planned.design, self.planned.region
        outline = region.outline if region else square_region(design.setting)
        return field_files(planning.draw_plots(design, outline, **self.drawing.values()))

    def close(self) -> None:
        self.simulation_job.cancel()
        self.uploads.close()

    def _use_upload(self) -> None:
        self.region_problem = self.uploads.problem
        if tables := list(self.uploads.tables.values()):
            table = likely_region(tables)
            try:
                self._use_region(table.name, table)
            except Exception as error:
                self.region_problem = explained(error)

    def _use_region(self, name: str, source: Any) -> None:
        plane, outline = read_region(source)
        if plane.metres_a_unit is None:
            raise InputError(
                f"{name} names no coordinate system, so its size in km is unknown. Supply its .prj file."
            )
        shape = gpd.GeoSeries([outline], crs=plane.crs)
        if plane.reprojected:
            shape = shape.to_crs(plane.source_crs)
        self._region = Region(name, shape, outline.area**0.5 * plane.reported)
        self.region_problem = ""
        self.animals.region_size = self._region.side_km
        self._replan()

    def _design(self) -> planning.Design:
        animals, survey = self.animals.values(), self.survey
        animals["region_size"] = f"{animals['region_size']}km"
        animals["cluster_spread"] = (
            f"{animals['cluster_spread']}m" if animals["cluster_size"] else None
        )
        setting = planning.Setting(
            **animals, cost_per_unit=survey.cost_per_unit, cost_per_area=survey.cost_per_area
        )
        if survey.goal == "budget":
            return planning.best_for_budget(setting, survey.budget)
        if survey.goal == "fraction":
            return planning.Design(setting, f"{survey.unit_size}m", survey.fraction)
        return planning.for_target(setting, f"{survey.unit_size}m", survey.target_cv)

    def _replan(self) -> None:
        region = self._region
        if region and region.side_km != self.animals.region_size:
            region = None
        drawing = self.drawing.values()
        # A setting that changes meanwhile starts a newer job, so reading them late does no harm.
        self.job.start(
            lambda _: [_planned(self._design(), region, drawing)],
            self._show,
            partial(setattr, self, "problem"),
        )

    def _show(self, planned: Planned) -> None:
        self.param.update(planned=planned, simulated=None, problem="")

        def simulate(cancel: threading.Event) -> Iterator[list[Any]]:
            tasks = (
                partial(curves.simulated_precision, design)
                for design in curves.with_other_sizes(planned.design)
            )
            yield list(in_order(tasks, shared_workers(), cancel))

        # The design is all that the simulation depends on, unless it comes from a visitor's region.
        work = RESULTS.simulated(None if planned.region else planned.design, simulate)
        self.simulation_job.start(work, partial(setattr, self, "simulated"), lambda _: None)


def _planned(design: planning.Design, region: Region | None, drawing: dict[str, Any]) -> Planned:
    outline = region.outline if region else square_region(design.setting)
    return Planned(design, preview(design, outline, **drawing), region)


def _tidy(value: float) -> float:
    return float(f"{value:.3g}")
