"""The density map under changed covariates, from the same posterior draws.

The change is a lasting one: it is made in every year, and the chosen year's total is reported.
"""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from scipy import sparse
from scipy.spatial import KDTree

from estimators.contract.habitat import CovariateMap, Habitat, Response, adding_up_to, growth
from estimators.core.arrays import FloatArray, IntArray, ShapeArray
from estimators.core.formatting import percent
from estimators.core.total import WINSORISED_AT, Total
from estimators.covariates.altering import Alterations, Covariate
from estimators.covariates.centring import YEARLY, centred_change
from estimators.io.names import key
from estimators.spatial.surface import Pixels
from estimators.transects.model.covariates import POSITIONS
from estimators.transects.model.fitted import Fitted
from estimators.transects.model.responses import covariate_maps

_VERTICES_AT_ONCE = 64
_THROUGH_THE_MEAN = (
    "With centring, a change in one place moves the year's mean, and so the density everywhere."
)


class Vertices(Habitat):
    unit = "part"
    about_maps = (
        "As the model has them, on its mesh. Centring splits one into parts, with a map of each."
    )

    def __init__(self, fitted: Fitted, method: str, year: int) -> None:
        super().__init__(fitted.data)
        self._fitted, self._method, self._year = fitted, method, year
        self._design, self._layout = fitted.mapped().design, fitted.mapped().layout

    @cached_property
    def covariates(self) -> Mapping[str, Covariate]:
        """Positions are no habitat."""
        design = self._design
        columns = {
            name: each for name, each in design.columns.items() if key(name) not in POSITIONS
        }
        return Covariate.all_of(
            {name: each[self._year] for name, each in columns.items()},
            {name: each[design.searched > 0] for name, each in columns.items()},
            design.scaling.levels if design.scaling else {},
        )

    @property
    def region(self) -> shapely.Geometry:
        return self._fitted.data.region

    @cached_property
    def shapes(self) -> ShapeArray:
        return np.asarray(shapely.points(self._layout.mesh.vertices))

    @property
    def areas(self) -> FloatArray:
        return self._layout.areas

    @cached_property
    def animals(self) -> FloatArray:
        means = np.zeros(len(self.areas))
        for vertices, draws in self._draws(np.flatnonzero(self.areas)):
            cap = np.quantile(draws, WINSORISED_AT, axis=1, keepdims=True)
            means[vertices] = np.minimum(draws, cap).mean(axis=1)
        return adding_up_to(Total.from_draws(self._fitted.model.draws(self._year)), means)

    @property
    def refusal(self) -> str:
        if self._method == "lgcp":
            return ""
        return (
            "The conventional method uses no covariates of density, so it has no what-if. Set "
            "`--method` to lgcp."
        )

    def densities(self, animals: FloatArray) -> FloatArray:
        """A vertex just beyond the region has no area, and takes the density of the nearest that has."""
        return super().densities(animals)[self._stand_ins]

    def shares_in(self, shape: shapely.Geometry) -> FloatArray:
        if not (part := shape.intersection(self.region)).area:
            return np.zeros(len(self.areas))
        inside = self._layout.mesh.area_weights(part) * self.plane.reported**2
        return super().densities(inside).clip(0, 1)

    def pixels(self, across: int, crs: Any) -> tuple[Pixels, sparse.csr_array]:
        def laid() -> tuple[Pixels, sparse.csr_array]:
            return self._fitted.pixels(across, crs)

        return self.cache.get(("pixels", across), str(crs), laid)

    def maps(self) -> Iterator[CovariateMap]:
        """One map for all years, if they are alike, and one of each part of a centred covariate."""
        maps, years = covariate_maps(self._fitted), self._fitted.data.years
        for name, values in maps.items():
            by_year = dict(
                zip([""] if (values == values[0]).all() else years, values, strict=False)
            )
            if covariate := self.covariates.get(name):
                yield CovariateMap(name, name, "category" if covariate.levels else "range", by_year)
            elif name not in self._design.columns and not name.endswith(YEARLY):
                term = name.rpartition(", ")[0]
                parts = [each for other, each in maps.items() if other.rpartition(", ")[0] == term]
                share = (values**2 @ self.areas).sum() / (np.square(parts) @ self.areas).sum()
                title = f"{name}: {percent(share, 2)} of its variance"
                yield CovariateMap(name, title, "signed", by_year)

    def respond(self, alterations: Alterations, shares: FloatArray) -> Response:
        inside, outside = self._steps(alterations, shares)
        coefficients, totals = self._coefficients, self._fitted.model.draws(self._year)
        by_unit, change = np.zeros(len(shares)), np.zeros(len(totals))
        for steps, part in ((inside, shares), (outside, 1 - shares)):
            by_unit += part * self.animals * growth(steps @ coefficients.mean(axis=1))
            for vertices, draws in self._draws(
                np.flatnonzero(part * self.areas * steps.any(axis=1))
            ):
                change += part[vertices] @ (draws * growth(steps[vertices] @ coefficients))
        spills = outside.any() and (1 - shares) @ self.areas > 1e-6 * self.areas.sum()
        return Response(by_unit, totals, change, notes=(_THROUGH_THE_MEAN,) if spills else ())

    def _steps(self, alterations: Alterations, shares: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The change in the covariates' columns of the design, on the changed ground and on the rest."""
        design, chosen, scaling = self._design, shares > 0, self._design.scaling
        assert scaling is not None
        before, after = (
            scaling.unscaled({name: column.ravel() for name, column in values.items()})
            for values in alterations.before_and_after(design.columns, np.s_[:, chosen])
        )
        steps = np.zeros((2, len(shares), len(design.covariates)))
        for term, row in zip(scaling.names, after - before, strict=True):
            local = np.zeros(design.searched.shape)
            local[:, chosen] = row.reshape(len(local), -1)
            yearly = local @ (shares * self.areas) / self.areas.sum()
            for side, values in enumerate((local, 0 * local)):
                for name, part in centred_change(term, values, yearly).items():
                    if name in design.covariates:
                        steps[side, :, design.covariates.index(name)] = part[self._year]
        inside, outside = steps / design.scales[1 : 1 + len(design.covariates)]
        return inside, outside

    @cached_property
    def _coefficients(self) -> FloatArray:
        """Draws of those of the covariates. Mean group size may follow them too."""
        model, columns = self._fitted.model, slice(1, 1 + len(self._design.covariates))
        of_size = model.size_field.coefficients[columns] if model.size_field else 0
        return model.posterior.coefficients[columns] + of_size

    def _draws(self, chosen: IntArray) -> Iterator[tuple[IntArray, FloatArray]]:
        """Vertices, a few at a time, with draws of the animals on the ground of each."""
        model, year = self._fitted.model, self._year
        multiplier = model.multiplier(model.posterior, year)
        for vertices in np.array_split(chosen, 1 + len(chosen) // _VERTICES_AT_ONCE):
            logs = model.posterior.log_density(vertices, year)
            if model.size_field:
                logs += model.size_field.log_mean(vertices, year)
            yield vertices, self.areas[vertices, None] * np.exp(np.minimum(logs, 60)) * multiplier

    @cached_property
    def _stand_ins(self) -> IntArray:
        used, vertices = np.flatnonzero(self.areas), self._layout.mesh.vertices
        return used[KDTree(vertices[used]).query(vertices)[1]]
