"""How a grid survey's variance would change with its effort."""

import numpy as np

from estimators.core.errors import counted
from estimators.core.results import Estimate
from estimators.grid.result import Fit


def units(estimate: Estimate) -> str:
    return "sites flown in each stratum, and any sightability trials"


def variance_ratio(fit: Fit, estimate: Estimate, factor: float) -> float | None:
    """Sampled fractions are capped at 1, and a known detection probability keeps its standard error."""
    details = estimate.details
    strata = estimate.parts or [{**details, "total": estimate.total, "se": estimate.se}]
    total, se, flown, sites = (
        np.array([s[name] for s in strata], dtype=float)
        for name in ("total", "se", "flown", "sites")
    )
    # The binomial term below is in the animals that were counted.
    divisor = estimate.corrections.divisor
    se = divisor * np.array([*map(estimate.corrections.survey_se, total, se)])
    total, share = divisor * total, flown / sites
    if factor * details["flown"] > details["sites"]:
        return None
    new_share = np.minimum(factor * share, 1)
    detection = details["detection"] if estimate.method != "fpbk" else None
    probability = detection["mean"] if detection else 1.0
    cv = detection["se"] / probability if detection else 0.0
    binomial = total * (1 - probability) / probability
    sampling = np.maximum(se**2 - (total * cv) ** 2 - binomial / share, 0)
    with np.errstate(invalid="ignore", divide="ignore"):
        scaled = np.nan_to_num(sampling * (1 / new_share - 1) / (1 / share - 1)) * (share < 1)
    shared = (divisor * estimate.total * cv) ** 2
    now = (sampling * (share < 1) + binomial / share).sum() + shared
    trials_factor = factor if fit._fitted.sightability else 1
    later = (scaled + binomial / new_share).sum() + shared / trials_factor
    return float(later / now) if now else None


def amount(estimate: Estimate, factor: float) -> str:
    return counted(round(factor * estimate.details["flown"]), "site")
