"""The total for part of the region, held against that part's own plots.

The map is smooth, so it smears density across a sharp boundary such as a colony's edge. That
cancels in the region's total, but not in a subarea that follows the boundary.
"""

import numpy as np
from scipy.special import ndtri

from estimators.formatting import number
from estimators.plots.intervals import model_intervals
from estimators.plots.model import Prediction
from estimators.plots.overdispersion import Overdispersion
from estimators.results import Interval

_SURPRISING_SCORE = 2.5


def subarea_interval(
    overdispersion: Overdispersion, prediction: Prediction, level: float, method: str, trim: float
) -> tuple[Interval, str]:
    """The interval, and a doubt in plain words if there is one.

    Where the subarea's counts contradict the map, the total stays, so that parts still add up. The
    gap joins its standard error, and the interval stretches to take in what those counts imply.
    """
    model = overdispersion.model
    interval = model_intervals(overdispersion, prediction, method, trim, level).only()
    if prediction.unseen == 0:
        return interval, ""
    share = model.layout.weights * prediction.ground.inside
    if not (expected := float(share @ model.fitted)):
        return interval, "No plot lies in it, so its total rests on the map alone."

    # The score test for giving the subarea a density level of its own.
    absorbed = model.design @ (share * model.fitted)
    variance = (share * prediction.ground.inside) @ model.fitted
    variance -= absorbed @ model.covariance @ absorbed
    excess, expansion = prediction.seen - expected, prediction.unseen / expected
    gap = expansion * excess
    surprising = excess**2 > _SURPRISING_SCORE**2 * overdispersion.pooled * variance
    if not (surprising and abs(gap) > interval.se / 4):
        return interval, ""

    own = interval.total + gap
    own_variance = overdispersion.pooled * max(prediction.seen, 1) * expansion * (1 + expansion)
    reach = float(ndtri((1 + level) / 2) * np.sqrt(own_variance))
    widened = Interval(
        interval.total,
        float(np.hypot(interval.se, gap)),
        max(min(interval.lower, own - reach), prediction.seen),
        max(interval.upper, own + reach),
    )
    return widened, (
        f"Its own plots point to about {number(own, 2)} animals, where the smooth map gives "
        f"{number(interval.total, 2)}. The interval is widened to hold both."
    )
