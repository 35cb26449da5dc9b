"""A fitted repeat-visit survey, and all that can be asked of it without fitting again."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.special import gammaln, xlogy

from estimators.contract.fit import Fit as BaseFit
from estimators.contract.request import Part, Request
from estimators.core.arrays import FloatArray, ShapeArray
from estimators.core.corrections import Corrections, CorrectionsLike
from estimators.core.docstrings import documented
from estimators.core.errors import InputError
from estimators.core.options import CORRECTIONS, LEVEL
from estimators.core.results import Check, Estimate
from estimators.core.total import Total, corrected_draws
from estimators.spatial.cells import point_shares, share_covered
from estimators.spatial.surface import SURFACE_OPTIONS, Surface
from estimators.visits import checks, details
from estimators.visits.model.fitted import Fitted
from estimators.visits.model.prediction import naive_total
from estimators.visits.options import INTERVAL, LAYER, METHOD
from estimators.visits.survey import Survey

_FEW_CELLS = 10


@dataclass(frozen=True, repr=False, eq=False)
class Fit(BaseFit[Survey, Fitted]):
    """The result of `visits.fit`, for its `survey`. In a subarea, a cell counts where its centre lies.

    Examples
    --------
    >>> from estimators import visits
    >>> visits.fit(visits.example()).methods
    ('hierarchical', 'srs')
    """

    _kind = "visits"

    @property
    def methods(self) -> tuple[str, ...]:
        return tuple(METHOD.choices)

    @documented(*INTERVAL, details=details.KEYS)
    def estimate(
        self, level: float = LEVEL.default, method: str | None = METHOD.default, *,
        corrections: CorrectionsLike = None, noun: str | None = None,
    ) -> Estimate:  # fmt: skip
        """The animals in all the grid's cells, seen or not.

        Returns
        -------
        An `Estimate`, in animals.

        Examples
        --------
        >>> from estimators import visits
        >>> fit = visits.fit(visits.example(site_count=60), "forest", field=False)
        >>> fit.estimate().total > fit.estimate(method="srs").total
        True
        """
        return self._estimate(self._request(level, method, corrections), noun)

    @documented(CORRECTIONS)
    def predictions(self, *, corrections: CorrectionsLike = None) -> gpd.GeoDataFrame:
        """The animals in every cell.

        Returns
        -------
        One row a cell: its `abundance` and `se` in animals; the probability of `occurrence`, which no
        correction changes; and the `field`, on the scale of log abundance.

        Examples
        --------
        >>> from estimators import visits
        >>> fit = visits.fit(visits.example(site_count=60), "forest", field=False)
        >>> len(fit.predictions())
        5603
        """
        cells = self._fitted.data.cells.layer
        table = {
            name: self._fitted.map(name, Corrections.parse(corrections)) for name in LAYER.choices
        }
        return gpd.GeoDataFrame(
            table, cells.table.frame.index, geometry=cells.shapes.copy(), crs=self.survey.crs
        )

    @documented(*SURFACE_OPTIONS)
    def surface(
        self, pixels: int = 256, crs: Any = None, *, corrections: CorrectionsLike = None
    ) -> Surface:
        """Density and its standard error on a regular grid, each pixel from the nearest cell.

        Returns
        -------
        A `Surface`, in animals per unit of area.

        Examples
        --------
        >>> from estimators import visits
        >>> fit = visits.fit(visits.example(site_count=60), "forest", field=False)
        >>> len(fit.surface(50).x)
        50
        """
        data, (grid, cell) = self._fitted.data, self._fitted.pixels(pixels, crs)
        areas = data.cells.areas * data.plane.reported**2
        density, se = (
            (self._fitted.map(name, Corrections()) / areas)[cell] for name in ("abundance", "se")
        )
        return grid.surface(density, se, data.plane.area_unit, corrections)

    def posterior(self) -> pd.DataFrame:
        """The parameters of abundance and of detection, for the terms as they were given.

        Returns
        -------
        One row a parameter: its `estimate`, `mean`, `sd`, `q025`, `median` and `q975`. Without the
        field, `estimate` is maximum likelihood. The field's range is in km.

        Examples
        --------
        >>> from estimators import visits
        >>> fit = visits.fit(visits.example(site_count=60), "forest", field=False)
        >>> fit.posterior().index.tolist()
        ['intercept', 'forest', '1/length', 'detection intercept']
        """
        return pd.DataFrame(details.posterior_table(self._fitted)).T

    @documented(CORRECTIONS)
    def draws(self, *, corrections: CorrectionsLike = None) -> FloatArray:
        """Posterior draws of the total.

        Returns
        -------
        An array, in animals.

        Examples
        --------
        >>> from estimators import visits
        >>> fit = visits.fit(visits.example(site_count=60), "forest", field=False)
        >>> len(fit.draws())
        2000
        """
        return corrected_draws(self._fitted.drawn.whole.realised, Corrections.parse(corrections))

    @documented(row="The site's label in `survey.sites`.")
    def at_site(self, row: Hashable) -> pd.Series:
        """How many animals live at one site, without any correction.

        Returns
        -------
        The probability of each number of animals.

        Examples
        --------
        >>> from estimators import visits
        >>> fit = visits.fit(visits.example(site_count=60), "forest", field=False)
        >>> round(float(fit.at_site(1).sum()), 2)
        1.0
        """
        data = self.survey._data
        if (place := data.table.frame.index.get_indexer_for([row])[0]) < 0:
            raise InputError(f"{data.table.name} has no surveyed site in row {row}.")
        means = self._fitted.drawn.unseen[place].astype(float)
        top = np.quantile(means, 0.999)
        more = np.arange(min(int(top + 5 * np.sqrt(top)) + 4, 20_000))
        probabilities = sum(
            np.exp(xlogy(more[:, None], some) - some - gammaln(more[:, None] + 1)).sum(axis=1)
            for some in np.array_split(means, 10)
        )
        return pd.Series(
            probabilities / len(means),
            pd.Index(int(data.count_matrix.seen[place]) + more, name="animals"),
            name="chance",
        )

    def residuals(self) -> gpd.GeoDataFrame:
        """The animals seen at each site, against those expected without the site's own noise.

        Returns
        -------
        One row a site: its `count` and `fitted` count in animals, their difference `residual`, that
        over its standard deviation, `pearson`, and the site's `abundance`.

        Examples
        --------
        >>> from estimators import visits
        >>> fit = visits.fit(visits.example(site_count=60), "forest", field=False)
        >>> len(fit.residuals())
        60
        """
        posterior, drawn = self._fitted.model.posterior, self._fitted.drawn
        fitted, excess = self._fitted.best.expected_seen, np.zeros(1)
        if posterior.field is not None and posterior.hyperparameters is not None:
            variance = posterior.hyperparameters[2] ** 2
            fitted = fitted * np.exp(
                posterior.field[self._fitted.layout.field.place] - posterior.effects + variance / 2
            )
            excess = np.expm1(variance)
        fitted, seen = fitted.mean(axis=1, dtype=float), drawn.seen
        return self.survey.sites.assign(
            fitted=fitted,
            residual=seen - fitted,
            pearson=(seen - fitted) / np.sqrt(fitted + excess.mean() * fitted**2 + 1e-12),
            abundance=seen + self._fitted.best.unseen.mean(axis=1),
        )

    def _method(self, method: str | None) -> str:
        return METHOD.check(method or METHOD.default)

    def _whole(self, request: Request) -> Part:
        fitted, data = self._fitted, self._fitted.data
        naive = request.method == "srs"
        total = (
            self._design_based(request) if naive else fitted.drawn.whole.total(fitted.best.whole)
        )
        return Part(
            total,
            float(data.count_matrix.seen.sum()),
            data.cells.areas.sum() * data.plane.reported**2,
        )

    def _design_based(self, request: Request) -> Total:
        return naive_total(self._fitted.data, self._fitted.data.count_matrix.seen)

    def _extent(self, request: Request) -> shapely.Geometry:
        if request.method == "srs":
            raise InputError("Subareas need the hierarchical model, not the naive count.")
        return self._fitted.data.cells.outline

    def _subareas(self, shapes: ShapeArray, request: Request) -> Iterator[Part]:
        fitted, data, cells = self._fitted, self._fitted.data, self._fitted.data.cells
        of_cells, of_sites = point_shares(cells.points, shapes), point_shares(data.points, shapes)
        for shape, shares, sites in zip(shapes, of_cells, of_sites, strict=True):
            best = None if fitted.best is fitted.drawn else fitted.best.total(shares)
            area, covered = float(shares @ cells.areas), shape.intersection(cells.outline).area
            rough = shares.sum() < _FEW_CELLS and not 0.9 < area / shape.area < 1.1
            yield Part(
                fitted.drawn.total(shares).total(best), float(sites @ data.count_matrix.seen),
                area * data.plane.reported**2, {"cells": float(shares.sum())},
                share_covered(shape, covered, cells.side),
                "It holds the centres of few cells, which match its area poorly." if rough else "",
            )  # fmt: skip

    def _warnings(self, request: Request) -> Iterator[Check]:
        return checks.fit_checks(self._fitted, request.method)

    def _details(self, request: Request) -> dict[str, Any]:
        return details.details_of(
            self._fitted, self._design_based(request).estimate, request.corrections
        )

    def _models_detection(self, request: Request) -> bool:
        return request.method != "srs"

    def _should_match_design_based(self, request: Request) -> bool:
        return False

    def _notes(self) -> tuple[str, ...]:
        return self._fitted.notes

    def _prepare_maps(self) -> None:
        self._fitted.map("se", Corrections())
