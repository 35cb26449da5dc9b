"""A fitted plot survey, and all that can be asked of it without fitting again."""

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from estimators.arrays import FloatArray
from estimators.base import BaseFit
from estimators.errors import InputError
from estimators.io.sources import Source
from estimators.io.subareas import read_subareas
from estimators.options import LEVEL
from estimators.plots import details
from estimators.plots.checks import fit_checks, interval_checks
from estimators.plots.intervals import design_based, model_intervals
from estimators.plots.layout import QUADRATURE_CELLS
from estimators.plots.model import Model
from estimators.plots.options import OVERDISPERSION, TRIM
from estimators.plots.overdispersion import Overdispersion
from estimators.plots.subareas import subarea_interval
from estimators.plots.survey import Survey
from estimators.results import Check, Estimate
from estimators.spatial.herds import Herds
from estimators.surface import Surface

_LEAST_SUBAREA_CELLS = 500


@dataclass(frozen=True, repr=False, eq=False)
class Fit(BaseFit):
    """The result of `plots.fit`."""

    survey: Survey
    _model: Model
    _cautions: tuple[Check, ...]

    def estimate(
        self,
        level: float = LEVEL.default,
        overdispersion: str = OVERDISPERSION.default,
        trim: float = TRIM.default,
    ) -> Estimate:
        """The animals seen plus those predicted in the rest of the region, with an interval."""
        level, method, trim = _checked(level, overdispersion, trim)
        model = self._model
        interval = model_intervals(self._overdispersion, model.whole, method, trim, level).only()
        return Estimate(
            survey="plots",
            method=method,
            observed=_whole_if_so(model.whole.seen),
            level=level,
            **asdict(interval),
            design_based=design_based(model.layout, model.counts, level).only(),
            warnings=(
                *self._checks,
                *interval_checks(self._overdispersion, interval, method, trim),
            ),
            notes=self.survey.notes,
            inputs=self.survey._data.inputs,
            details=details.of(self, method, trim),
        )

    def estimate_in(
        self,
        subareas: Source,
        level: float = LEVEL.default,
        overdispersion: str = OVERDISPERSION.default,
        trim: float = TRIM.default,
        *,
        name: str | None = None,
    ) -> gpd.GeoDataFrame:
        """The same for any polygons, one row each, labelled by the column `name`.

        Only the part of a polygon inside the region counts; `inside` gives that share of it.
        `warning` says if a polygon has no plots, or if its counts contradict the map.
        """
        settings = _checked(level, overdispersion, trim)
        model, plane = self._model, self.survey._data.plane
        layout = model.layout
        names, shapes = read_subareas(subareas, name, plane, layout.region)
        rows = []
        for label, shape in zip(names, shapes, strict=True):
            part = shapely.intersection(shape, layout.region)
            cells = max(_LEAST_SUBAREA_CELLS, int(QUADRATURE_CELLS * part.area / layout.whole.area))
            prediction = model.predict(layout.ground_in(part, cells))
            interval, doubt = subarea_interval(self._overdispersion, prediction, *settings)
            rows.append(
                {
                    "name": label,
                    **asdict(interval),
                    "observed": prediction.seen,
                    "area": part.area * plane.reported**2,
                    "inside": part.area / shape.area,
                    "warning": doubt,
                }
            )
        return gpd.GeoDataFrame(rows, geometry=shapes, crs=plane.crs)

    def surface(self, pixels: int = 256, crs: Any = None) -> Surface:
        """Density and its robust standard error, on a grid with `pixels` along its longer side.

        The grid is laid out in `crs`, or else in the survey's.
        """
        plane = self.survey._data.plane
        grid = self.survey._data.pixels(pixels, crs)
        images = [grid.image(values) for values in self._density_at(grid.points)]
        return Surface(grid.x, grid.y, images[0], images[1], grid.crs, plane.area_unit)

    def residuals(self) -> gpd.GeoDataFrame:
        """One row a plot: its count, the fitted count, and their difference, raw and Pearson's."""
        model = self._model
        residual = model.counts - model.fitted
        pearson = np.sign(residual) * np.sqrt(self._overdispersion.squared_pearson)
        table = self.survey.plots.assign(fitted=model.fitted, residual=residual, pearson=pearson)
        return table[["count", "fitted", "residual", "pearson", "geometry"]]

    def knots(self) -> gpd.GeoDataFrame:
        """The knots, in the form that `fit(knots=...)` takes."""
        knots = self._model.knots
        return gpd.GeoDataFrame(
            {
                "scale": pd.Series(
                    ["coarse"] * len(knots.coarse) + ["fine"] * len(knots.fine), dtype="str"
                )
            },
            geometry=shapely.points(np.vstack([knots.coarse, knots.fine])),
            crs=self.survey.crs,
        )

    def checks(self) -> list[Check]:
        """Reasons not to trust the result, each with a remedy. Empty if none was found."""
        return list(self._checks)

    @property
    def _methods(self) -> tuple[str, ...]:
        return tuple(OVERDISPERSION.choices)

    @cached_property
    def _overdispersion(self) -> Overdispersion:
        return Overdispersion(self._model)

    @cached_property
    def _checks(self) -> tuple[Check, ...]:
        data = self.survey._data
        return (*data.cautions, *self._cautions, *fit_checks(data, self._overdispersion))

    def _planning_inputs(self) -> tuple[float, float, Herds, float | None]:
        """What `planning.Setting.from_fit` needs.

        A random sample cannot use the map, so its herds must explain all the scatter about the
        mean density, and not just what the fitted surface leaves.
        """
        model, layout = self._model, self._model.layout
        if not model.counts.any():
            raise InputError(
                "No animal was counted, so this survey says nothing of how they cluster."
            )
        weights = layout.weights
        even = layout.exposure * (weights @ model.counts) / (weights @ layout.exposure)
        plots = weights.sum()
        ratio = weights @ (model.counts - even) ** 2 / (weights @ even) * plots / max(plots - 1, 1)
        herds = layout.neighbours.matched_herds(
            weights * (model.counts - even), weights**2 * even, max(ratio, 1)
        )
        total = model.whole.total
        capped = Herds(min(herds.size, total), min(herds.spread, layout.whole.area**0.5 / 2))
        return total, layout.whole.area, capped, self.survey._data.plane.metres_a_unit

    def _density_at(self, points: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Density and its standard error, in the reported unit."""
        design = self._model.design_at(points)
        density = self._model.density(design) / self.survey._data.plane.reported**2
        return density, density * np.sqrt(self._overdispersion.density_variance(design))

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        model, plane = self._model, self.survey._data.plane
        title, facts = self.estimate()._summary()
        scales = {
            "Coarse": (model.knots.coarse, model.coarse_range),
            "Fine": (model.knots.fine, model.fine_range),
        }
        return title, [
            (
                f"{scale} knots",
                f"{len(knots)}, range {plane.length_text(reach)}" if len(knots) else "0",
            )
            for scale, (knots, reach) in scales.items()
        ] + facts


def _checked(level: float, method: str, trim: float) -> tuple[float, str, float]:
    return LEVEL.check(level), OVERDISPERSION.check(method), TRIM.check(trim)


def _whole_if_so(count: float) -> float:
    return round(count) if abs(count - round(count)) < 1e-6 else count
