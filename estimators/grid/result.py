"""A fitted grid survey, and all that can be asked of it without fitting again."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from estimators.contract.fit import Fit as BaseFit
from estimators.contract.request import Part, Request
from estimators.core.arrays import FloatArray, ShapeArray
from estimators.core.corrections import Corrections, CorrectionsLike
from estimators.core.docstrings import documented
from estimators.core.errors import InputError, called
from estimators.core.options import LEVEL, Option
from estimators.core.results import Check, Estimate
from estimators.core.total import Total
from estimators.grid import checks, details
from estimators.grid.model.fitted import Fitted
from estimators.grid.model.habitat import Sites
from estimators.grid.model.next_sites import ranked
from estimators.grid.model.subareas import inside_frame, shares_in
from estimators.grid.model.variogram import variogram
from estimators.grid.options import INTERVAL, METHOD
from estimators.grid.survey import Survey
from estimators.io.columns import read_labels
from estimators.spatial.nearest import NearestFeature
from estimators.spatial.surface import SURFACE_OPTIONS, Surface, pixels_over

_NUMBER = Option("number", "Sites", "How many sites to rank.", type=int, bounds=(1, 10_000))


@dataclass(frozen=True, repr=False, eq=False)
class Fit(BaseFit[Survey, Fitted]):
    """The result of `grid.fit`, for its `survey`.

    In a subarea, a site that is a point counts where it lies, and a polygon is shared out by area.

    Examples
    --------
    >>> from estimators import grid
    >>> grid.fit(grid.example()).methods
    ('spedra', 'spedar', 'fpbk', 'srs')
    """

    _kind = "grid"

    @property
    def methods(self) -> tuple[str, ...]:
        return self._fitted.model.methods

    @documented(*INTERVAL, details=details.KEYS)
    def estimate(
        self,
        level: float = LEVEL.default,
        method: str | None = None,
        *,
        corrections: CorrectionsLike = None,
        noun: str | None = None,
    ) -> Estimate:
        """The animals in all sites, with a t interval on the log scale.

        Returns
        -------
        An `Estimate`, in animals. The strata are its `parts`.

        Examples
        --------
        >>> from estimators import grid
        >>> fit = grid.fit(grid.example())
        >>> [part["name"] for part in fit.estimate(0.95, "spedar").parts]
        ['High', 'Low']
        """
        return self._estimate(self._request(level, method, corrections), noun)

    @documented(*INTERVAL, column="A column of the sites, such as their management unit.")
    def estimate_by(
        self, column: str, level: float = LEVEL.default, method: str | None = None, *,
        corrections: CorrectionsLike = None,
    ) -> pd.DataFrame:  # fmt: skip
        """The total for each value of a column.

        Returns
        -------
        The table of `estimate_in`, without shapes.

        Examples
        --------
        >>> from estimators import grid
        >>> fit = grid.fit(grid.example())
        >>> fit.estimate_by("stratum")["sites"].tolist()
        [200, 400]
        """
        request, table = self._request(level, method, corrections), self._fitted.data.sites.table
        with called("--subarea-column", "column"):
            labels = read_labels(table, table.column(column, "--subarea-column"))
        return pd.DataFrame(
            self._subarea(1.0 * (labels == name), request).row(name or "(blank)", request)
            for name in sorted(set(labels))
        )

    @documented(*INTERVAL)
    def predictions(
        self, method: str | None = None, *, corrections: CorrectionsLike = None
    ) -> gpd.GeoDataFrame:
        """The animals in every site.

        Returns
        -------
        One row a site: its `stratum`, `area` and `count`, and its `prediction` and `se` in animals.

        Examples
        --------
        >>> from estimators import grid
        >>> fit = grid.fit(grid.example())
        >>> len(fit.predictions())
        600
        """
        by_site = self._fitted.model.sites(self._spatial(method))
        prediction, se = Corrections.parse(corrections).applied(*by_site)
        sites = self.survey.sites.assign(prediction=prediction, se=se)
        return sites[["stratum", "area", "count", "prediction", "se", "geometry"]]

    @documented(METHOD, *SURFACE_OPTIONS)
    def surface(
        self, pixels: int = 256, crs: Any = None, method: str | None = None, *,
        corrections: CorrectionsLike = None,
    ) -> Surface:  # fmt: skip
        """Each site's predicted density and its standard error, on a regular grid.

        Returns
        -------
        A `Surface`, in animals per unit of area.

        Examples
        --------
        >>> from estimators import grid
        >>> fit = grid.fit(grid.example())
        >>> len(fit.surface(50).x)
        50
        """
        data = self._fitted.data
        grid = pixels_over(data.outline, data.plane, pixels, crs)
        site = NearestFeature(data.sites.shapes).find(grid.points)[1]
        by_site = np.array(self._fitted.model.sites(self._spatial(method)))
        density, se = (by_site / data.areas.values)[:, site]
        return grid.surface(density, se, data.areas.unit, corrections)

    @documented(METHOD)
    def residuals(self, method: str | None = None) -> gpd.GeoDataFrame:
        """Each flown site against its prediction from the others, with the covariance held fixed.

        Returns
        -------
        One row a flown site: its `stratum`, its `count` and `fitted` count in animals, their
        difference `residual`, and that over its standard error, `standardised`.

        Examples
        --------
        >>> from estimators import grid
        >>> fit = grid.fit(grid.example())
        >>> len(fit.residuals())
        120
        """
        residuals, variance = self._fitted.model.leave_one_out(self._spatial(method))
        sites = self.survey.sites[self.survey._data.flown]
        fitted, standardised = sites["count"] - residuals, residuals / np.sqrt(variance)
        sites = sites.assign(fitted=fitted, residual=residuals, standardised=standardised)
        return sites[["stratum", "count", "fitted", "residual", "standardised", "geometry"]]

    @documented(METHOD)
    def variogram(self, method: str | None = None) -> pd.DataFrame:
        """The empirical semivariogram, beside the model's.

        Returns
        -------
        For each `stratum` and class of `distance`, in km: the `pairs` of sites, and their
        `semivariance` and the `fitted` one, in animals² for a site of the mean size.

        Examples
        --------
        >>> from estimators import grid
        >>> fit = grid.fit(grid.example())
        >>> len(fit.variogram())
        24
        """
        reported = self.survey._data.plane.reported
        krigings = self._fitted.model.krigings(self._spatial(method))
        tables = [variogram(each, reported).assign(stratum=each.stratum.name) for each in krigings]
        columns = ["stratum", "distance", "pairs", "semivariance", "fitted"]
        return pd.concat(tables, ignore_index=True)[columns]

    def sightability(self) -> pd.DataFrame:
        """Every subset of the sightability covariates, the best first.

        Returns
        -------
        One row a model: its `covariates`, `aic`, `delta_aic`, and whether it is `used`.

        Examples
        --------
        >>> from estimators import grid
        >>> grid.fit(grid.example(), detection_covariates="cover").sightability()["covariates"].tolist()
        ['cover', 'none']
        """
        if not self._fitted.sightability:
            raise InputError("The survey has no sightability trials. Give `--trials`.")
        return pd.DataFrame(details.sightability_models(self._fitted.sightability))

    @documented(_NUMBER, *INTERVAL)
    def next_sites(
        self, number: int = 10, method: str | None = None, *, corrections: CorrectionsLike = None
    ) -> gpd.GeoDataFrame:
        """The sites to fly next. Each would cut the variance most, once those before it are flown.

        Returns
        -------
        The sites in order: each one's `stratum`, its `variance_cut` in animals², and the total's
        `se_after` it in animals.

        Examples
        --------
        >>> from estimators import grid
        >>> fit = grid.fit(grid.example())
        >>> fit.next_sites(3)["se_after"].is_monotonic_decreasing
        True
        """
        model, method, number = self._fitted.model, self._spatial(method), _NUMBER.check(number)
        ranking = self._fitted.cache.get(
            method, number, lambda: [*islice(ranked(model.krigings(method)), number)]
        )
        cuts, whole = np.array([cut for _, cut in ranking]), model.total(method)
        if method == "spedar" and model.detection:
            cuts *= model.detection.inverse_mean**2 + model.detection.inverse_variance
        if method == "plain":
            # It has no model of a further site, so it is taken to gain as much as kriging would.
            cuts *= (whole.se / (model.total(model.kriged(method)).se or np.inf)) ** 2
        corrections = Corrections.parse(corrections)
        variances = np.maximum(whole.se**2 - cuts.cumsum(), 0)
        after = corrections.applied(whole.estimate, np.sqrt(variances))[1]
        sites = self.survey.sites[["stratum", "geometry"]].iloc[[row for row, _ in ranking]]
        sites = sites.assign(variance_cut=cuts / corrections.divisor**2, se_after=after)
        return sites[["stratum", "variance_cut", "se_after", "geometry"]]

    def _method(self, method: str | None) -> str:
        method = METHOD.check(method) or self.methods[0]
        if method == "plain" and method not in self.methods:
            raise InputError(
                "The plain estimator is for blocks or lines of sites, and none were found. Name them "
                "in `--group`, or choose random sampling."
            )
        if method not in self.methods:
            raise InputError(
                f"{method.upper()} corrects for missed animals, so it needs `--trials` or `--detection`."
            )
        return method

    def _spatial(self, method: str | None) -> str:
        if (method := self._method(method)) == "srs":
            raise InputError("Random sampling says nothing of single sites. Choose another method.")
        return method

    def _whole(self, request: Request) -> Part:
        return self._part(np.ones(len(self._fitted.data.counts)), request)

    def _design_based(self, request: Request) -> Total:
        return self._fitted.model.total("srs")

    def _parts(self, request: Request) -> dict[str, Part]:
        strata = self._fitted.data.strata
        names = [stratum.name for stratum in self._fitted.model.strata if stratum.name]
        return {name: self._part(1.0 * (strata == name), request) for name in names}

    @property
    def _density_unit(self) -> tuple[str, float] | None:
        unit = self._fitted.data.areas.unit
        return None if unit == "site" else (unit, 1.0)

    def _extent(self, request: Request) -> shapely.Geometry:
        return shapely.box(*shapely.total_bounds(self._fitted.data.sites.shapes)).buffer(1e-6)

    def _subareas(self, shapes: ShapeArray, request: Request) -> Iterator[Part]:
        data = self._fitted.data
        of_sites = shares_in(data, shapes)
        for shares, inside in zip(of_sites, inside_frame(data, shapes, of_sites), strict=True):
            yield replace(self._subarea(shares, request), inside=inside)

    def _subarea(self, shares: FloatArray, request: Request) -> Part:
        model, part = self._fitted.model, self._part(shares, request)
        warning = checks.subarea_warning(model, request.method, shares, part.total.estimate)
        return replace(part, warning=warning)

    def _part(self, shares: FloatArray, request: Request) -> Part:
        data, total = self._fitted.data, self._fitted.model.total(request.method, shares)
        sites = {
            "sites": int(np.count_nonzero(shares)),
            "flown": int(np.count_nonzero(shares[data.flown])),
        }
        return Part(total, total.floor, float(shares @ data.areas.values), sites)

    def _warnings(self, request: Request) -> Iterator[Check]:
        return checks.fit_checks(self._fitted, request.method)

    def _habitat(self, estimate: Estimate) -> Sites:
        return Sites(self._fitted, estimate.method)

    def _notes(self) -> Iterator[str]:
        return checks.design_notes(self._fitted)

    def _details(self, request: Request) -> dict[str, Any]:
        return details.details_of(self._fitted, request)

    def _models_detection(self, request: Request) -> bool:
        return bool(self._fitted.model.detection) and request.method != "fpbk"

    def _should_match_design_based(self, request: Request) -> bool:
        # Random sampling always corrects for detection, and is no yardstick if it ignores real strata.
        uncorrected = self._fitted.model.detection and request.method == "fpbk"
        return not (uncorrected or self._fitted.data.unused_strata)

    def _sites_to_fly(self, estimate: Estimate) -> gpd.GeoDataFrame:
        return self.next_sites(
            method=self._fitted.spatial(estimate.method), corrections=estimate.corrections
        )

    def _slow_details(self, estimate: Estimate) -> dict[str, Any]:
        sites = self._sites_to_fly(estimate).drop(columns="geometry")
        return {"next_sites": sites.reset_index(names="row").to_dict("records")}

    def _prepare_maps(self) -> None:
        for method in self.methods[:-1]:
            self._fitted.model.sites(method)
