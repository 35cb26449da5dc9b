"""The fit of a plot survey that has no outline. It has a total, and no map."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from estimators.contract.checks import FEW_GROUPS, few_groups
from estimators.contract.request import Part, Request
from estimators.core.corrections import CorrectionsLike
from estimators.core.errors import InputError, counted
from estimators.core.formatting import number, percent
from estimators.core.options import LEVEL
from estimators.core.results import Check, Estimate
from estimators.core.total import Total
from estimators.plots import details
from estimators.plots.checks import no_zeros
from estimators.plots.model.jolly import Stratum, by_stratum, jolly_total
from estimators.plots.options import TRIM, chosen_method
from estimators.plots.reading.data import UnmappedData, needs_a_map
from estimators.plots.result import Fit
from estimators.plots.survey import Survey

_METHOD = "plain"
_LEAST_FRACTION = 1e-3


class UnmappedFit(Fit):
    """What `plots.fit` gives for a survey that was read with `region_area`."""

    _data: UnmappedData
    _remarks: tuple[str, ...]

    def __init__(self, survey: Survey, data: UnmappedData, notes: tuple[str, ...] = ()) -> None:
        vars(self).update(survey=survey, _data=data, _remarks=notes)

    @property
    def _fitted(self) -> NoReturn:
        raise needs_a_map("The check by simulation, like the knots, needs")

    @property
    def methods(self) -> tuple[str, ...]:
        return (_METHOD,)

    def estimate(
        self, level: float = LEVEL.default, overdispersion: str | None = None, trim: float = TRIM.default,
        *, method: str | None = None, corrections: CorrectionsLike = None, noun: str | None = None,
    ) -> Estimate:  # fmt: skip
        """The plots' density times the region's area. The arguments are those of `plots.Fit.estimate`."""
        TRIM.check(trim)
        return self._estimate(
            self._request(level, chosen_method(overdispersion, method), corrections), noun
        )

    def estimate_in(self, *_: Any, **__: Any) -> NoReturn:
        """Refused, since subareas need a map."""
        raise needs_a_map("Totals for subareas need")

    def surface(self, *_: Any, **__: Any) -> NoReturn:
        """Refused, since there is no map."""
        raise needs_a_map("A surface is")

    def residuals(self) -> pd.DataFrame:
        """As for `plots.Fit`, with each plot's `area`. `fitted` is that times its stratum's density."""
        data = self._data
        fitted = (
            np.array([each.ratio.density for each in self._strata])[data.strata.labels] * data.areas
        )
        residual = data.counts - fitted
        pearson = np.divide(residual, np.sqrt(fitted), out=np.zeros(len(fitted)), where=fitted > 0)
        return self.survey.plots.assign(fitted=fitted, residual=residual, pearson=pearson)

    @cached_property
    def _strata(self) -> list[Stratum]:
        return by_stratum(self._data)

    def _method(self, method: str | None) -> str:
        if method is not None and chosen_method(None, method) != _METHOD:
            raise needs_a_map(f"The method {method!r} needs")
        return _METHOD

    def _whole(self, request: Request) -> Part:
        return _part(self._strata)

    def _design_based(self, request: Request) -> Total:
        return jolly_total(self._strata, plain=False)

    def _parts(self, request: Request) -> Mapping[str, Part]:
        return {each.name: _part([each]) for each in self._strata if each.name}

    def _habitat(self, estimate: Estimate) -> None:
        return None

    def _notes(self) -> Iterator[str]:
        return iter(self._remarks)

    def _warnings(self, request: Request) -> Iterator[Check]:
        data, counts = self._data, self._data.counts
        yield from data.warnings
        if (fraction := data.sampled_fraction) < _LEAST_FRACTION:
            yield Check(
                "tiny-sample",
                f"The plots cover only {percent(fraction, 2)} of the region, so each animal seen "
                f"stands for {number(1 / fraction)}.",
                "If that is a surprise, check the units of the plots' areas and of `--region-area`.",
            )
        if fraction == 1:
            return
        units = sum(each.units for each in self._strata)
        noun = "plot" if units == len(counts) else "line"
        if not (occupied := len(np.unique(data.groups[counts > 0]))):
            yield Check(
                "no-animals",
                "No animal was counted. The upper end assumes that animals live alone and that the "
                "plots are typical of the region.",
                "Check that this is the right column. If they live in groups, the upper end is too low.",
            )
        elif units < FEW_GROUPS:
            yield from few_groups(units, noun)
        elif occupied < FEW_GROUPS:
            yield Check(
                "few-occupied-plots",
                f"Animals were found in only {counted(occupied, noun)}, so the total and its interval "
                "are rough.",
                "Treat the total as an order of magnitude, and count more plots next time.",
            )
        if len(counts) >= 10:
            yield from no_zeros(counts)

    def _details(self, request: Request) -> dict[str, Any]:
        """The keys that belong to a map are None."""
        data, df = self._data, self._whole(request).total.df
        return dict.fromkeys(details.KEYS) | {
            "plots": len(data.counts),
            "counted": int(data.counts.sum()),
            "area": float(data.strata.areas.sum()),
            "sampled_fraction": data.sampled_fraction,
            "length_unit": data.length_unit,
            "covariates": {},
            "groups": sum(each.units for each in self._strata),
            "degrees_of_freedom": df if np.isfinite(df) else None,
        }

    def _planning_inputs(self) -> NoReturn:
        raise InputError(
            "Without an outline, this survey does not show how the animals cluster. See “More of "
            "the same survey”, or `wildtally plan --from`."
        )

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        return self.estimate()._summary()


def _part(strata: list[Stratum]) -> Part:
    seen, area = sum(each.seen for each in strata), sum(each.area for each in strata)
    return Part(jolly_total(strata, plain=True), seen, area)
