"""A grid's sites under changed covariates. Density is linear, so a stratum changes by β′Σ area·δx."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
import shapely

from estimators.contract.habitat import Habitat, Response
from estimators.contract.joint_draws import correlated_probabilities, errors_of, quantiles_of
from estimators.core.arrays import FloatArray, ShapeArray
from estimators.core.errors import InputError, listing
from estimators.covariates.altering import Alterations, Covariate
from estimators.covariates.terms import Columns, categorical, columns_of
from estimators.grid.model.fitted import Fitted
from estimators.grid.model.stratum import Block, summed


class Sites(Habitat):
    unit = "site"
    are_cells_of_the_map = True

    def __init__(self, fitted: Fitted, method: str) -> None:
        super().__init__(fitted.data)
        self._fitted, self._method = fitted, method

    @cached_property
    def covariates(self) -> Mapping[str, Covariate]:
        fitted, found = self._fitted, {}
        for name, values in fitted.covariates.items():
            if values.dtype == object or name in categorical(fitted.terms):
                found[name] = Covariate(values, tuple(np.unique(values[fitted.data.flown])))
                continue
            low, high = np.empty((2, len(values)))
            for stratum in fitted.model.strata:
                sampled = values[stratum.rows[stratum.flown]]
                low[stratum.rows], high[stratum.rows] = sampled.min(), sampled.max()
            found[name] = Covariate(values, (), low, high)
        return found

    @property
    def region(self) -> shapely.Geometry:
        return self._fitted.data.outline

    @property
    def shapes(self) -> ShapeArray:
        return self._fitted.data.sites.shapes

    @property
    def areas(self) -> FloatArray:
        return self._fitted.data.areas.values

    @cached_property
    def animals(self) -> FloatArray:
        return self._fitted.model.sites(self._method)[0]

    @property
    def refusal(self) -> str:
        if self._method not in ("srs", "plain"):
            return ""
        return (
            "That method uses no covariates, so it has no what-if. Set `--method` to a kriged one."
        )

    def density_title(self, noun: str) -> str:
        return (
            super()
            .density_title(noun)
            .replace(f"per {self.plane.area_unit}", f"per {self._fitted.data.areas.unit}")
        )

    def respond(self, alterations: Alterations, shares: FloatArray) -> Response:
        model, total = self._fitted.model, self._fitted.model.total(self._method)
        by_unit, with_total = np.zeros(len(shares)), 0.0
        blocks: list[tuple[Block, Block]] = []
        for place, sandwich in enumerate(model.sandwiches(self._method)):
            kriging, stratum = sandwich.kriging, sandwich.kriging.stratum
            steps = self._steps(place, alterations, shares)
            by_unit[stratum.rows] = steps @ kriging.coefficients
            blocks.append(sandwich.contrast(steps.sum(axis=0)))
            # The coefficients covary with the total's error by its Lagrange multipliers.
            with_total += steps.sum(axis=0) @ kriging.solution(*kriging.target(stratum.areas))[1]
        modelled, by_residuals = (summed(list(each)) for each in zip(*blocks, strict=True))
        change, variances = modelled[0], np.array([modelled[1], by_residuals[1]])
        if self._method == "spedar" and (detection := model.detection):
            scale = detection.inverse_mean**2 + detection.inverse_variance
            variances = scale * variances + change**2 * detection.inverse_variance
            with_total *= scale
            with_total += change * total.estimate * detection.mean * detection.inverse_variance
            change, by_unit = change / detection.mean, by_unit / detection.mean
        of_total, of_change = correlated_probabilities(
            np.array([[total.se**2, with_total], [with_total, variances[0]]])
        )
        # As for the total, the interval holds both the model's and the residuals'.
        first, second = map(errors_of, variances, (modelled[2], by_residuals[2]), [of_change] * 2)
        errors = np.where(np.abs(first) > np.abs(second), first, second)
        return Response(
            by_unit, quantiles_of(total, of_total), change + errors, float(np.sqrt(variances[0])),
            with_total, notes=self._notes(alterations),
        )  # fmt: skip

    def _steps(self, place: int, alterations: Alterations, shares: FloatArray) -> FloatArray:
        """The change in a stratum's design, times the area of each site that is changed."""
        stratum, design = self._fitted.model.strata[place], self._fitted.designs[place]
        steps, chosen = np.zeros_like(stratum.design), shares[stratum.rows] > 0
        rows = stratum.rows[chosen]

        def at(values: Columns) -> FloatArray:
            try:
                return design.at(values, len(rows))
            except InputError as error:
                where = f"In stratum {stratum.name}, " if stratum.name else ""
                message = error.with_flags
                raise InputError(f"{where}{message[0].lower()}{message[1:]}") from None

        before, after = map(at, alterations.before_and_after(self._fitted.covariates, rows))
        steps[chosen] = (after - before) * (stratum.areas[chosen] * shares[rows])[:, None]
        return steps

    def _notes(self, alterations: Alterations) -> tuple[str, ...]:
        notes = []
        for each in alterations:
            if idle := [
                stratum.name or "all sites"
                for stratum, design in zip(
                    self._fitted.model.strata, self._fitted.designs, strict=True
                )
                if not (design.scaling and each.name in columns_of(design.scaling.terms))
            ]:
                notes.append(
                    f"{each.name} does not vary within {listing(idle)}, so the model has no term for "
                    "it there, and shows no change."
                )
        return tuple(notes)
