"""Whether the counts put any ceiling on the total.

Half the detection and twice the animals give the same mean counts, so only the counts' spread tells
them apart. Where it does not, a sum over N that stops at a bound gives a total that moves with the bound
(Dennis, Morgan and Ridout, 2015; Kéry, 2018), and a posterior gives one that rests on its prior.
"""

import numpy as np
from scipy.special import expit, logit

from estimators.core.arrays import FloatArray
from estimators.detection.detections import MOST_ANIMALS, Detections
from estimators.detection.mixtures import OCCUPANCY
from estimators.inference.search import NotSettledError
from estimators.visits.model.likelihood import SurveyLikelihood
from estimators.visits.model.prediction import Prediction

FOLD = 10
"""A total is not identified if so many times as much fits about as well."""
USUAL_MARGIN = 100
"""Software that needs a bound on N usually takes the largest count plus this."""
_LEVEL = 1.92
"""The fall in log-likelihood that marks the end of a 95% interval."""
_SURE_CV, _LEVEL_CV = 0.2, 0.42
"""Of detection. A normal likelihood that falls by `_LEVEL` towards 0 has a CV of about the second."""
_NEARLY_ALL = 0.7
_MUCH, _FAINT = 0.2, 0.1


def stays_level(likelihood: SurveyLikelihood) -> bool:
    """Whether the profile likelihood is about as high with a tenth of the detection.

    Occupancy cannot rise tenfold, so the question is whether every site could be occupied.
    """
    maximum, place = likelihood.maximum, likelihood.design.shape[1]
    if maximum.sides[place] < 0:
        return True
    start, held = maximum.point.copy(), np.array([place])
    intercept, se = start[place], np.sqrt(maximum.covariance[place, place])
    if likelihood.mixture == OCCUPANCY:
        if likelihood.search.count_matrix.seen.mean() > _NEARLY_ALL:
            return False
        held = np.arange(place)
        start[held] = np.r_[12, np.zeros(place - 1)]
    elif likelihood.search.count_matrix.protocol == "distance":
        return False  # A narrower curve leaves the outer classes empty, so there is no such ridge.
    elif se * expit(-intercept) < _SURE_CV:
        return False
    else:
        start[[0, place]] = start[0] + np.log(FOLD), logit(expit(intercept) / FOLD)
        if isinstance(likelihood.search, Detections) and _reach(likelihood, start) > MOST_ANIMALS:
            return True
    try:
        return likelihood.profile(start, held) > maximum.log_likelihood - _LEVEL
    except NotSettledError:
        return True


def _reach(likelihood: SurveyLikelihood, point: FloatArray) -> float:
    """A number that the richest site could well hold."""
    coefficients, _, (spread,) = likelihood.split(point)
    mean = likelihood.mixture.base_mean(likelihood.design @ coefficients + likelihood.offset).max()
    return float(mean + 4 * np.sqrt(mean + likelihood.mixture.inverse_size(spread) * mean**2))


def rests_on_prior(drawn: Prediction) -> bool:
    """The same question of a posterior, whose prior on detection is first taken out."""
    search, intercepts = drawn.model.detection, drawn.posterior.detection[:, 0]
    if drawn.posterior.mixture == OCCUPANCY or search.count_matrix.protocol == "distance":
        return False
    (centre, *_), sd = search.prior
    chances = expit(intercepts)
    weights = np.exp((intercepts - centre) ** 2 / (2 * sd**2)) * chances * (1 - chances)
    mean = np.average(chances, weights=weights)
    if np.sqrt(np.average((chances - mean) ** 2, weights=weights)) > _LEVEL_CV * mean:
        return True
    # Large counts pass the usual bound even when detection is well known.
    return beyond_usual_bound(drawn) > _MUCH and float(np.quantile(chances, _MUCH)) < _FAINT


def beyond_usual_bound(drawn: Prediction) -> float:
    """The share of the draws in which some site holds more than the largest count plus the margin."""
    reached = (drawn.seen[:, None] + drawn.unseen) * (drawn.exposed / drawn.saturated)
    return float((reached.max(axis=0) > drawn.seen.max() + USUAL_MARGIN).mean())
