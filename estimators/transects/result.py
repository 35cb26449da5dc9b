"""A fitted transect survey, and all that can be asked of it without fitting again."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from estimators.arrays import BoolArray, FloatArray
from estimators.base import BaseFit
from estimators.errors import InputError, listing
from estimators.inference.draws import total_interval
from estimators.inference.terms import TermDesign
from estimators.io.sources import Source
from estimators.io.subareas import read_subareas
from estimators.options import LEVEL
from estimators.results import Check, Estimate, Input, Interval, SetAside
from estimators.surface import Pixels, Surface, pixels_over
from estimators.transects import checks, details
from estimators.transects.mapping import Mapping
from estimators.transects.model import Model
from estimators.transects.options import METHOD
from estimators.transects.survey import Survey

Year = str | int | None
_ROUNDED = (
    "Taken as exact, the distances of 0 would distort the hazard rate. So each distance is "
    "taken as rounded to the nearest that was recorded."
)


@dataclass(frozen=True, repr=False, eq=False)
class Fit(BaseFit):
    """From `transects.fit`. `method` is "lgcp" or "conventional", and `year` defaults to the last."""

    survey: Survey
    _model: Model
    _mapping: Mapping | None
    _scaling: TermDesign | None
    _kept: BoolArray
    _cautions: tuple[Check, ...]
    _summaries: dict[int, pd.DataFrame] = field(default_factory=dict)

    def estimate(
        self, level: float = LEVEL.default, method: str | None = None, year: Year = None
    ) -> Estimate:
        """The groups expected in the region, or the animals if the survey has a `size`.

        The `parts` are the years if there are several, or else the conventional method's strata.
        """
        level, method, chosen = LEVEL.check(level), self._method(method), self._year(year)
        data, model = self.survey._data, self._model
        if len(data.years) > 1:
            parts = {
                name: self._interval(method, level, place) for place, name in enumerate(data.years)
            }
        elif method == "conventional" and len(data.strata) > 1:
            parts = {
                name: self._interval(method, level, 0, [place])
                for place, name in enumerate(data.strata)
            }
        else:
            parts = {}
        own = model.effort.year[model.line] == chosen
        seen = float(own.sum() if model.sizes is None else model.sizes[own].sum())
        cut = int((~self._kept).sum())
        return Estimate(
            survey="transects",
            method=method,
            observed=round(seen) if seen.is_integer() else seen,
            level=level,
            **asdict(self._interval(method, level, chosen)),
            design_based=self._interval("conventional", level, chosen),
            parts=tuple({"name": name, **asdict(interval)} for name, interval in parts.items()),
            warnings=tuple(self.checks(method, year)),
            notes=(
                *self.survey.notes,
                *[f"The truncation leaves out {cut:,} of the sightings, and no effort."]
                * bool(cut),
                *[_ROUNDED] * model.detection.distances.rounded,
            ),
            details=details.of(self, method, chosen),
            inputs=self._inputs(),
        )

    def estimate_in(
        self, subareas: Source, level: float = LEVEL.default, method: str | None = None, year: Year = None,
        *, name: str | None = None,
    ) -> gpd.GeoDataFrame:  # fmt: skip
        """The same for any polygons, one row each, from the density map's joint draws.

        Only the part of a polygon inside the region counts; `inside` gives that share of it.
        """
        if self._method(method) != "lgcp":
            raise InputError(
                "The conventional method has totals only for its strata. Subareas need the density map."
            )
        data, layout, chosen = self.survey._data, self._mapped().layout, self._year(year)
        assert data.lines is not None
        names, shapes = read_subareas(subareas, name, data.plane, data.region)
        rows = []
        for label, shape in zip(names, shapes, strict=True):
            part = shape.intersection(data.region)
            areas = (
                layout.mesh.area_weights(part) * data.plane.reported**2
                if part.area
                else 0 * layout.areas
            )
            rows.append(
                {
                    "name": label,
                    **asdict(total_interval(self._model.total(chosen, areas), LEVEL.check(level))),
                    "area": float(areas.sum()),
                    "inside": part.area / shape.area,
                    "warning": checks.subarea_doubt(self, part),
                }
            )
        return gpd.GeoDataFrame(rows, geometry=shapes, crs=data.plane.crs)

    def surface(self, pixels: int = 256, crs: Any = None, year: Year = None) -> Surface:
        """The posterior median density, and its standard deviation, on a regular grid."""
        grid, (density, se) = self._images(("density", "sd"), pixels, crs, self._year(year))
        return Surface(grid.x, grid.y, density, se, grid.crs, self.survey._data.plane.area_unit)

    def mesh(self, year: Year = None) -> gpd.GeoDataFrame:
        """The mesh's vertices, with the posterior at each.

        `density` is the median, and `rwpci` the interquartile range over it. `field` and `field_sd` are
        the field's median and standard deviation. `area` is the vertex's share of the region.
        """
        layout = self._mapped().layout
        table = self._at_vertices(self._year(year)).assign(area=layout.areas)
        return gpd.GeoDataFrame(
            table, geometry=shapely.points(layout.mesh.vertices), crs=self.survey.crs
        )

    def posterior(self) -> pd.DataFrame:
        """Each parameter's mean, standard deviation, and 2.5%, 50% and 97.5% points."""
        self._mapped()
        return pd.DataFrame(details.posterior_table(self)).T

    def draws(self, year: Year = None) -> FloatArray:
        """Posterior draws of the total."""
        self._mapped()
        return self._model.total(self._year(year)).copy()

    def residuals(self, method: str | None = None) -> pd.DataFrame:
        """One row a line: the groups seen within the truncation, those `fitted`, and the residuals."""
        model, effort = self._model, self._model.effort
        count = np.bincount(model.line, minlength=len(effort.length))
        if self._method(method) == "lgcp":
            fitted = model.line_expectations
        else:
            cell = effort.year * len(effort.areas) + effort.stratum
            fitted = (
                effort.length
                * np.bincount(cell, count)[cell]
                / np.bincount(cell, effort.length)[cell]
            )
        pearson = (count - fitted) / np.sqrt(np.maximum(fitted, 1e-12))
        return self.survey.lines.assign(
            count=count, fitted=fitted, residual=count - fitted, pearson=pearson
        )

    def checks(self, method: str | None = None, year: Year = None) -> list[Check]:
        """Reasons not to trust the result, each with a remedy. Empty if none was found."""
        return [
            *self.survey._data.cautions,
            *self._cautions,
            *checks.of(self, self._method(method), self._year(year)),
        ]

    @property
    def _methods(self) -> tuple[str, ...]:
        return ("lgcp", "conventional") if self._mapping else ("conventional",)

    @property
    def _years(self) -> tuple[str, ...]:
        return self.survey._data.years

    def _inputs(self) -> tuple[Input, ...]:
        data = self.survey._data
        far = tuple(data.sightings.table.frame.index[~self._kept].tolist())
        # In a flat file the sightings are rows of the lines.
        role = "sightings" if any(each.role == "sightings" for each in data.inputs) else "lines"
        return tuple(
            replace(each, set_aside=(*each.set_aside, SetAside(far, "beyond the truncation")))
            if far and each.role == role
            else each
            for each in data.inputs
        )

    def _method(self, method: str | None) -> str:
        if (method := METHOD.check(method) or self._methods[0]) == "lgcp":
            self._mapped()
        return method

    def _mapped(self) -> Mapping:
        if self._mapping is None and self.survey._data.lines:
            raise InputError(
                "The density map needs its detection covariates on every line, not only at the sightings."
            )
        if self._mapping is None:
            raise InputError(
                "The density map needs lines with positions, and `--region`. Use `--method conventional`."
            )
        return self._mapping

    def _year(self, year: Year) -> int:
        if year is None:
            return len(self._years) - 1
        if str(year) not in self._years:
            raise InputError(
                f"The survey has no year {year}. It has {listing(filter(None, self._years), 20) or 'none'}."
            )
        return self._years.index(str(year))

    def _interval(
        self, method: str, level: float, year: int, strata: list[int] | None = None
    ) -> Interval:
        if method == "lgcp":
            return total_interval(self._model.total(year), level)
        found = self._model.conventional(year, strata)
        lower, upper = found.ends(level)
        return Interval(found.total, found.se, lower.item(), upper.item())

    def _at_vertices(self, year: int) -> pd.DataFrame:
        if year not in self._summaries:
            posterior, parts = self._model.posterior, []
            everything = np.arange(len(self._mapped().layout.areas))
            size = float(self._model.mean_size(year).mean())
            for vertices in np.array_split(everything, 1 + len(everything) // 1000):
                # Every third draw is enough for a map.
                field, logs = (
                    f(vertices, year)[:, ::3] for f in (posterior.field_at, posterior.log_density)
                )
                ordered = size * np.exp(np.sort(logs, axis=1).clip(-60, 60))
                low, median, high, cap = ordered[
                    :, (np.array([0.25, 0.5, 0.75, 0.997]) * logs.shape[1]).astype(int)
                ].T
                sd = np.minimum(ordered, cap[:, None]).std(axis=1)
                parts.append(
                    np.column_stack(
                        [
                            median,
                            sd,
                            (high - low) / median,
                            np.median(field, axis=1),
                            field.std(axis=1),
                        ]
                    )
                )
            self._summaries[year] = pd.DataFrame(
                np.vstack(parts), columns=["density", "sd", "rwpci", "field", "field_sd"]
            )
        return self._summaries[year]

    def _images(
        self, names: tuple[str, ...], pixels: int, crs: Any, year: int
    ) -> tuple[Pixels, list[FloatArray]]:
        data, mesh = self.survey._data, self._mapped().layout.mesh

        def laid() -> tuple[Pixels, Any]:
            grid = pixels_over(data.region, data.plane, pixels, crs)
            return grid, mesh.basis(grid.points)

        grid, basis = data.memory.recall("pixels", (mesh, pixels, str(crs)), laid)
        return grid, [
            grid.image(basis @ self._at_vertices(year)[name].to_numpy()) for name in names
        ]

    def _prepare_maps(self) -> None:
        if self._mapping:
            self._at_vertices(self._year(None))
            self.residuals()
