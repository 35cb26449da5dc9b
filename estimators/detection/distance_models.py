"""Detection functions compared by AIC, without those whose fit is degenerate."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from estimators.core.errors import InputError
from estimators.detection.adjustments import MOST_TERMS, Adjustments
from estimators.detection.distance_fit import DetectionFit, NoBestFitError
from estimators.detection.distances import Distances
from estimators.inference.search import NotSettledError

_USUAL = (
    ("half-normal", "cosine"), ("half-normal", "hermite"), ("hazard-rate", "polynomial"),
    ("uniform", "cosine"),
)  # fmt: skip
_USUAL_TERMS = 3
_MOST_CV = 0.5
_LEAST_SHOULDER = 0.85
"""Of g, a tenth of the way out to the median sighting."""


@dataclass(frozen=True, eq=False)
class Candidate:
    distances: Distances
    fit: DetectionFit | None
    problem: str
    """Why it cannot be chosen. Empty if it can."""

    @classmethod
    def fitted_to(cls, distances: Distances) -> "Candidate":
        if distances.detection_function.size > most_parameters(distances):
            return cls(distances, None, "too many parameters for these distances")
        fit = DetectionFit(distances)
        try:
            return cls(distances, fit, _problem(fit))
        except NoBestFitError:
            return cls(distances, None, "it shrinks to a spike")
        except NotSettledError:
            return cls(distances, None, "the search did not settle")

    @property
    def aic(self) -> float:
        """For comparison alone: the truncation is its unit."""
        return self.fit.aic(1) if self.fit else np.inf


def most_parameters(distances: Distances) -> int:
    """That the distances can identify. Covariates' effects are told from differences between sightings."""
    most, function = len(distances.values) - 1, distances.detection_function
    if distances.breaks is None or function.is_spline:
        return most
    return min(most, len(distances.breaks) - 2 + function.covariate_classes.shape[1])


def usual_models(distances: Distances) -> list[Candidate]:
    """Each key alone, and with its usual series (Thomas et al., 2010). With covariates, the keys alone."""
    hazard = Candidate.fitted_to(distances.under(name="hazard-rate"))
    if hazard.fit and hazard.fit.distances.rounded:
        # AIC compares models of the same data.
        distances = replace(distances, rounded=True)
    keys = {
        "half-normal": Candidate.fitted_to(distances.under(name="half-normal")),
        "hazard-rate": hazard,
    }
    found = list(keys.values())
    if not distances.detection_function.covariate_classes.size:
        for key, series in _USUAL:
            if key not in keys or not keys[key].problem:
                found += _extended(distances.under(name=key), series, keys.get(key), _USUAL_TERMS)
    return _ranked(found)


def adjusted_models(distances: Distances, series: str) -> list[Candidate]:
    """The key, and terms of this series while AIC falls."""
    key = Candidate.fitted_to(distances)
    distances = key.fit.distances if key.fit else distances
    return _ranked([key, *_extended(distances, series, key, MOST_TERMS)])


def _extended(
    distances: Distances, series: str, last: Candidate | None, most: int
) -> Iterator[Candidate]:
    terms = Adjustments(series)
    for _ in range(most):
        terms = terms.extended(distances.detection_function.name)
        longer = distances.under(adjustments=terms)
        if longer.detection_function.size > most_parameters(longer):
            return
        yield (candidate := Candidate.fitted_to(longer))
        if candidate.problem or candidate.aic >= (last.aic if last else np.inf):
            return
        last = candidate


def _ranked(candidates: list[Candidate]) -> list[Candidate]:
    """The one to use comes first."""
    ranked = sorted(candidates, key=lambda each: (bool(each.problem), round(each.aic, 4)))
    if ranked[0].problem:
        simplest = candidates[0]
        raise InputError(
            "No detection curve has a sound fit to these distances (the "
            f"{simplest.distances.detection_function.label}: {simplest.problem}). Try another "
            "`--truncation`, fewer `--detection-covariates`, or name a curve with `--detection`."
        )
    return ranked


def _problem(fit: DetectionFit) -> str:
    function, (probability, se) = fit.distances.detection_function, fit.mean_probability
    near = np.median(fit.distances.unrounded, keepdims=True) / 10
    usual = np.zeros((1, function.covariate_classes.shape[1]))
    if function.log_probability(fit.parameters, near, usual)[0] < np.log(_LEAST_SHOULDER):
        return "it has no shoulder"
    # A level half-normal has its scale on the limit, and is sound: all within the truncation were seen.
    is_level = function.label == "half-normal" and fit.at_limits == ["log_scale"]
    if fit.at_limits and not is_level:
        return "a parameter is on its limit"
    if se > _MOST_CV * probability and function.label != "half-normal":
        return "the distances leave it undetermined"
    return ""
