"""From the Plan page's settings, and any survey, to a plan. It runs away from the page."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import geopandas as gpd
import shapely

from dashboard.state.fitting import Result
from dashboard.state.plan_options import ANIMALS, FROM_SURVEY
from estimators import planning
from estimators.analysis.effort import Effort, effort_for, more_effort
from estimators.core.errors import InputError
from estimators.core.results import Estimate
from estimators.planning.drawing import read_region
from estimators.planning.preview import Preview, preview, square_region

# Beyond these, a simulation needs millions of empty groups, or more plots than an integer holds.
_SMALLEST_GROUP, _LARGEST_KM, _SMALLEST_METRES = 0.1, 20_000, 0.1


@dataclass(frozen=True, eq=False)
class Region:
    """A real outline in place of the square."""

    name: str
    outline: gpd.GeoSeries
    side_km: float

    @classmethod
    def read(cls, name: str, source: Any) -> "Region":
        plane, outline = read_region(source)
        if plane.metres_a_unit is None:
            raise InputError(
                f"{name} names no coordinate system, so its size in km is unknown. Supply its .prj file."
            )
        # A copy, since threads cannot share a survey's prepared geometry.
        shape = gpd.GeoSeries([shapely.from_wkb(outline.wkb)], crs=plane.crs)
        if plane.reprojected:
            shape = shape.to_crs(plane.source_crs)
        return cls(name, shape, outline.area**0.5 * plane.reported)


@dataclass(frozen=True, eq=False)
class LastSurvey:
    result: Result
    estimate: Estimate

    @cached_property
    def plots(self) -> tuple[dict[str, float], Region] | None:
        """The values of `FROM_SURVEY`, and the region. None unless it tells how to choose plots."""
        survey = self.result.fit.survey
        with self.result.loaded.lock:
            try:
                setting = planning.Setting.from_fit(self.result.fit)
                region = Region.read(self.result.loaded.title, survey.region)
            except InputError:
                return None
            metres = survey.crs.axis_info[0].unit_conversion_factor
            is_clustered = setting.cluster_size >= _SMALLEST_GROUP
            values = {
                "population": round(setting.population),
                "correction_cv": _tidy(self.estimate.corrections.cv),
                "cluster_size": _tidy(setting.cluster_size) if is_clustered else 0,
                "unit_size": _tidy(metres * survey.plots.area.mean() ** 0.5),
            }
        if is_clustered:
            values["cluster_spread"] = _tidy(setting._herds.spread)
        return values, region


@dataclass(frozen=True)
class Request:
    survey: LastSurvey | None
    own_region: Region | None
    changed: Mapping[str, Any]
    """The visitor's own values of `FROM_SURVEY`."""
    others: Mapping[str, Any]
    drawing: Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class Planned:
    design: planning.Design
    preview: Preview
    region: Region | None


@dataclass(frozen=True, eq=False)
class Answer:
    """A design of plots, or more of the same survey, or why there is neither."""

    request: Request
    values: Mapping[str, Any] = field(default_factory=dict)
    """Those of `FROM_SURVEY` that were used. Empty for more of the same."""
    planned: Planned | None = None
    efforts: tuple[Effort, ...] = ()
    enough: Effort | None = None
    problem: str = ""


def answer_to(request: Request) -> Answer:
    survey = request.survey
    if survey and survey.plots is None:
        return _more_of_the_same(request, survey)
    taken, region = survey.plots if survey and survey.plots else ({}, None)
    region = request.own_region or region
    values = {name: option.default for name, option in FROM_SURVEY.items()} | taken
    if "region_size" in request.changed:
        region = None
    elif region:
        values["region_size"] = region.side_km
    values |= request.changed
    try:
        design = _design({**request.others, **values})
        outline = region.outline if region else square_region(design.setting)
        shown = preview(design, outline, **request.drawing)
    except InputError as error:
        return Answer(request, values, problem=error.with_flags)
    return Answer(request, values, Planned(design, shown, region))


def _more_of_the_same(request: Request, survey: LastSurvey) -> Answer:
    fit, estimate = survey.result.fit, survey.estimate
    answer = Answer(request, efforts=tuple(more_effort(fit, estimate)))
    try:
        return replace(answer, enough=effort_for(fit, estimate, request.others["target_cv"]))
    except InputError as error:
        return replace(answer, problem=error.with_flags)


def _design(values: Mapping[str, Any]) -> planning.Design:
    if 0 < values["cluster_size"] < _SMALLEST_GROUP:
        raise InputError(f"Here `--cluster-size` is 0, or at least {_SMALLEST_GROUP:g}.")
    if values["region_size"] > _LARGEST_KM or values["unit_size"] < _SMALLEST_METRES:
        raise InputError(
            f"Here a region is at most {_LARGEST_KM:,} km across, and a plot at least {_SMALLEST_METRES:g} m."
        )
    animals = {option.name: values[option.name] for option in ANIMALS}
    animals["region_size"] = f"{values['region_size']}km"
    animals["cluster_spread"] = f"{values['cluster_spread']}m" if values["cluster_size"] else None
    setting = planning.Setting(
        **animals, cost_per_unit=values["cost_per_unit"], cost_per_area=values["cost_per_area"]
    )
    if values["goal"] == "budget":
        return planning.best_for_budget(setting, values["budget"])
    if values["goal"] == "fraction":
        return planning.Design(setting, f"{values['unit_size']}m", values["fraction"])
    return planning.for_target(setting, f"{values['unit_size']}m", values["target_cv"])


def _tidy(value: float) -> float:
    return float(f"{value:.3g}")
