"""The cells under changed covariates, from the same posterior draws.

A surveyed site's own animals, seen or not, change in the ratio of its cell. For occupancy it is the
odds that do, and a site's chance given its detections follows by `_occupied_after`.
"""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
import shapely

from estimators.contract.habitat import Habitat, Response, adding_up_to, growth
from estimators.core.arrays import FloatArray, IntArray, ShapeArray
from estimators.core.corrections import Corrections
from estimators.core.nouns import capitalised
from estimators.covariates.altering import Alterations, Covariate
from estimators.spatial.cells import point_shares
from estimators.visits.model.fitted import Fitted
from estimators.visits.model.prediction import Prediction


class Cells(Habitat):
    def __init__(self, fitted: Fitted, method: str) -> None:
        super().__init__(fitted.data)
        self._fitted, self._method, self._cells = fitted, method, fitted.data.cells
        self._is_occupancy, self.unit = fitted.is_occupancy, fitted.unit

    @cached_property
    def covariates(self) -> Mapping[str, Covariate]:
        """The length of a route is no habitat."""
        abundance, route = self._fitted.abundance, self._fitted.data.route
        values = {name: each for name, each in abundance.cell_values.items() if name != route}
        scaling = abundance.design.scaling
        return Covariate.all_of(values, abundance.design.sample, scaling.levels if scaling else {})

    @property
    def region(self) -> shapely.Geometry | None:
        return self._cells.outline if self._fitted.data.placed else None

    @property
    def shapes(self) -> ShapeArray:
        return self._cells.layer.shapes

    @property
    def areas(self) -> FloatArray:
        has_area = self._fitted.data.has_area
        return self._cells.areas * self.plane.reported**2 if has_area else self._cells.sizes

    @cached_property
    def animals(self) -> FloatArray:
        return adding_up_to(self._fitted.total(), self._fitted.map("abundance", Corrections()))

    @property
    def refusal(self) -> str:
        if self._method != "srs":
            return ""
        return "The naive count uses no covariates, so it has no what-if. Set `--method` to hierarchical."

    def density_title(self, noun: str) -> str:
        if self._is_occupancy:
            return f"Chance that a {self.unit} is occupied"
        return f"{capitalised(noun)} in a {self.unit}"

    def densities(self, animals: FloatArray) -> FloatArray:
        return animals

    def shares_in(self, shape: shapely.Geometry) -> FloatArray:
        return next(point_shares(self._cells.points, np.array([shape])))

    def respond(self, alterations: Alterations, shares: FloatArray) -> Response:
        fitted, abundance, chosen = self._fitted, self._fitted.abundance, shares > 0
        before, after = (
            abundance.design.at(values, int(chosen.sum()))
            for values in alterations.before_and_after(abundance.cell_values, chosen)
        )
        steps = np.zeros(abundance.cells.shape)
        steps[chosen] = after - before
        by_unit, change = self._change(fitted.drawn, steps, shares)
        if not self._is_occupancy:
            # A mean of exponentials would follow the coefficients' tails, far from the sampled range.
            best = fitted.best.posterior.coefficients.mean(axis=1)
            by_unit = shares * self.animals * growth(steps @ best)
        elif fitted.best is not fitted.drawn:
            by_unit = self._change(fitted.best, steps, shares)[0]
        totals = fitted.drawn.whole
        return Response(
            by_unit, totals.realised.astype(float), totals.realised * change / totals.expected,
            ceiling=len(shares) if self._is_occupancy else np.inf,
        )  # fmt: skip

    def _change(
        self, prediction: Prediction, steps: FloatArray, shares: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """In the expected number: each cell's mean over the draws, and each draw's sum over the cells."""
        layout, cell_of = self._fitted.layout, self._fitted.data.cell_of
        coefficients, moved = prediction.posterior.coefficients, np.asarray(steps.any(axis=1))
        by_cell, by_draw = np.zeros(len(shares)), np.zeros(coefficients.shape[1])
        sizes = (shares * layout.free).astype(np.float32)
        cells = np.flatnonzero(moved * sizes)
        design = (self._fitted.abundance.cells + steps).astype(np.float32)
        for (some, before), (_, after) in zip(
            prediction.rates(cells), prediction.rates(cells, design=design), strict=True
        ):
            after -= before
            by_cell[some] = sizes[some] * after.mean(axis=1)
            by_draw += sizes[some] @ after
        sites = np.flatnonzero((cell_of >= 0) & moved[cell_of])
        gains = self._at_sites(prediction, sites, growth(steps[cell_of[sites]] @ coefficients))
        gains *= (layout.weights * shares[cell_of])[sites, None]
        by_cell += np.bincount(cell_of[sites], gains.mean(axis=1), len(shares))
        return by_cell, by_draw + gains.sum(axis=0)

    def _at_sites(self, prediction: Prediction, sites: IntArray, growths: FloatArray) -> FloatArray:
        own = prediction.seen[sites, None] + prediction.unseen[sites]
        if not self._is_occupancy:
            return own * growths
        return _occupied_after(own, prediction.saturated[sites].astype(float), growths) - own


def _occupied_after(given: FloatArray, chance: FloatArray, growths: FloatArray) -> FloatArray:
    """The chance given a site's detections, once the odds of its `chance` ψ have grown, to give ψ′.

    As few sites as possible change their state. Where ψ falls, an occupied site stays so with the
    chance ψ′/ψ. Where it rises, an empty one stays so with (1 − ψ′)/(1 − ψ).
    """
    stays_empty = 1 / np.maximum(1 + chance * growths, 1e-300)
    return np.where(growths < 0, given * (1 + growths) * stays_empty, 1 - (1 - given) * stays_empty)
