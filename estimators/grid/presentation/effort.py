"""How a grid survey's variance would change with its effort."""

import numpy as np

from estimators.core.errors import counted
from estimators.core.results import Estimate
from estimators.grid.result import Fit

EFFORT = "sites flown in each stratum, and any sightability trials"


def variance_ratio(fit: Fit, estimate: Estimate, factor: float) -> float | None:
    """A stratum cannot be flown more than once over, and a detection that was given stays as doubtful."""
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
    then = np.minimum(factor * share, 1)
    seen = details["detection"] if estimate.method != "fpbk" else None
    chance, cv = (seen["mean"], seen["se"] / seen["mean"]) if seen else (1.0, 0.0)
    missed = total * (1 - chance) / chance
    sampling = np.maximum(se**2 - (total * cv) ** 2 - missed / share, 0)
    with np.errstate(invalid="ignore", divide="ignore"):
        scaled = np.nan_to_num(sampling * (1 / then - 1) / (1 / share - 1)) * (share < 1)
    shared = (divisor * estimate.total * cv) ** 2
    now = (sampling * (share < 1) + missed / share).sum() + shared
    later = (scaled + missed / then).sum() + shared / (factor if fit._fitted.sighted else 1)
    return float(later / now) if now else None


def amount(estimate: Estimate, factor: float) -> str:
    return counted(round(factor * estimate.details["flown"]), "site")
