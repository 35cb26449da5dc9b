"""A fitted repeat-visit survey, and all that can be asked of it without fitting again."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from estimators.contract.fit import Fit as BaseFit
from estimators.contract.request import Part, Request
from estimators.core.arrays import FloatArray, ShapeArray
from estimators.core.choices import choice
from estimators.core.corrections import Corrections, CorrectionsLike
from estimators.core.docstrings import documented
from estimators.core.errors import InputError
from estimators.core.nouns import ANIMALS
from estimators.core.options import CORRECTIONS, LEVEL, Option
from estimators.core.results import Check, Estimate
from estimators.core.total import Total, corrected_draws
from estimators.spatial.cells import point_shares, share_covered
from estimators.spatial.surface import SURFACE_OPTIONS, Surface
from estimators.visits import checks, details
from estimators.visits.model import candidates, fragility, sites
from estimators.visits.model.fitted import Fitted
from estimators.visits.model.goodness_of_fit import site_sums
from estimators.visits.model.habitat import Cells
from estimators.visits.model.occupancy import occupied
from estimators.visits.model.prediction import naive_total
from estimators.visits.options import FIELD, INTERVAL, LAYER, METHOD, MIXTURE, OCCUPANCY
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
        """The animals in all the grid's cells, seen or not; without a grid, those at the sites.

        Returns
        -------
        An `Estimate`, in animals, or with `occupancy` in occupied cells.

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
        correction changes; and the `field`, on the scale of log abundance. With `occupancy`, the
        probability of `occupancy`, its `se` and the `field`. Without a grid, one row a site.

        Examples
        --------
        >>> from estimators import visits
        >>> fit = visits.fit(visits.example(site_count=60), "forest", field=False)
        >>> len(fit.predictions())
        5603
        """
        fitted, cells = self._fitted, self._fitted.data.cells.layer
        table = {name: fitted.map(name, self._corrections(corrections)) for name in LAYER.choices}
        if fitted.is_occupancy:
            table = {"occupancy": table["abundance"], "se": table["se"], "field": table["field"]}
        shapes = cells.shapes.copy() if self._cells_are_placed else [None] * len(cells.shapes)
        return gpd.GeoDataFrame(
            table, cells.table.frame.index, geometry=shapes, crs=self.survey.crs
        )

    @documented(*SURFACE_OPTIONS)
    def surface(
        self, pixels: int = 256, crs: Any = None, *, corrections: CorrectionsLike = None
    ) -> Surface:
        """Density and its standard error on a regular grid, each pixel from the nearest cell.

        Returns
        -------
        A `Surface`, in animals per unit of area. With `occupancy` it is the probability, per cell.

        Examples
        --------
        >>> from estimators import visits
        >>> fit = visits.fit(visits.example(site_count=60), "forest", field=False)
        >>> len(fit.surface(50).x)
        50
        """
        data, is_occupancy = self._fitted.data, self._fitted.is_occupancy
        if not (data.has_grid and self._cells_are_placed):
            raise InputError(
                "A map needs `--grid`, with the position of every cell. The table of predictions "
                f"has each {self._fitted.unit}'s own figure."
            )
        grid, cell = self._fitted.pixels(pixels, crs)
        areas = 1.0 if is_occupancy else data.cells.areas * data.plane.reported**2
        density, se = (
            (self._fitted.map(name, Corrections()) / areas)[cell] for name in ("abundance", "se")
        )
        unit = "cell" if is_occupancy else data.plane.area_unit
        return grid.surface(density, se, unit, self._corrections(corrections))

    def posterior(self) -> pd.DataFrame:
        """The parameters of abundance and of detection, for the terms as they were given.

        Returns
        -------
        One row a parameter: its `estimate` and `se`, and its posterior `mean`, `sd`, `q025`, `median`
        and `q975`. Without the field, the first two are maximum likelihood. The field's range is in km.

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
        return corrected_draws(self._fitted.drawn.whole.realised, self._corrections(corrections))

    @documented(row="The site's label in `survey.sites`.")
    def at_site(self, row: Hashable) -> pd.Series:
        """How many animals live at one site, without any correction.

        Returns
        -------
        The probability of each number of animals; with `occupancy`, of 0 and of 1 for occupied.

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
        numbers, chances = sites.number_at(self._fitted.drawn, place)
        name = "occupied" if self._fitted.is_occupancy else "animals"
        return pd.Series(chances, pd.Index(numbers, name=name), name="chance")

    def residuals(self) -> gpd.GeoDataFrame:
        """The animals seen at each site, against those expected without the site's own noise.

        Returns
        -------
        One row a site: its `count` and `fitted` count in animals, their difference `residual`, that
        over its standard deviation, `pearson`, and the site's `abundance` or `occupancy`. For
        repeated counts and detections, `count` is the sum over the site's visits.

        Examples
        --------
        >>> from estimators import visits
        >>> fit = visits.fit(visits.example(site_count=60), "forest", field=False)
        >>> len(fit.residuals())
        60
        """
        best = self._fitted.best
        counts, (fitted, variance) = site_sums(best.model.detection), sites.fitted_counts(best)
        held = "occupancy" if self._fitted.is_occupancy else "abundance"
        return self.survey.sites.assign(
            count=counts.astype(int),
            fitted=fitted,
            residual=counts - fitted,
            pearson=(counts - fitted) / np.sqrt(variance + 1e-12),
            **{held: best.seen + best.unseen.mean(axis=1)},
        )

    def _corrections(self, given: CorrectionsLike) -> Corrections:
        corrections = Corrections.parse(given)
        if self._fitted.is_occupancy and list(corrections):
            raise InputError(
                f"`--corrections` scale a number of individuals, and make no sense for "
                f"occupied {self._fitted.unit}s.",
                [choice("Leave the corrections out", corrections=None)],
            )
        return corrections

    def _request(self, level: float, method: str | None, corrections: CorrectionsLike) -> Request:
        return super()._request(level, method, self._corrections(corrections))

    @property
    def _cells_are_placed(self) -> bool:
        data = self._fitted.data
        return (data.has_area and not data.region_area) if data.has_grid else data.placed

    @property
    def _density_unit(self) -> tuple[str, float] | None:
        data = self._fitted.data
        return (
            (data.plane.area_unit, 1.0) if data.has_area and not self._fitted.is_occupancy else None
        )

    def _noun(self, given: str | None) -> str:
        fitted = self._fitted
        if not fitted.is_occupancy:
            return given or ANIMALS
        return occupied(f"{fitted.unit}s", None if given in (ANIMALS, fitted.data.noun) else given)

    def _method(self, method: str | None) -> str:
        return METHOD.check(method or METHOD.default)

    def _whole(self, request: Request) -> Part:
        fitted = self._fitted
        total = self._design_based(request) if request.method == "srs" else fitted.total()
        return Part(total, float(fitted.model.detection.count_matrix.seen.sum()), self._areas.sum())

    @property
    def _areas(self) -> FloatArray:
        data = self._fitted.data
        return data.cells.areas * data.plane.reported**2

    def _design_based(self, request: Request) -> Total:
        fitted = self._fitted
        return naive_total(
            fitted.data, fitted.model.detection.count_matrix.seen, fitted.is_occupancy
        )

    def _extent(self, request: Request) -> shapely.Geometry:
        if request.method == "srs":
            raise InputError("Subareas need the hierarchical model, not the naive count.")
        if not self._cells_are_placed:
            raise InputError(f"Subareas need positions, and the {self._fitted.unit}s have none.")
        return self._fitted.data.cells.outline

    def _subareas(self, shapes: ShapeArray, request: Request) -> Iterator[Part]:
        fitted, data, cells = self._fitted, self._fitted.data, self._fitted.data.cells
        of_cells, of_sites = point_shares(cells.points, shapes), point_shares(data.points, shapes)
        for shape, shares, held in zip(shapes, of_cells, of_sites, strict=True):
            area, covered = float(shares @ cells.areas), shape.intersection(cells.outline).area
            rough = (
                data.has_grid and shares.sum() < _FEW_CELLS and not 0.9 < area / shape.area < 1.1
            )
            yield Part(
                fitted.total(shares), float(held @ fitted.drawn.seen) * data.placed,
                float(shares @ self._areas if request.density_unit else shares.sum()),
                {"cells": float(shares.sum())},
                share_covered(shape, covered, cells.side) if data.has_grid else float(shares.any()),
                "It holds the centres of few cells, which match its area poorly." if rough else "",
            )  # fmt: skip

    def _models(self, request: Request) -> Iterator[dict[str, Any]]:
        fitted = self._fitted
        for row in candidates.rows(fitted.rivals, fitted.plain):
            is_the_result = row["chosen"] and fitted.is_maximum_likelihood
            yield row | {"total": fitted.total()} if is_the_result else row

    def _idle_options(self, method: str) -> Iterator[Option]:
        data = self._fitted.data
        if self._fitted.is_occupancy:
            yield from (MIXTURE, CORRECTIONS)
        if not data.placed:
            yield FIELD
        if data.count_matrix.protocol in ("removal", "distance"):
            yield OCCUPANCY

    def _warnings(self, request: Request) -> Iterator[Check]:
        return checks.fit_checks(self._fitted, request)

    def _details(self, request: Request) -> dict[str, Any]:
        return details.details_of(
            self._fitted, request, self._whole(request).total, self._design_based(request).estimate
        )

    def _models_detection(self, request: Request) -> bool:
        return request.method != "srs"

    def _should_match_design_based(self, request: Request) -> bool:
        return False

    def _habitat(self, estimate: Estimate) -> Cells:
        return Cells(self._fitted, estimate.method)

    def _notes(self) -> tuple[str, ...]:
        return (*self._fitted.notes, *fragility.notes(self._fitted))

    def _prepare_maps(self) -> None:
        self._fitted.map("se", Corrections())
