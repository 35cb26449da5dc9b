"""The grid method in words, for a report."""

from estimators.core.results import Estimate

_CITATIONS = (
    "Higham, M., Ver Hoef, J., Madsen, L. and Aderman, A. (2020). Adjusting a finite population block "
    "kriging estimator for imperfect detection. Environmetrics, e2654. doi:10.1002/env.2654",
    "Ver Hoef, J. M. (2008). Spatial methods for plot-based sampling of wildlife populations. "
    "Environmental and Ecological Statistics 15, 3–13.",
)
_ESTIMATORS = {
    "fpbk": "The sites not flown are predicted by finite population block kriging (Ver Hoef 2008). "
    "Detection in a flown site is taken as perfect.",
    "spedra": "Each flown site is corrected for imperfect detection, and the other sites are then "
    "predicted by block kriging (SPEDRA; Higham et al. 2020).",
    "spedar": "The counts of the sites not flown are predicted by block kriging, and the total is then "
    "divided by the mean chance of being seen (SPEDAR; Higham et al. 2020).",
    "plain": "The total is the ratio estimator across the sites, blocks or lines that were drawn, with "
    "weights for uneven effort, and each count corrected for any that were missed. Block kriging only "
    "shares it out among the sites.",
    "srs": "The total is that of stratified random sampling: each stratum's density, corrected for any "
    "that were missed, times its area. The maps and diagnostics are those of block kriging.",
}
_INTERVALS = {
    "plain": "The interval is a t interval on the log scale",
    "srs": "The interval is symmetric",
}
_KRIGED_INTERVAL = (
    "The interval is a t interval on the log scale, with Satterthwaite's degrees of freedom. It is "
    "widened if the cross-validation residuals are larger than the model expects"
)


def citations(estimate: Estimate) -> list[str]:
    return list(_CITATIONS)


def methods(estimate: Estimate) -> list[str]:
    corrected = estimate.details["detection"] and estimate.method != "fpbk"
    detection_error = "The error in the chance of being seen is part of the standard error. "
    return [
        _ESTIMATORS[estimate.method],
        "Each stratum has its own mean and spatial covariance, and sites are weighted by their areas. "
        + (detection_error if corrected else "")
        + _INTERVALS.get(estimate.method, _KRIGED_INTERVAL)
        + ", and never starts below the number seen.",
    ]
