"""How often each count occurred, against surveys simulated from the fitted model."""

from weakref import WeakKeyDictionary

import numpy as np

from estimators.contract.pictures import Card, Chart, Series
from estimators.contract.ranking import p_value_text
from estimators.core.arrays import FloatArray, IntArray
from estimators.core.formatting import percent
from estimators.core.nouns import capitalised
from estimators.core.results import Estimate
from estimators.detection.count_matrix import CountMatrix
from estimators.visits.model.hierarchical import Model
from estimators.visits.presentation import words
from estimators.visits.result import Fit

_SURVEYS, _MOST_BARS, _DOMINANT = 100, 25, 5
_SIMULATED: WeakKeyDictionary[Model, IntArray] = WeakKeyDictionary()


def frequencies_card(fit: Fit, estimate: Estimate) -> Card:
    model = fit._fitted.model
    if model not in _SIMULATED:
        _SIMULATED[model] = _simulated(model)
    real, simulated = _records(model.detection.count_matrix), _SIMULATED[model]
    top = int(max(real.max(), min(np.quantile(simulated, 0.999), 2 * real.max())))
    width = 1 + top // _MOST_BARS

    def tallied(records: IntArray) -> FloatArray:
        return np.bincount(np.minimum(records, top) // width, minlength=top // width + 1)

    seen, expected = tallied(real), np.array([tallied(each) for each in simulated])
    lower, upper = np.quantile(
        expected, [(1 - estimate.level) / 2, (1 + estimate.level) / 2], axis=0
    )
    mean = expected.mean(axis=0)
    # As in a rootogram, or else the zeros would flatten all the rest.
    is_rooted = len(seen) > 2 and seen.max() > _DOMINANT * np.sort(seen)[-2]
    if is_rooted:
        seen, mean, lower, upper = np.sqrt([seen, mean, lower, upper])
    x, span = width * np.arange(len(seen)) + (width - 1) / 2, f"{percent(estimate.level)} interval"
    series = [
        Series("bars", x, seen, "sky", "recorded", size=0.8 * width),
        Series("bars", x, upper, "ink", span, lower, 0.1 * width),
        Series("points", x, mean, "ink", "expected", size=6),
    ]
    if words.is_found_or_not(estimate):
        what, labels = "detections", ("Visits with a detection", "Sites")
    elif estimate.details["protocol"] == "counts":
        what, labels = "counts", (f"{capitalised(estimate.noun)} counted on a visit", "Visits")
    else:
        what, labels = "counts", (f"{capitalised(estimate.noun)} seen at a site", "Sites")
    if is_rooted:
        labels = labels[0], f"{labels[1]}, as a square root"
    names = [str(each) for each in range(len(seen))] if top < 12 else []
    return Card(
        f"The {what} against those expected",
        f"The dots are the mean of {_SURVEYS} surveys simulated from the fitted model. A bar that ends "
        "far outside its interval shows what the model gets wrong, such as too many zeros. "
        + _test_of_fit(estimate),
        [Chart("frequencies", *labels, series, axes="from zero", x_names=names)],
    )


def _test_of_fit(estimate: Estimate) -> str:
    if not (tests := estimate.details["tests"]):
        p_value = estimate.details["p_value"]
        return f"The test of fit gives a Bayesian p of {p_value:.2f}; near 0 or 1 is poor."
    sites, visits = (p_value_text(tests[name]) for name in ("sites", "visits"))
    return f"Test of fit (p): {sites} between sites, and {visits} within them; near 0 is poor."


def _records(matrix: CountMatrix) -> IntArray:
    """Each visit's count where those are repeated, and otherwise a number for each site."""
    if matrix.protocol == "counts":
        return matrix.counts[matrix.occasion_mask].astype(np.int64)
    found = np.nansum(matrix.counts, axis=1) if matrix.protocol == "detections" else matrix.seen
    return found.astype(np.int64)


def _simulated(model: Model) -> IntArray:
    """A row for each of some posterior draws."""
    posterior, rng = model.posterior, np.random.default_rng(model.seed)
    draws = len(posterior.detection)
    spreads, surveys = np.broadcast_to(posterior.spread, draws), []
    for draw in np.linspace(0, draws - 1, _SURVEYS).astype(int):
        predictor = model.design @ posterior.coefficients[:, draw] + model.likelihood.offset
        exposed = posterior.mixture.drawn(
            predictor + posterior.effects[:, draw], spreads[draw], rng
        )
        surveys.append(_records(model.detection.simulated(posterior.detection[draw], exposed, rng)))
    return np.array(surveys)
