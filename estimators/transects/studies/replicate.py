"""One simulated survey, put in the place of a real one's sightings and fitted with the same settings."""

import copy
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np
import shapely
from numpy.random import Generator

from estimators.core.arrays import BoolArray, FloatArray, IntArray
from estimators.simulation.plausible import why_unchecked
from estimators.simulation.scenario import Method, Outcome, Scenario
from estimators.transects.fitting import fit
from estimators.transects.options import DETECTION
from estimators.transects.reading.sightings import Sightings
from estimators.transects.result import Fit
from estimators.transects.studies.marks import detection_covariates
from estimators.transects.survey import Survey


@dataclass(frozen=True, eq=False)
class Sighted:
    truths: FloatArray
    """The number expected in each year."""
    line: IntArray
    distance: FloatArray
    """In the reported unit."""
    on_line: FloatArray | None = None
    source: IntArray | None = None
    """Among the real sightings that were kept, the one whose size and covariates each has."""
    histories: BoolArray | None = None
    """One column an observer."""


class Search(Protocol):
    def draw(self, rng: Generator) -> Sighted:
        """A new population, and what is seen of it."""


@dataclass(frozen=True, eq=False)
class TransectScenario:
    """The target is the number expected in the last year."""

    search: Search
    survey: Survey
    settings: Mapping[str, Any]
    """The arguments of `fit`."""
    kept: IntArray
    """The real sightings that were."""
    line_columns: tuple[str, ...]
    """Detection covariates that describe the lines, and that a flat file repeats on each sighting."""
    estimators: tuple[str, ...]
    description: str
    also_as_srs: bool = False
    """Whether the conventional method is repeated under the name that design-based rows have."""
    unchecked: str = ""
    rounded: bool = False
    """Whether the real distances were fitted as rounded, so that the new ones take the same values."""
    density_unit: str = ""
    """That of the target, if the survey has no area."""

    @property
    def batch(self) -> int:
        return 1 if "lgcp" in self.estimators or self.settings["detection"] == "auto" else 10

    @property
    def methods(self) -> tuple[Method, ...]:
        return tuple(
            map(Method, [*self.estimators, "srs"] if self.also_as_srs else self.estimators)
        )

    def replicate(self, rng: Generator, levels: FloatArray) -> Outcome:
        truth, fitted = self.fitted(rng)
        totals = [
            fitted._whole(fitted._request(0.9, method, None)).total for method in self.estimators
        ]
        outcome = Outcome.from_totals(truth, totals + totals[-1:] * self.also_as_srs, levels)
        return outcome.times(fitted._density_unit[1]) if self.density_unit else outcome

    def fitted(self, rng: Generator) -> tuple[float, Fit]:
        """The truth, and the fit."""
        sighted, survey = self.search.draw(rng), copy.copy(self.survey)
        if len(sighted.line) < 3:
            raise ValueError("too few sightings")
        data = replace(survey._data, sightings=self._as_recorded(sighted))
        object.__setattr__(survey, "_data", data)
        settings = {**self.settings, "seed": int(rng.integers(2**31))}
        return float(sighted.truths[-1]), fit(survey, **settings)

    def _as_recorded(self, sighted: Sighted) -> Sightings:
        """With classes and positions as the real sightings have them."""
        real, distance = self.survey._data.sightings, sighted.distance
        kept = np.ones(len(distance), dtype=bool)
        if (breaks := real.breaks) is not None:
            kept = (breaks[0] <= distance) & (distance <= breaks[-1])
            upper = breaks.searchsorted(distance).clip(1, len(breaks) - 1)
            distance = (breaks[upper - 1] + breaks[upper]) / 2
        elif self.rounded:
            values = np.unique(real.distance)
            distance = values[((values[1:] + values[:-1]) / 2).searchsorted(distance)]
        line = sighted.line[kept]
        source = self.kept[0 * line if sighted.source is None else sighted.source[kept]]
        places = None if self._middles is None else self._middles[line]
        if real.placed and sighted.on_line is not None:
            places = sighted.on_line[kept]
        histories = None
        if real.histories is not None and sighted.histories is not None:
            histories = sighted.histories[kept]
        lines = self.survey._data.line_table.frame
        of_lines = {name: lines[name].to_numpy()[line] for name in self.line_columns}
        table, second_rows = (
            rows
            and replace(
                rows, frame=rows.frame.iloc[source].reset_index(drop=True).assign(**of_lines)
            )
            for rows in (real.table, real.second_rows)
        )
        assert table is not None
        return replace(
            real, table=table, second_rows=second_rows, line=line, distance=distance[kept],
            size=None if real.size is None else real.size[source], places=places, on_line=places,
            histories=histories,
        )  # fmt: skip

    @cached_property
    def _middles(self) -> FloatArray | None:
        data = self.survey._data
        if data.lines is None:
            return None
        if data.effort.points:
            return shapely.get_coordinates(shapely.centroid(data.lines.shapes))
        middles = shapely.line_interpolate_point(data.lines.shapes, 0.5, normalized=True)
        return shapely.get_coordinates(middles)


def estimated_as(fit: Fit, search: Search, description: str) -> TransectScenario:
    """A scenario with this fit's effort and settings. A truncation that the data chose stays as it is."""
    fitted, model, unit = fit._fitted, fit._fitted.model, fit.survey._data.distance_unit.size
    settings = {
        **fitted.settings,
        "detection": DETECTION.check(fitted.settings["detection"]),
        "truncation": fitted.window.width / unit,
        "left_truncation": fitted.window.left / unit,
    }
    if settings["detection"] == "auto":
        description += " The detection curve is chosen anew in each survey."
    lines, seen = fitted.data.line_table, fitted.data.sightings.table
    line_columns = (
        lines.matching(detection_covariates(fitted)[0]) if lines.columns == seen.columns else []
    )
    occupied = len(np.unique(model.effort.transect[model.line]))
    return TransectScenario(
        search, fit.survey, settings, np.flatnonzero(fitted.kept), tuple(line_columns),
        fit.methods, description,
        unchecked=why_unchecked(occupied, "point" if model.effort.points else "transect"),
        rounded=model.detection.distances.rounded,
        density_unit="" if model.effort.has_area else fit._density_unit[0],
    )  # fmt: skip


def repeated(
    survey: Survey, search: Search, description: str
) -> Callable[[Mapping[str, Any]], Scenario]:
    """How a built-in example is repeated, for any settings of its model."""
    return lambda model: estimated_as(fit(survey, **model), search, description)
