"""A fitted repeat-visit survey, and all that can be asked of it without fitting again."""

from collections.abc import Hashable
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.special import gammaln, xlogy

from estimators.arrays import FloatArray
from estimators.base import BaseFit
from estimators.errors import InputError
from estimators.inference.draws import holding, total_interval
from estimators.io.sources import Source
from estimators.io.subareas import read_subareas
from estimators.options import LEVEL
from estimators.results import Check, Estimate, Interval
from estimators.spatial.cells import point_shares
from estimators.surface import Pixels, Surface, pixels_over
from estimators.visits import checks, details
from estimators.visits.covariates import Abundance, Design
from estimators.visits.layout import Layout
from estimators.visits.model import Model, Posterior
from estimators.visits.naive import naive_total
from estimators.visits.options import KIND, METHOD
from estimators.visits.prediction import Prediction, Totals
from estimators.visits.survey import Survey

_FEW_CELLS = 10


@dataclass(frozen=True, repr=False, eq=False)
class Fit(BaseFit):
    """The result of `visits.fit`. `method` is "hierarchical", or "srs" for the naive count."""

    survey: Survey
    _model: Model
    _layout: Layout
    _abundance: Abundance
    _conditions: Design
    _notes: tuple[str, ...]
    _cautions: tuple[Check, ...] = ()

    def estimate(self, level: float = LEVEL.default, method: str = METHOD.default) -> Estimate:
        """The animals in all the grid's cells, seen or not."""
        level, method, data = LEVEL.check(level), METHOD.check(method), self.survey._data
        total, se, lower, upper = naive_total(
            data.tally.seen, data.sizes, data.cells.sizes.sum(), level
        )
        naive = Interval(total, se, lower.item(), upper.item())
        own = naive if method == "srs" else _interval(self._drawn.whole, self._best.whole, level)
        return Estimate(
            survey="visits",
            method=method,
            observed=int(data.tally.seen.sum()),
            level=level,
            **asdict(own),
            design_based=naive,
            warnings=tuple(self.checks(method)),
            notes=(*self.survey.notes, *self._notes),
            details={**details.of(self, naive.total), "cross_check": KIND.design_based},
            inputs=self.survey._data.inputs,
        )

    def estimate_in(
        self,
        subareas: Source,
        level: float = LEVEL.default,
        method: str = METHOD.default,
        *,
        name: str | None = None,
    ) -> gpd.GeoDataFrame:
        """The same for any polygons, one row each. A cell counts where its centre lies."""
        if METHOD.check(method) == "srs":
            raise InputError("Subareas need the hierarchical model, not the naive count.")
        data, rows = self.survey._data, []
        names, shapes = read_subareas(subareas, name, data.plane, data.cells.outline)
        for label, shape, shares in zip(
            names, shapes, point_shares(data.cells.points, shapes), strict=True
        ):
            drawn = self._drawn.total(shares)
            best = drawn if self._best is self._drawn else self._best.total(shares)
            held = shares @ data.cells.areas / shape.area
            rough = shares.sum() < _FEW_CELLS and not 0.9 < held < 1.1
            doubt = "It holds the centres of few cells, which match its area poorly." * bool(rough)
            if not shape.intersects(data.cells.outline):
                doubt = "It lies outside the grid."
            rows.append(
                {
                    "name": label,
                    **asdict(_interval(drawn, best, LEVEL.check(level))),
                    "cells": float(shares.sum()),
                    "warning": doubt,
                }
            )
        return gpd.GeoDataFrame(rows, geometry=shapes, crs=data.plane.crs)

    def predictions(self) -> gpd.GeoDataFrame:
        """One row a cell: its `abundance` with its `se`, the chance of `occurrence`, and the `field`."""
        cells = self.survey._data.cells.layer
        table = {name: self._map(name) for name in ("abundance", "se", "occurrence", "field")}
        return gpd.GeoDataFrame(
            table, cells.table.frame.index, geometry=cells.shapes.copy(), crs=self.survey.crs
        )

    def surface(self, pixels: int = 256, crs: Any = None) -> Surface:
        """Density and its standard error on a regular grid, each pixel from the nearest cell."""
        data = self.survey._data
        areas = data.cells.areas * data.plane.reported**2
        grid, images = self._images(
            [self._map(name) / areas for name in ("abundance", "se")], pixels, crs
        )
        return Surface(grid.x, grid.y, images[0], images[1], grid.crs, data.plane.area_unit)

    def posterior(self) -> pd.DataFrame:
        """Each parameter's `estimate`, and its mean, standard deviation, and 2.5%, 50% and 97.5% points.

        Coefficients are for the terms as given. Without the field, `estimate` is maximum likelihood.
        """
        return pd.DataFrame(details.posterior_table(self)).T

    def draws(self) -> FloatArray:
        """Posterior draws of the total."""
        return self._drawn.whole.realised.copy()

    def at_site(self, row: Hashable) -> pd.Series:
        """The chance of each number of animals at one site. `row` is its label in `survey.sites`."""
        data = self.survey._data
        if (place := data.table.frame.index.get_indexer_for([row])[0]) < 0:
            raise InputError(f"{data.table.name} has no surveyed site in row {row}.")
        means = self._drawn.unseen[place].astype(float)
        top = np.quantile(means, 0.999)
        more = np.arange(min(int(top + 5 * np.sqrt(top)) + 4, 20_000))
        chances = sum(
            np.exp(xlogy(more[:, None], some) - some - gammaln(more[:, None] + 1)).sum(axis=1)
            for some in np.array_split(means, 10)
        )
        return pd.Series(
            chances / len(means),
            pd.Index(int(data.tally.seen[place]) + more, name="animals"),
            name="chance",
        )

    def residuals(self) -> gpd.GeoDataFrame:
        """One row a site: its `count`, that `fitted` without its noise, residuals, and its `abundance`."""
        posterior, drawn = self._model.posterior, self._drawn
        fitted, excess = self._best.expected_seen, np.zeros(1)
        if posterior.field is not None and posterior.hyperparameters is not None:
            variance = posterior.hyperparameters[2] ** 2
            fitted = fitted * np.exp(
                posterior.field[self._layout.field.place] - posterior.effects + variance / 2
            )
            excess = np.expm1(variance)
        fitted, seen = fitted.mean(axis=1, dtype=float), drawn.seen
        return self.survey.sites.assign(
            fitted=fitted,
            residual=seen - fitted,
            pearson=(seen - fitted) / np.sqrt(fitted + excess.mean() * fitted**2 + 1e-12),
            abundance=seen + self._best.unseen.mean(axis=1),
        )

    def checks(self, method: str = METHOD.default) -> list[Check]:
        """Reasons not to trust the result, each with a remedy. Empty if none was found."""
        return [
            *self.survey._data.cautions,
            *self._cautions,
            *checks.of(self, METHOD.check(method)),
        ]

    @property
    def _methods(self) -> tuple[str, ...]:
        return tuple(METHOD.choices)

    @cached_property
    def _drawn(self) -> Prediction:
        return self._predicted(self._model.posterior)

    @cached_property
    def _best(self) -> Prediction:
        """Its means are the point estimates."""
        if self._model.field or (likeliest := self._model.maximum_likelihood) is None:
            return self._drawn
        best = self._predicted(likeliest)
        # On the ridge between detection and abundance, the maximum can lie far from all the posterior.
        lower, upper = np.quantile(self._drawn.whole.realised, [0.05, 0.95])
        return best if lower <= best.whole.expected.item() <= upper else self._drawn

    def _predicted(self, posterior: Posterior) -> Prediction:
        data = self.survey._data
        return Prediction(
            data, self._layout, self._abundance, posterior, data.tally.seen, self._model.seed
        )

    def _map(self, name: str) -> FloatArray:
        if name in ("se", "occurrence"):
            return self._drawn.doubt_maps[name == "occurrence"]
        return self._best.abundance_map if name == "abundance" else self._best.field_map

    def _images(
        self, maps: list[FloatArray], pixels: int, crs: Any
    ) -> tuple[Pixels, list[FloatArray]]:
        data = self.survey._data

        def laid() -> tuple[Pixels, Any]:
            grid = pixels_over(data.cells.outline, data.plane, pixels, crs)
            return grid, data.cells.tree.query(grid.points)[1]

        grid, nearest = data.memory.recall("pixels", (pixels, str(crs)), laid)
        return grid, [grid.image(values[nearest]) for values in maps]

    def _prepare_maps(self) -> None:
        self._map("se")


def _interval(drawn: Totals, best: Totals, level: float) -> Interval:
    # The expected totals have the same mean as the realised ones, with less noise.
    total = total_interval(best.expected, level).total
    return holding(replace(total_interval(drawn.realised, level), total=total))
