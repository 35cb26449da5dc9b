"""The rivals of a model, all without the field, ranked by AIC."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from estimators.core.total import Total
from estimators.detection.mixtures import MIXTURES, OCCUPANCY
from estimators.visits import options
from estimators.visits.model.covariates import Abundance
from estimators.visits.model.maximum import MaximumFit
from estimators.visits.model.occupancy import capped

UNSETTLED, UNIDENTIFIED = "The search did not settle", "Not identified"
_FIGURES = ("aic", "test", "p_value", "detection", "detection_se", "total")


@dataclass(frozen=True, eq=False)
class Candidate:
    name: str
    settings: Mapping[str, str | None]
    """Those that fit it alone."""
    fit: MaximumFit

    @cached_property
    def problem(self) -> str:
        """What rules it out, if anything."""
        if self.fit.is_identified:
            return ""
        return UNIDENTIFIED if self.fit.is_settled else UNSETTLED

    @property
    def aic(self) -> float:
        return np.inf if self.problem == UNSETTLED else self.fit.maximum.aic

    @cached_property
    def total(self) -> Total:
        total, is_occupancy = self.fit.total(), self.fit.model.mixture == OCCUPANCY
        return capped(total, len(self.fit.layout.free)) if is_occupancy else total


def of_mixtures(fit: MaximumFit) -> Iterator[Candidate]:
    likelihood = fit.model.likelihood
    near = np.concatenate(likelihood.split(likelihood.mode.point)[:2])
    for name, mixture in MIXTURES.items():
        model = replace(fit.model, mixture=mixture, near=near)
        rival = fit if mixture == fit.model.mixture else replace(fit, model=model)
        yield Candidate(options.MIXTURE.choices[name], {"mixture": name}, rival)


def of_covariates(fit: MaximumFit) -> Iterator[Candidate]:
    """With and without those of occupancy, and those of detection."""
    has_own = bool(set(fit.abundance.design.sample) - {fit.data.route})
    has_detection = fit.model.detection.design.shape[2] > 1
    for own, detection in product(*([True, False][not has :] for has in (has_own, has_detection))):
        rival, settings = fit, dict[str, str | None]()
        if own != has_own:
            abundance, settings["covariates"] = Abundance.from_terms(fit.data, ()), None
            model = replace(fit.model, design=abundance.design.sampled)
            rival = replace(fit, abundance=abundance, model=model)
        if detection != has_detection:
            model = replace(rival.model, detection=fit.model.detection.intercept_only)
            rival, settings["detection_covariates"] = replace(rival, model=model), None
        varying = " and ".join(["occupancy"] * own + ["detection"] * detection)
        yield Candidate(f"Covariates of {varying}" if varying else "No covariates", settings, rival)


def ranked(candidates: Iterable[Candidate]) -> tuple[Candidate, ...]:
    """The sound ones first."""
    return tuple(sorted(candidates, key=lambda each: (bool(each.problem), each.aic)))


def rows(candidates: tuple[Candidate, ...], chosen: MaximumFit) -> Iterator[dict[str, Any]]:
    """One that is not identified has an AIC, but neither detection nor a total."""
    for each in candidates:
        row: dict[str, Any] = {
            "name": each.name,
            "parameters": len(each.fit.model.likelihood.bounds),
            "problem": each.problem,
            "settings": dict(each.settings),
            **dict.fromkeys(_FIGURES),
            "chosen": each.fit is chosen,
            "delta_aic": None,
        }
        if each.problem != UNSETTLED:
            row |= {"aic": each.aic, "delta_aic": each.aic - candidates[0].aic}
        if not each.problem:
            detection, se = each.fit.detection
            row |= {"test": "simulation", "p_value": each.fit.tests.overall}
            row |= {"detection": detection, "detection_se": se, "total": each.total}
        yield row
