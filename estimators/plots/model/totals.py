"""The total by each method, and which method is the default."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from estimators.core.total import Total
from estimators.plots.model.intensity import Prediction
from estimators.plots.model.overdispersion import Overdispersion
from estimators.plots.model.plain import none_seen, plain_total
from estimators.spatial.groups import GROUPED


def default_method(overdispersion: Overdispersion) -> str:
    """The map needs plots all over the region, or covariates, to do better than the plain estimator."""
    model, groups = overdispersion.model, overdispersion.model.layout.groups
    spread_out = groups.pattern not in GROUPED or groups.systematic
    return (
        "robust" if model.covariates or (spread_out and not overdispersion.is_biased) else "plain"
    )


def model_total(
    overdispersion: Overdispersion, prediction: Prediction, method: str, trims: ArrayLike = 0.0
) -> Total:
    """Its interval is symmetric on the log scale (equation 18).

    It has a standard error for each trim, if they matter.
    """
    if not overdispersion.model.counts.any():
        return none_seen(overdispersion.model.layout, prediction.ground.unsampled_area)
    if method == "plain":
        return _plain_share(overdispersion, prediction)
    se = np.sqrt(np.maximum(overdispersion.variance(prediction, method, trims), 0))
    df = overdispersion.df(prediction, method)
    return Total(prediction.total, se, "log-symmetric", df, floor=prediction.seen)


def _plain_share(overdispersion: Overdispersion, part: Prediction) -> Total:
    """The plain estimator has no map, so its unseen animals are shared out by the fitted one."""
    model = overdispersion.model
    plain, whole = plain_total(model.layout, model.counts), model.whole
    if part is whole:
        return plain
    if not (part.unseen and whole.unseen):
        return model_total(overdispersion, part, "robust")
    scale = (plain.estimate - whole.seen) / whole.unseen
    of_part, of_whole = (
        overdispersion.variance(each, "robust").item() / each.unseen**2 for each in (part, whole)
    )
    # A part's squared CV is the plain one of the whole, and what the map adds for being a part.
    se = np.hypot(
        plain.se * part.unseen / whole.unseen,
        scale * part.unseen * np.sqrt(max(of_part - of_whole, 0)),
    )
    return replace(plain, estimate=part.seen + scale * part.unseen, se=se, floor=part.seen)
