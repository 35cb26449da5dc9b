"""The part of a transect `Fit` that only its density map can answer."""

from dataclasses import dataclass, replace
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from estimators.contract.fit import Fit as BaseFit
from estimators.contract.request import Request
from estimators.core.arrays import FloatArray
from estimators.core.corrections import Corrections, CorrectionsLike
from estimators.core.docstrings import documented
from estimators.core.errors import InputError, listing
from estimators.core.options import LEVEL
from estimators.core.total import corrected_draws
from estimators.io.names import key
from estimators.spatial.surface import SURFACE_OPTIONS, Surface
from estimators.transects.model import comparison, map_details
from estimators.transects.model.covariates import POSITIONS
from estimators.transects.model.fitted import Fitted
from estimators.transects.model.responses import covariate_maps, response_table, variation
from estimators.transects.options import INTERVAL, YEAR
from estimators.transects.survey import Survey

Year = str | int | None


@dataclass(frozen=True, repr=False, eq=False)
class MapOutputs(BaseFit[Survey, Fitted]):
    @documented(YEAR, *SURFACE_OPTIONS)
    def surface(
        self,
        pixels: int = 256,
        crs: Any = None,
        year: Year = None,
        *,
        corrections: CorrectionsLike = None,
    ) -> Surface:
        """The posterior median density, and its standard deviation, on a regular grid.

        Returns
        -------
        A `Surface`, in groups or animals per unit of area.

        Examples
        --------
        >>> from estimators import transects
        >>> fit = transects.fit(transects.example(), "6km", mesh_nodes=40)
        >>> len(fit.surface(50).x)
        50
        """
        grid, basis = self._fitted.pixels(pixels, crs)
        table = self._fitted.at_vertices(self._year(year), Corrections())
        density, sd = (basis @ table[["density", "sd"]].to_numpy()).T
        return grid.surface(density, sd, self._fitted.data.plane.area_unit, corrections)

    @documented(*INTERVAL)
    def mesh(self, year: Year = None, *, corrections: CorrectionsLike = None) -> gpd.GeoDataFrame:
        """The mesh's vertices, with the posterior at each.

        Returns
        -------
        One row a vertex: the median `density` per km² and its `sd`; `rwpci`, the interquartile range
        over that median; the median `field` and its `field_sd`; and its `area` of the region in km².
        Where size may vary, there are also the median `mean_size` and its `mean_size_sd`. Each covariate
        has a column, and so has each part of a centred one.

        Examples
        --------
        >>> from estimators import transects
        >>> fit = transects.fit(transects.example(), "6km", mesh_nodes=40)
        >>> list(fit.mesh())
        ['density', 'sd', 'rwpci', 'field', 'field_sd', 'area', 'geometry']
        """
        layout = self._fitted.mapped().layout
        table = self._fitted.at_vertices(self._year(year), Corrections.parse(corrections))
        table = table.assign(area=layout.areas)
        for name, values in covariate_maps(self._fitted).items():
            if key(name) not in POSITIONS:
                taken = name.casefold() in (*table, "geometry", "row", "year")
                table[f"covariate {name}" if taken else name] = values[self._year(year)]
        vertices = shapely.points(layout.mesh.vertices)
        return gpd.GeoDataFrame(table, geometry=vertices, crs=self.survey.crs)

    def posterior(self) -> pd.DataFrame:
        """The parameters of the density map and of detection.

        Returns
        -------
        One row a parameter: its `mean`, `sd`, `q025`, `median` and `q975`. The range is in km, and
        the detection scale in the unit of the distances.

        Examples
        --------
        >>> from estimators import transects
        >>> fit = transects.fit(transects.example(), "6km", mesh_nodes=40)
        >>> "field range" in fit.posterior().index
        True
        """
        return pd.DataFrame(map_details.posterior_table(self._fitted)).T

    @documented(*INTERVAL)
    def draws(self, year: Year = None, *, corrections: CorrectionsLike = None) -> FloatArray:
        """Posterior draws of the total.

        Returns
        -------
        An array, in groups or animals.

        Examples
        --------
        >>> from estimators import transects
        >>> fit = transects.fit(transects.example(), "6km", mesh_nodes=40)
        >>> len(fit.draws(2024))
        2000
        """
        self._fitted.mapped()
        return corrected_draws(
            self._fitted.model.draws(self._year(year)), Corrections.parse(corrections)
        )

    @documented(*INTERVAL)
    def responses(
        self,
        level: float = LEVEL.default,
        year: Year = None,
        *,
        corrections: CorrectionsLike = None,
    ) -> pd.DataFrame:
        """Density along each covariate, or each part of a centred one, with the others held as usual.

        Returns
        -------
        Rows for each `covariate`: a `value`, and there the median `density` per km², with its `lower`
        and `upper` ends. Each curve averages, over the region, to the year's mean density.

        Examples
        --------
        >>> from estimators import transects
        >>> fit = transects.fit(transects.example(), "6km", covariates="sst", mesh_nodes=40)
        >>> fit.responses()["density"].is_monotonic_decreasing
        True
        """
        return response_table(self._fitted, self._request(level, "lgcp", corrections, year))

    def variation(self) -> pd.DataFrame:
        """How much of the pattern of density is due to each covariate, to the years and to the field.

        Returns
        -------
        One row a term: the posterior mean of its `variance` over the region and the years, on the scale
        of log density, and its `share` of their sum.

        Examples
        --------
        >>> from estimators import transects
        >>> fit = transects.fit(transects.example(), "6km", covariates="sst", mesh_nodes=40)
        >>> list(fit.variation().index)
        ['sst', 'year', 'field']
        """
        return variation(self._fitted)

    @documented(*INTERVAL)
    def density_models(
        self,
        level: float = LEVEL.default,
        year: Year = None,
        *,
        corrections: CorrectionsLike = None,
    ) -> pd.DataFrame:
        """Fit the map again with and without the field, each covariate, and each way of centring.

        Returns
        -------
        One row a model, from the lowest DIC up: its `name`; the `covariates`, `centring` and `field` that
        fit it alone; `delta_dic` and the `effective_parameters`; its `log_bayes_factor` against the model
        of highest marginal likelihood; its `total`, `se`, `lower` and `upper`; and whether it is `chosen`.

        Examples
        --------
        >>> from estimators import transects
        >>> fit = transects.fit(transects.example(), "6km", mesh_nodes=40)
        >>> list(fit.density_models()["name"])
        ['year + field', 'year']
        """
        request = self._request(level, "lgcp", corrections, year)
        return pd.DataFrame(comparison.rows(self._fitted, request))

    def _request(
        self, level: float, method: str | None, corrections: CorrectionsLike, year: Year = None
    ) -> Request:
        return replace(super()._request(level, method, corrections), year=self._year(year))

    def _year(self, year: Year) -> int:
        if year is None:
            return len(self._years) - 1
        if str(year) not in self._years:
            raise InputError(
                f"The survey has no year {year}. It has {listing(filter(None, self._years), 20) or 'none'}."
            )
        return self._years.index(str(year))

    @property
    def _years(self) -> tuple[str, ...]:
        return self._fitted.data.years
