"""When not to trust the detection function, in plain words."""

from collections.abc import Iterator

import numpy as np
from scipy.special import bdtrc, chdtrc

from estimators.core.choices import choice
from estimators.core.errors import counted, listing
from estimators.core.formatting import percent
from estimators.core.results import Check
from estimators.detection.distance_fit import average_probability
from estimators.detection.distances import Distances
from estimators.detection.goodness_of_fit import cramer_von_mises_tail
from estimators.detection.recapture import Recapture
from estimators.transects.model.detection_repeats import repeat_effect
from estimators.transects.model.fitted import Fitted

_FEW_SIGHTINGS = 40
_FEW_DUPLICATES = 10
_LIMITS = {"log_scale": "its scale", "log_shape": "its shape", "covariate": "a covariate's effect"}


def detection_checks(fitted: Fitted) -> Iterator[Check]:
    model, detection = fitted.model, fitted.model.overall_detection
    if len(model.line) < _FEW_SIGHTINGS:
        message = (
            f"With only {counted(len(model.line), 'sighting')}, "
            "the detection curve and the total are rough."
        )
        yield Check("few-sightings", message, "Aim for 60 or more, pooling years if need be.")
    if model.distances.breaks is None:
        yield from _spike(model.distances)
    if detection.fits_poorly and _fails_despite_repeats(fitted):
        yield _poor_fit(fitted)
    if model.recapture:
        yield from _recapture_checks(model.recapture)
    if model.distances.detection_function.size:
        yield from _curve_checks(fitted)
    if fitted.selection.candidates:
        yield from _disagreement(fitted)
    if model.sizes is not None and np.ptp(model.sizes) and np.ptp(model.distances.values):
        correlation = np.corrcoef(np.log(model.sizes), model.distances.unrounded)[0, 1]
        has_curve = not (model.recapture and model.recapture.full_independence)
        if correlation * np.sqrt(len(model.line)) > 2 and not fitted.scaling and has_curve:
            yield Check(
                "size-bias",
                "Far groups are larger than near ones, so small groups were "
                "missed and the mean size is too high.",
                "Truncate nearer, or name the size in `--detection-covariates`.",
            )


def _spike(distances: Distances) -> Iterator[Check]:
    """Near distance 0 detection is level, so the nearest band should hold no more than its share."""
    function = distances.detection_function
    # The ground out to a distance grows with its square round a point, where the curve falls sooner too.
    power, usual, most = (2, 0.22, 0.35) if function.points else (1, 0.15, 0.25)
    ground = distances.unrounded**power - function.left**power
    cutoff = float(np.quantile(ground, 0.6))
    near, within = (ground <= cutoff / 8).sum(), (ground <= cutoff).sum()
    if near > most * within and bdtrc(near - 1, within, usual) < 0.01:
        yield Check(
            "spike-at-zero",
            f"{near:,} sightings lie on or very near the {'point' if function.points else 'line'}, far more "
            "than a little way off. Rounding to zero, or animals drawn to the observer, would make the "
            "total too high.",
            "Check how distances were recorded. Prefer the half-normal, which a spike sways least.",
        )


def _fails_despite_repeats(fitted: Fitted) -> bool:
    """Repeated records multiply the test's statistic by about their design effect (Rao and Scott, 1981)."""
    model = fitted.model
    effect, breaks = (
        repeat_effect(model.effort, model.distances, model.line),
        model.distances.breaks,
    )
    if effect == 1:
        return True
    statistic = model.overall_detection.goodness_of_fit[0] / effect
    if breaks is None:
        return cramer_von_mises_tail(statistic) < 0.05
    return bool(chdtrc(len(breaks) - 2 - model.distances.detection_function.size, statistic) < 0.05)


def _poor_fit(fitted: Fitted) -> Check:
    model = fitted.model
    p_value = model.overall_detection.goodness_of_fit[1]
    remedy = "Try another curve or truncation, and compare AIC."
    if model.recapture and model.recapture.full_independence:
        remedy = "The observers are likely not independent far out. Set `--independence` to point."
    size = "< 0.001" if p_value < 0.001 else f"= {p_value:.3f}"
    message = f"The detection curve fits the distances poorly ({model.detection.test} p {size})."
    return Check("poor-detection-fit", message, remedy)


def _curve_checks(fitted: Fitted) -> Iterator[Check]:
    detection, function = fitted.model.detection, fitted.model.distances.detection_function
    kept = 1 - function.left ** (2 if function.points else 1)
    probability, se = (value / kept for value in average_probability(detection))
    if detection.at_limits and probability <= 0.98:
        limits = listing(dict.fromkeys(_LIMITS.get(name, "a term") for name in detection.at_limits))
        yield Check(
            "detection-on-bound",
            f"The detection curve has no best fit: {limits} stopped at the limit that is allowed, so "
            "the standard error is unsound, and the total may be too.",
            "Use the half-normal, or fewer `--detection-covariates`.",
        )
    if probability > 0.98 or se > 0.4 * probability:
        message = (
            "The distances say little of detection, which comes to "
            f"{percent(probability, 2)} ± {percent(se, 2)}."
        )
        yield Check("detection-unsteady", message, "Try the half-normal, or a wider truncation.")


def _recapture_checks(recapture: Recapture) -> Iterator[Check]:
    if (both := int(recapture.histories.all(axis=1).sum())) < _FEW_DUPLICATES:
        message = (
            f"Both observers saw only {counted(both, 'group')}, so detection on the line is rough."
        )
        yield Check("few-duplicates", message, "Pool more surveys of the same observers.")
    if recapture.is_separated:
        yield Check(
            "recapture-on-bound",
            "Some sort of group was always or never seen by both observers, so the standard error of "
            "detection on the line is unsound.",
            "Name fewer `--recapture-covariates`, and check that the observers worked apart.",
        )


def _disagreement(fitted: Fitted) -> Iterator[Check]:
    """Curves within 2 of the best AIC fit about as well, and the interval knows only of the best."""
    best, *others = fitted.selection.candidates
    assert best.fit is not None
    probability, se = best.fit.mean_probability
    for other in others:
        if other.fit and not other.problem and other.aic < best.aic + 2:
            ratio = probability / other.fit.mean_probability[0]
            if abs(np.log(ratio)) > max(0.2, 2 * se / probability):
                function = other.distances.detection_function
                terms = str(function.adjustments or "") or None
                yield Check(
                    "models-disagree",
                    f"The {function.label} curve fits about as well, and makes the result about "
                    f"{percent(abs(ratio - 1), 2)} {'higher' if ratio > 1 else 'lower'}.",
                    "Quote both: the interval does not allow for the choice of curve.",
                    [
                        choice(
                            f"Use the {function.label}", detection=function.name, adjustments=terms
                        )
                    ],
                )
                return
