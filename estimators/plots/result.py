"""A fitted plot survey, and all that can be asked of it without fitting again."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from estimators.contract.fit import SUBAREA_HELP
from estimators.contract.fit import Fit as BaseFit
from estimators.contract.request import Part, Request
from estimators.core.arrays import ShapeArray
from estimators.core.corrections import CorrectionsLike
from estimators.core.docstrings import documented
from estimators.core.errors import InputError
from estimators.core.options import LEVEL
from estimators.core.results import Check, Estimate
from estimators.core.total import Total
from estimators.io.sources import Source
from estimators.plots import checks, details
from estimators.plots.model.fitted import Fitted
from estimators.plots.model.habitat import Cells
from estimators.plots.model.plain import design_based
from estimators.plots.model.subareas import subarea_total
from estimators.plots.model.totals import default_method, model_total
from estimators.plots.options import INTERVAL, OVERDISPERSION, TRIM, chosen_method
from estimators.plots.reading.layout import QUADRATURE_CELLS
from estimators.plots.survey import Survey
from estimators.spatial.herds import Herds
from estimators.spatial.surface import SURFACE_OPTIONS, Surface

_LEAST_SUBAREA_CELLS = 500
_ALIAS = "Another name for `overdispersion`. If both are None, it is the first of `methods`."


@dataclass(frozen=True, repr=False, eq=False)
class Fit(BaseFit[Survey, Fitted]):
    """The result of `plots.fit`, for its `survey`.

    Examples
    --------
    >>> from estimators import plots
    >>> plots.fit(plots.example()).methods[:3]
    ('robust', 'none', 'OD')
    """

    _kind = "plots"

    @property
    def methods(self) -> tuple[str, ...]:
        return tuple(
            dict.fromkeys([default_method(self._fitted.overdispersion), *OVERDISPERSION.choices])
        )

    @documented(*INTERVAL, method=_ALIAS, details=details.KEYS)
    def estimate(
        self, level: float = LEVEL.default, overdispersion: str | None = None, trim: float = TRIM.default,
        *, method: str | None = None, corrections: CorrectionsLike = None, noun: str | None = None,
    ) -> Estimate:  # fmt: skip
        """The animals seen plus those predicted in the rest of the region, with an interval.

        Returns
        -------
        An `Estimate`, in animals.

        Examples
        --------
        >>> from estimators import plots
        >>> fit = plots.fit(plots.example())
        >>> round(fit.estimate(corrections="haulout=0.5:0.05").total / fit.estimate().total, 2)
        2.0
        """
        request = self._request(level, chosen_method(overdispersion, method), corrections)
        return self._estimate(replace(request, trim=TRIM.check(trim)), noun)

    @documented(*INTERVAL, method=_ALIAS, **SUBAREA_HELP)
    def estimate_in(  # type: ignore[override]
        self, subareas: Source | None = None, level: float = LEVEL.default,
        overdispersion: str | None = None, trim: float = TRIM.default, *, name: str | None = None,
        polygons: Source | None = None, method: str | None = None, corrections: CorrectionsLike = None,
    ) -> gpd.GeoDataFrame:  # fmt: skip
        """The total in each of some polygons. Only their parts inside the region count.

        Returns
        -------
        {returns}

        Examples
        --------
        >>> from estimators import plots
        >>> fit = plots.fit(plots.example())
        >>> fit.estimate_in(fit.survey.region)["inside"].round(3).tolist()
        [1.0]
        """
        request = self._request(level, chosen_method(overdispersion, method), corrections)
        return self._estimate_in(subareas, polygons, name, replace(request, trim=TRIM.check(trim)))

    @documented(*SURFACE_OPTIONS)
    def surface(
        self, pixels: int = 256, crs: Any = None, *, corrections: CorrectionsLike = None
    ) -> Surface:
        """Density and its robust standard error, on a regular grid.

        Returns
        -------
        A `Surface`, in animals per unit of area.

        Examples
        --------
        >>> from estimators import plots
        >>> fit = plots.fit(plots.example())
        >>> len(fit.surface(50).x)
        50
        """
        data, model = self._fitted.data, self._fitted.model
        grid = data.pixels(pixels, crs)
        design = model.design_at(grid.points)
        density = model.density(design) / data.plane.reported**2
        se = density * np.sqrt(self._fitted.overdispersion.density_variance(design))
        return grid.surface(density, se, data.plane.area_unit, corrections)

    def residuals(self) -> gpd.GeoDataFrame:
        """How each plot's count differs from the map.

        Returns
        -------
        One row a plot: its `count` and `fitted` count in animals, their difference `residual`,
        and that over √fitted, `pearson`.

        Examples
        --------
        >>> from estimators import plots
        >>> fit = plots.fit(plots.example())
        >>> list(fit.residuals())
        ['count', 'fitted', 'residual', 'pearson', 'geometry']
        """
        model = self._fitted.model
        residual = model.counts - model.fitted
        pearson = np.sign(residual) * np.sqrt(self._fitted.overdispersion.squared_pearson)
        table = self.survey.plots.assign(fitted=model.fitted, residual=residual, pearson=pearson)
        return table[["count", "fitted", "residual", "pearson", "geometry"]]

    def knots(self) -> gpd.GeoDataFrame:
        """The knots, in the form that `fit(knots=...)` takes.

        Returns
        -------
        One row a knot: its `scale`, coarse or fine, and its point in the survey's `crs`.

        Examples
        --------
        >>> from estimators import plots
        >>> len(plots.fit(plots.example(), coarse=3, fine=8).knots())
        11
        """
        knots = self._fitted.model.knots
        scale = pd.Series(knots.each("coarse", "fine"), dtype="str")
        points = shapely.points(knots.points)
        return gpd.GeoDataFrame({"scale": scale}, geometry=points, crs=self.survey.crs)

    def _method(self, method: str | None) -> str:
        return chosen_method(None, method) or self.methods[0]

    def _whole(self, request: Request) -> Part:
        whole = self._fitted.model.whole
        total = model_total(self._fitted.overdispersion, whole, request.method, request.trim)
        return Part(total, whole.seen, whole.ground.area * self._fitted.data.plane.reported**2)

    def _design_based(self, request: Request) -> Total:
        return design_based(self._fitted.model.layout, self._fitted.model.counts)

    def _subareas(self, shapes: ShapeArray, request: Request) -> Iterator[Part]:
        model, layout = self._fitted.model, self._fitted.model.layout
        for shape in shapes:
            part = shapely.intersection(shape, layout.region)
            cells = max(_LEAST_SUBAREA_CELLS, int(QUADRATURE_CELLS * part.area / layout.whole.area))
            prediction = model.predict(layout.ground_in(part, cells))
            total, warning = subarea_total(self._fitted.overdispersion, prediction, request)
            area = part.area * self._fitted.data.plane.reported**2
            yield Part(total, prediction.seen, area, inside=part.area / shape.area, warning=warning)

    def _warnings(self, request: Request) -> Iterator[Check]:
        yield from self._fit_checks
        yield from (
            checks.plain_checks(self._fitted) if request.method == "plain" else self._map_checks
        )
        yield from checks.interval_checks(self._fitted.overdispersion, request.method, request.trim)

    def _habitat(self, estimate: Estimate) -> Cells | None:
        if (effects := self._fitted.model.covariates) is None:
            return None
        return Cells(self._fitted, effects, estimate.method, estimate.details["trim"])

    def _notes(self) -> Iterator[str]:
        return checks.design_notes(self._fitted.overdispersion)

    def _details(self, request: Request) -> dict[str, Any]:
        return details.details_of(self._fitted, request.method, request.trim)

    @cached_property
    def _fit_checks(self) -> tuple[Check, ...]:
        return tuple(checks.fit_checks(self._fitted))

    @cached_property
    def _map_checks(self) -> tuple[Check, ...]:
        return tuple(checks.map_checks(self._fitted))

    def _planning_inputs(self) -> tuple[float, float, Herds, float | None]:
        """What `planning.Setting.from_fit` needs.

        A design-based estimate cannot use the map, so clustering must explain all the variance about
        the mean density, and not just the residual variance about the fitted surface.
        """
        model, layout = self._fitted.model, self._fitted.model.layout
        if not model.counts.any():
            raise InputError(
                "No animal was counted, so this survey says nothing of how they cluster."
            )
        weights = layout.weights
        expected = layout.exposure * (weights @ model.counts) / (weights @ layout.exposure)
        residuals, plots = model.counts - expected, weights.sum()
        ratio = weights @ residuals**2 / (weights @ expected) * plots / max(plots - 1, 1)
        herds = layout.neighbours.matched_herds(
            weights * residuals, weights**2 * expected, max(ratio, 1)
        )
        total = model_total(self._fitted.overdispersion, model.whole, self.methods[0]).estimate
        capped = Herds(min(herds.size, total), min(herds.spread, layout.whole.area**0.5 / 2))
        return total, layout.whole.area, capped, self.survey._data.plane.metres_a_unit

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        model, plane = self._fitted.model, self.survey._data.plane
        title, facts = self.estimate()._summary()
        knot_facts = [
            (name, f"{len(knots)}, range {plane.length_text(kernel_range)}" if len(knots) else "0")
            for name, knots, kernel_range in (
                ("Coarse knots", model.knots.coarse, model.coarse_range),
                ("Fine knots", model.knots.fine, model.fine_range),
            )
        ]
        return title, knot_facts + facts
