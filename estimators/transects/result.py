"""A fitted transect survey, and all that can be asked of it without fitting again."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from estimators.contract.fit import SUBAREA_HELP
from estimators.contract.request import Part, Request
from estimators.core.arrays import ShapeArray
from estimators.core.corrections import Corrections, CorrectionsLike
from estimators.core.docstrings import documented
from estimators.core.errors import InputError
from estimators.core.nouns import of_groups
from estimators.core.options import LEVEL, Option
from estimators.core.results import Check, Estimate, Input
from estimators.core.total import Total
from estimators.io.sources import Source
from estimators.transects import checks, details
from estimators.transects.model import map_checks, notes, parts, ranking
from estimators.transects.model.habitat import Vertices
from estimators.transects.model.map_outputs import MapOutputs, Year
from estimators.transects.options import INTERVAL, METHOD
from estimators.transects.presentation.controls import idle_options


@dataclass(frozen=True, repr=False, eq=False)
class Fit(MapOutputs):
    """The result of `transects.fit`, for its `survey`. Without a `size`, every total is of groups.

    Examples
    --------
    >>> from estimators import transects
    >>> transects.fit(transects.example(), "6km").methods
    ('lgcp', 'conventional')
    """

    _kind = "transects"

    @property
    def methods(self) -> tuple[str, ...]:
        return ("lgcp", "conventional") if self._fitted.mapping else ("conventional",)

    @documented(*INTERVAL, details=details.KEYS)
    def estimate(
        self, level: float = LEVEL.default, method: str | None = None, year: Year = None, *,
        corrections: CorrectionsLike = None, noun: str | None = None,
    ) -> Estimate:  # fmt: skip
        """The groups expected in the region, or the animals if the survey has a `size`.

        Returns
        -------
        An `Estimate`. Its `parts` are the years if there are several, or else the conventional
        method's strata.

        Examples
        --------
        >>> from estimators import transects
        >>> fit = transects.fit(transects.example(), "6km", mesh_nodes=40)
        >>> fit.estimate(method="conventional", year=2022, corrections="g0=0.8:0.1").details["year"]
        '2022'
        """
        return self._estimate(self._request(level, method, corrections, year), noun)

    @documented(*INTERVAL, **SUBAREA_HELP)
    def estimate_in(
        self, subareas: Source | None = None, level: float = LEVEL.default, method: str | None = None,
        year: Year = None, *, name: str | None = None, polygons: Source | None = None,
        corrections: CorrectionsLike = None,
    ) -> gpd.GeoDataFrame:  # fmt: skip
        """The total in each of some polygons, from the density map. Only their parts inside count.

        Returns
        -------
        {returns}

        Examples
        --------
        >>> from estimators import transects
        >>> fit = transects.fit(transects.example(), "6km", mesh_nodes=40)
        >>> fit.estimate_in(fit.survey.region, year=2023)["inside"].round(3).tolist()
        [1.0]
        """
        request = self._request(level, method, corrections, year)
        return self._estimate_in(subareas, polygons, name, request)

    @documented(*INTERVAL)
    def checks(
        self, method: str | None = None, year: Year = None, *, corrections: CorrectionsLike = None
    ) -> list[Check]:
        """Reasons not to trust the result.

        Returns
        -------
        The estimate's warnings, each with a remedy. Empty if none was found.

        Examples
        --------
        >>> from estimators import transects
        >>> fit = transects.fit(transects.example(), "6km", mesh_nodes=40)
        >>> [check.code for check in fit.checks("conventional", corrections="g0=0.5:0.3")]
        ['imprecise']
        """
        return list(self.estimate(method=method, year=year, corrections=corrections).warnings)

    @documented(METHOD)
    def residuals(self, method: str | None = None) -> pd.DataFrame:
        """The groups seen on each line or at each point, against those expected.

        Returns
        -------
        One row a line: its `count` within the truncation, the `fitted` count, their difference
        `residual`, and that over √fitted, `pearson`.

        Examples
        --------
        >>> from estimators import transects
        >>> fit = transects.fit(transects.example(), "6km", mesh_nodes=40)
        >>> bool(abs(fit.residuals("conventional")["residual"].sum()) < 1e-6)
        True
        """
        mapped = self._method(method) == "lgcp"
        return self.survey.lines.assign(**parts.residuals(self._fitted.model, mapped))

    def _method(self, method: str | None) -> str:
        if (method := METHOD.check(method) or self.methods[0]) == "lgcp":
            self._fitted.mapped()
        return method

    def _whole(self, request: Request, strata: list[int] | None = None) -> Part:
        model, year = self._fitted.model, request.year
        strata = strata or list(range(len(model.effort.areas)))
        mapped = request.method == "lgcp"
        total = Total.from_draws(model.draws(year)) if mapped else model.conventional(year, strata)
        seen = parts.observed(model, year, np.isin(model.effort.stratum[model.line], strata))
        return Part(total, seen, float(model.effort.areas[strata].sum()))

    def _design_based(self, request: Request) -> Total:
        return self._fitted.model.conventional(request.year)

    def _parts(self, request: Request) -> dict[str, Part]:
        strata = self._fitted.data.strata
        if len(self._years) > 1:
            return {
                name: self._whole(replace(request, year=i)) for i, name in enumerate(self._years)
            }
        if request.method == "conventional" and len(strata) > 1:
            return {name: self._whole(request, [place]) for place, name in enumerate(strata)}
        return {}

    def _extent(self, request: Request) -> shapely.Geometry:
        if request.method != "lgcp":
            raise InputError(
                "The conventional method has totals only for its strata. Subareas need the density map."
            )
        return self._fitted.data.region

    def _subareas(self, shapes: ShapeArray, request: Request) -> Iterator[Part]:
        return parts.subareas(self._fitted, shapes, request.year)

    def _warnings(self, request: Request) -> Iterator[Check]:
        return checks.fit_checks(self._fitted, request)

    def _details(self, request: Request) -> dict[str, Any]:
        return details.details_of(self._fitted, request)

    def _models_detection(self, request: Request) -> bool:
        return True

    def _noun(self, given: str | None) -> str:
        return of_groups(given) if self._fitted.model.sizes is None else super()._noun(given)

    def _habitat(self, estimate: Estimate) -> Vertices | None:
        fitted, year = self._fitted, self._year(estimate.details["year"])
        return Vertices(fitted, estimate.method, year) if fitted.mapping else None

    def _notes(self) -> Iterator[str]:
        yield from notes.detection_notes(self._fitted)
        yield from map_checks.map_notes(self._fitted)

    def _models(self, request: Request) -> list[dict[str, Any]]:
        return ranking.rows(self._fitted, request)

    @property
    def _has_area(self) -> bool:
        return self._fitted.model.effort.has_area

    @property
    def _density_unit(self) -> tuple[str, float]:
        data = self._fitted.data
        unit = data.area_unit
        return (
            (unit.name.replace("2", "²").replace("units", "unit"), unit.size)
            if unit
            else (f"{data.length_unit}²", 1.0)
        )

    def _inputs(self) -> tuple[Input, ...]:
        return notes.inputs_within_window(self._fitted)

    def _idle_options(self, method: str) -> Iterator[Option]:
        return idle_options(self._fitted, method)

    def _prepare_maps(self) -> None:
        if self._fitted.mapping:
            self._fitted.at_vertices(self._year(None), Corrections())
            self.residuals()
