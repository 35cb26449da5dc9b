"""A fitted grid survey, and all that can be asked of it without fitting again."""

from dataclasses import asdict, dataclass, field
from itertools import islice
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from estimators.arrays import FloatArray
from estimators.base import BaseFit
from estimators.errors import InputError
from estimators.grid import checks, details
from estimators.grid.model import Model, Total
from estimators.grid.next_sites import ranked
from estimators.grid.options import METHOD
from estimators.grid.subareas import shares_in
from estimators.grid.survey import Survey
from estimators.grid.trials import Sighted
from estimators.grid.variogram import variogram
from estimators.inference.terms import TermDesign
from estimators.io.columns import read_labels
from estimators.io.sources import Source
from estimators.io.subareas import read_subareas
from estimators.options import LEVEL, Option
from estimators.results import Check, Estimate, Interval
from estimators.spatial.nearest import NearestFeature
from estimators.surface import Surface, pixels_over

_NUMBER = Option("number", "Sites", "How many sites to rank.", type=int, bounds=(1, 10_000))


@dataclass(frozen=True, repr=False, eq=False)
class Fit(BaseFit):
    """The result of `grid.fit`. `method` is "spedra", "spedar", "fpbk" or "srs" throughout."""

    survey: Survey
    _model: Model
    _scalings: tuple[TermDesign | None, ...]
    _sighted: Sighted | None
    _detection_taken_as_exact: bool
    _rankings: dict[str, gpd.GeoDataFrame] = field(default_factory=dict)

    def estimate(self, level: float = LEVEL.default, method: str | None = None) -> Estimate:
        """The animals in all sites, with a normal interval. The strata are its `parts`."""
        level, method = LEVEL.check(level), self._method(method)
        model, whole = self._model, self._model.total(method)
        parts = [
            {
                "name": stratum.name,
                **self._row(method, level, self.survey._data.strata == stratum.name),
            }
            for stratum in model.strata
            if stratum.name
        ]
        return Estimate(
            survey="grid",
            method=method,
            observed=round(whole.seen),
            level=level,
            **asdict(_interval(whole, level)),
            design_based=_interval(model.total("srs"), level),
            parts=tuple(parts),
            warnings=tuple(self.checks(method)),
            notes=self.survey.notes,
            inputs=self.survey._data.inputs,
            details=details.of(self, method, whole),
        )

    def estimate_in(
        self,
        subareas: Source,
        level: float = LEVEL.default,
        method: str | None = None,
        *,
        name: str | None = None,
    ) -> gpd.GeoDataFrame:
        """The same for any polygons, one row each, labelled by the column `name`.

        A site that is a point belongs to the polygon that holds it. One that is a polygon is shared
        out by area.
        """
        level, method = LEVEL.check(level), self._method(method)
        data = self.survey._data
        extent = shapely.box(*shapely.total_bounds(data.sites.shapes)).buffer(1e-6)
        names, shapes = read_subareas(subareas, name, data.plane, extent)
        rows = [
            {"name": label, **self._subarea(method, level, shares)}
            for label, shares in zip(names, shares_in(data, shapes), strict=True)
        ]
        return gpd.GeoDataFrame(rows, geometry=shapes, crs=data.plane.crs)

    def estimate_by(
        self, column: str, level: float = LEVEL.default, method: str | None = None
    ) -> pd.DataFrame:
        """The same for each value of a column of the sites, such as a management unit."""
        level, method = LEVEL.check(level), self._method(method)
        table = self.survey._data.sites.table
        labels = read_labels(table, table.column(column, "--subarea-column"))
        return pd.DataFrame(
            {"name": name or "(blank)", **self._subarea(method, level, labels == name)}
            for name in sorted(set(labels))
        )

    def predictions(self, method: str | None = None) -> gpd.GeoDataFrame:
        """Every site with its predicted animals and their standard error."""
        prediction, se = self._model.sites(self._spatial(method))
        sites = self.survey.sites.assign(prediction=prediction, se=se)
        return sites[["stratum", "area", "count", "prediction", "se", "geometry"]]

    def surface(self, pixels: int = 256, crs: Any = None, method: str | None = None) -> Surface:
        """Each site's predicted density and its standard error, on a regular grid."""
        data = self.survey._data
        grid = pixels_over(data.outline, data.plane, pixels, crs)
        site = NearestFeature(data.sites.shapes).find(grid.points)[1]
        density, se = (
            grid.image((values / data.areas.values)[site])
            for values in self._model.sites(self._spatial(method))
        )
        return Surface(grid.x, grid.y, density, se, grid.crs, data.areas.unit)

    def residuals(self, method: str | None = None) -> gpd.GeoDataFrame:
        """One row a flown site: its count, the count `fitted` from the others, and the miss.

        `standardised` is the miss over its standard error. The covariance is not estimated again.
        """
        miss, variance = self._model.left_out(self._spatial(method))
        sites = self.survey.sites[self.survey._data.flown]
        sites = sites.assign(
            fitted=sites["count"] - miss, residual=miss, standardised=miss / np.sqrt(variance)
        )
        return sites[["stratum", "count", "fitted", "residual", "standardised", "geometry"]]

    def variogram(self, method: str | None = None) -> pd.DataFrame:
        """For each stratum and class of distance: the pairs, their semivariance, and the model's."""
        reported = self.survey._data.plane.reported
        return pd.concat(
            [
                variogram(kriging, reported).assign(stratum=kriging.stratum.name)
                for kriging in self._model.krigings(self._spatial(method))
            ],
            ignore_index=True,
        )[["stratum", "distance", "pairs", "semivariance", "fitted"]]

    def sightability(self) -> pd.DataFrame:
        """Every subset of the sightability covariates with its AIC, the best first."""
        if not self._sighted:
            raise InputError("The survey has no sightability trials. Give `--trials`.")
        return pd.DataFrame(details.sightability_models(self._sighted))

    def next_sites(self, number: int = 10, method: str | None = None) -> gpd.GeoDataFrame:
        """The sites to fly next, in order, with the standard error of the total after each.

        Each is the one that would cut the variance most, once those before it are flown.
        """
        model, method = self._model, self._spatial(method)
        chosen = list(islice(ranked(model.krigings(method)), _NUMBER.check(number)))
        cuts = np.array([cut for _, cut in chosen])
        if method == "spedar" and model.detection:
            cuts *= model.detection.inverse_mean**2 + model.detection.inverse_variance
        after = np.sqrt(np.maximum(model.total(method).se ** 2 - cuts.cumsum(), 0))
        sites = self.survey.sites.iloc[[row for row, _ in chosen]]
        return sites.assign(variance_cut=cuts, se_after=after)[
            ["stratum", "variance_cut", "se_after", "geometry"]
        ]

    def checks(self, method: str | None = None) -> list[Check]:
        """Reasons not to trust the result, each with a remedy. Empty if none was found."""
        settled = "detection-unused" if self._model.detection else None
        of_files = [check for check in self.survey._data.cautions if check.code != settled]
        return [*of_files, *checks.of(self, self._method(method))]

    @property
    def _methods(self) -> tuple[str, ...]:
        return self._model.methods

    def _next(self, method: str) -> gpd.GeoDataFrame:
        if method not in self._rankings:
            self._rankings[method] = self.next_sites(method=method)
        return self._rankings[method]

    def _slow_details(self, estimate: Estimate) -> dict[str, Any]:
        sites = self._next(self._methods[0] if estimate.method == "srs" else estimate.method)
        return {
            "next_sites": sites.drop(columns="geometry").reset_index(names="row").to_dict("records")
        }

    def _prepare_maps(self) -> None:
        for method in self._methods[:-1]:
            self._model.sites(method)

    def _method(self, method: str | None) -> str:
        method = METHOD.check(method) or self._methods[0]
        if method not in self._methods:
            raise InputError(
                f"{method.upper()} corrects for missed animals, so it needs `--trials` or `--detection`."
            )
        return method

    def _spatial(self, method: str | None) -> str:
        if (method := self._method(method)) == "srs":
            raise InputError("Random sampling says nothing of single sites. Choose another method.")
        return method

    def _row(self, method: str, level: float, shares: np.ndarray) -> dict[str, Any]:
        data, shares = self.survey._data, shares.astype(float)
        total, area = self._model.total(method, shares), float(shares @ data.areas.values)
        return {
            **asdict(_interval(total, level)),
            "observed": total.seen,
            "sites": int(np.count_nonzero(shares)),
            "flown": int(np.count_nonzero(shares[data.flown])),
            "area": area,
            "density": total.total / area if area else 0.0,
            "density_se": total.se / area if area else 0.0,
        }

    def _subarea(self, method: str, level: float, shares: FloatArray) -> dict[str, Any]:
        shares = shares.astype(float)
        row = self._row(method, level, shares)
        return {**row, "warning": checks.subarea_doubt(self._model, method, shares, row["total"])}


def _interval(total: Total, level: float) -> Interval:
    lower, upper = total.ends(level)
    # Kriging may predict fewer than no animals where none were flown, but those seen are there.
    return Interval(max(total.total, total.seen), total.se, lower.item(), upper.item())
