"""What the fit of every kind is. A kind supplies totals; intervals and corrections are made here."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, ClassVar, Generic, TypeVar

import geopandas as gpd
import pandas as pd
import shapely

from estimators.contract import checks
from estimators.contract.habitat import Habitat
from estimators.contract.request import Part, Request
from estimators.contract.survey import Survey
from estimators.contract.what_if import NO_COVARIATES, WhatIf, worked_out
from estimators.core.arrays import ShapeArray
from estimators.core.cache import Cache
from estimators.core.corrections import Corrections, CorrectionsLike
from estimators.core.docstrings import TABLE, documented
from estimators.core.errors import InputError, called
from estimators.core.formatting import Summarised
from estimators.core.nouns import ANIMALS
from estimators.core.options import CORRECTIONS, LEVEL, NOUN, Option
from estimators.core.results import NO_TOTAL, Check, Estimate, Input, is_void
from estimators.core.total import Total
from estimators.covariates.changes import ChangesLike
from estimators.io.sources import Source
from estimators.io.subareas import read_subareas
from estimators.spatial.surface import Surface

S = TypeVar("S", bound=Survey[Any])
F = TypeVar("F")

ANY_METHOD = "One of `methods`, as for `estimate`. None is the first."
SUBAREA_HELP = {
    "returns": """\
One row a polygon, in the survey's `crs`: its `name`; its `total`, `se`, `lower` and `upper`
in animals; the animals `observed` in it; its `area` within the region, and its `density`,
`density_se`, `density_lower` and `density_upper` on that, per `density_unit`; the share
of it that is `inside` the region; and any `warning`.""",
    "subareas": f"Polygons, such as management units. {TABLE}",
    "polygons": "Another name for `subareas`.",
    "name": "The column that names them. None guesses it.",
}


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Summarised, Generic[S, F]):
    """A fitted `survey`, and all that can be asked of it without fitting again.

    This is the abstract base of `plots.Fit` and the others, which each kind's `fit` makes.

    Examples
    --------
    >>> from estimators import plots
    >>> isinstance(plots.fit(plots.example()), Fit)
    True
    """

    survey: S
    _fitted: F
    _kind: ClassVar[str]

    @property
    @abstractmethod
    def methods(self) -> tuple[str, ...]:
        """The methods that this fit allows, with the default first."""

    @abstractmethod
    def estimate(self) -> Estimate:
        """The total. Every kind takes `level`, `method`, `corrections` and `noun`: see its own help."""

    @abstractmethod
    def surface(self) -> Surface:
        """The map. Every kind takes `pixels`, `crs` and `corrections`: see its own help."""

    @abstractmethod
    def residuals(self) -> pd.DataFrame:
        """Each sampled unit's `count`, `fitted` count and `residual`: see the kind's own help."""

    @documented(LEVEL, CORRECTIONS, method=ANY_METHOD, **SUBAREA_HELP)
    def estimate_in(
        self,
        subareas: Source | None = None,
        level: float = LEVEL.default,
        method: str | None = None,
        *,
        name: str | None = None,
        polygons: Source | None = None,
        corrections: CorrectionsLike = None,
    ) -> gpd.GeoDataFrame:
        """The total in each of some polygons. Only their parts inside the region count.

        Returns
        -------
        {returns}

        Examples
        --------
        >>> from estimators import grid
        >>> fit = grid.fit(grid.example())
        >>> whole = fit.estimate_in(fit.survey.region)
        >>> round(whole["total"].item()) == round(fit.estimate().total)
        True
        """
        return self._estimate_in(
            subareas, polygons, name, self._request(level, method, corrections)
        )

    @documented(CORRECTIONS, method=ANY_METHOD)
    def checks(
        self, method: str | None = None, *, corrections: CorrectionsLike = None
    ) -> list[Check]:
        """Reasons not to trust the result.

        Returns
        -------
        The estimate's warnings, each with a remedy. Empty if none was found.

        Examples
        --------
        >>> from estimators import plots
        >>> [check.code for check in plots.fit(plots.example()).checks("none")]
        ['interval-narrow']
        """
        return list(self._estimate(self._request(LEVEL.default, method, corrections)).warnings)

    def what_if(
        self, changes: ChangesLike, within: Source | None = None, **settings: Any
    ) -> WhatIf:
        """The total that the model expects if covariates of density were otherwise.

        Every term that holds a changed covariate follows it. The field and detection stay as they were
        fitted. The result is an association, and not an effect.

        Parameters
        ----------
        changes
            One for each covariate, with commas between. "forest=-20%" or "forest=x0.8" is a factor,
            "elev=+100" a shift, and "forest=0", "temp==-2" or "habitat=scrub" a value.
            "habitat=forest to scrub" replaces one category. A list or a dictionary will do too.
        within, default None
            Polygons, in any form that `estimate_in` takes. None changes the whole region.
        **settings
            Those of `estimate`, such as `level`, `method`, `corrections` or `year`.

        Returns
        -------
        A `WhatIf`: the region's total `before` and `after`, and the `change` in animals and in `percent`.

        Examples
        --------
        >>> from estimators import grid
        >>> fit = grid.fit(grid.example(), "willow")
        >>> found = fit.what_if("willow=-20%", level=0.95)
        >>> found.after.estimate < found.before.estimate == fit.estimate().total
        True
        """
        estimate = self.estimate(**settings)
        polygons = () if within is None else polygons_in(self, estimate, within)
        return worked_out(habitat_of(self, estimate), estimate, changes, *polygons)

    # What each kind supplies. None of it is corrected, except for figures in `details` and messages.

    @abstractmethod
    def _method(self, method: str | None) -> str:
        """The checked method, or the default."""

    @abstractmethod
    def _whole(self, request: Request) -> Part: ...

    @abstractmethod
    def _design_based(self, request: Request) -> Total: ...

    @abstractmethod
    def _subareas(self, shapes: ShapeArray, request: Request) -> Iterable[Part]: ...

    @abstractmethod
    def _warnings(self, request: Request) -> Iterable[Check]:
        """Those of the survey, and the kind's own."""

    @abstractmethod
    def _details(self, request: Request) -> dict[str, Any]: ...

    def _parts(self, request: Request) -> Mapping[str, Part]:
        """Strata or years."""
        return {}

    def _models(self, request: Request) -> Iterable[Mapping[str, Any]]:
        """The rows of `Estimate.models`, each with a `Total` under `total`, or None if it has none."""
        return ()

    @property
    def _has_area(self) -> bool:
        """Without one, only densities are reported."""
        return True

    @property
    def _density_unit(self) -> tuple[str, float] | None:
        """Its name, and its size in the unit of `Part.area`. None if that is no area."""
        return self.survey._data.plane.area_unit, 1.0

    def _extent(self, request: Request) -> shapely.Geometry:
        """What subareas must meet."""
        return self.survey.region.iloc[0]

    def _should_match_design_based(self, request: Request) -> bool:
        return True

    def _models_detection(self, request: Request) -> bool:
        return False

    def _noun(self, given: str | None) -> str:
        """What the total is of."""
        return given or ANIMALS

    def _habitat(self, estimate: Estimate) -> Habitat | None:
        """For the estimate's method, trim and year. None if the model has no covariates of density."""
        return None

    def _notes(self) -> Iterable[str]:
        return ()

    def _inputs(self) -> tuple[Input, ...]:
        return self.survey._data.inputs

    @property
    def _years(self) -> tuple[str, ...]:
        return ()

    def _prepare_maps(self) -> None:
        """Work out now whatever the maps would be slow to ask for."""

    def _idle_options(self, method: str) -> Iterable[Option]:
        """The settings that have no effect on this fit."""
        return ()

    def _slow_details(self, estimate: Estimate) -> dict[str, Any]:
        """What the command line adds to an estimate's `details`."""
        return {}

    # What is written once.

    def _request(self, level: float, method: str | None, corrections: CorrectionsLike) -> Request:
        return Request(
            LEVEL.check(level), self._method(method), Corrections.parse(corrections),
            has_area=self._has_area, density_unit=self._density_unit,
        )  # fmt: skip

    def _estimate(self, request: Request, noun: str | None = None) -> Estimate:
        whole, corrections = self._whole(request), request.corrections
        interval, design_based = map(request.interval, (whole.total, self._design_based(request)))
        warnings = [
            *checks.unsettled(self._warnings(request), corrections),
            *checks.correction_checks(corrections, self._models_detection(request)),
        ]
        # Its remedy is to quote the interval, which is of no use either.
        if not is_void(warnings):
            warnings += checks.imprecise(interval, request.figure)
        if request.has_area and self._should_match_design_based(request):
            warnings += checks.far_from_design_based(interval, design_based)
        count = round(whole.observed)
        return Estimate(
            survey=self._kind,
            method=request.method,
            observed=count if abs(whole.observed - count) < 1e-6 else whole.observed,
            level=request.level,
            **asdict(request.reported(interval)),
            design_based=request.reported(design_based),
            parts=tuple(part.row(name, request) for name, part in self._parts(request).items()),
            warnings=tuple(warnings),
            notes=(*self.survey.notes, *self._notes()),
            details=self._details(request),
            inputs=self._inputs(),
            corrections=corrections,
            noun=self._noun(NOUN.check(noun) or self.survey._data.noun),
            density=request.density(interval, whole.area),
            models=tuple(_model_row(row, whole.area, request) for row in self._models(request)),
        )

    def _estimate_in(
        self, subareas: Source | None, polygons: Source | None, name: str | None, request: Request
    ) -> gpd.GeoDataFrame:
        if (subareas is None) == (polygons is None):
            raise InputError("Give either `subareas` or `polygons`, which mean the same.")
        source, plane = polygons if subareas is None else subareas, self.survey._data.plane
        with called("--subarea-name", "name"):
            names, shapes = read_subareas(source, name, plane, self._extent(request))
        parts = zip(names, self._subareas(shapes, request), strict=True)
        rows = [part.row(label, request) for label, part in parts]
        return gpd.GeoDataFrame(rows, geometry=shapes, crs=plane.crs)

    @cached_property
    def _habitats(self) -> Cache:
        return Cache()

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        return self.estimate()._summary()


def idle_options(fit: Fit[Any, Any], estimate: Estimate) -> set[Option]:
    return set(fit._idle_options(estimate.method))


def habitat_of(fit: Fit[Any, Any], estimate: Estimate) -> Habitat | None:
    settings = estimate.method, estimate.details.get("trim"), estimate.details.get("year")
    habitat = fit._habitats.get("last", settings, lambda: fit._habitat(estimate))
    return habitat if habitat and habitat.covariates else None


def polygons_in(
    fit: Fit[Any, Any], estimate: Estimate, source: Source, name: str | None = None
) -> tuple[list[str], ShapeArray]:
    """The names and shapes of those within which a what-if is made."""
    if (habitat := habitat_of(fit, estimate)) is None:
        raise InputError(NO_COVARIATES)
    if habitat.region is None:
        raise InputError("The survey has no positions, so a what-if can only change all of it.")
    return read_subareas(source, name, habitat.plane, habitat.region)


def _model_row(model: Mapping[str, Any], area: float, request: Request) -> dict[str, Any]:
    interval = request.interval(model["total"]) if model.get("total") else NO_TOTAL
    density = request.density(interval, area)
    return {**model, **asdict(request.reported(interval)), "density": density and asdict(density)}
