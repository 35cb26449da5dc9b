"""The total for part of the region, held against that part's own plots.

The map is smooth, so it smears density across a sharp boundary such as a colony's edge. That
cancels in the region's total, but not in a subarea that follows the boundary.
"""

from dataclasses import replace

import numpy as np

from estimators.contract.request import Request
from estimators.core.total import Total
from estimators.plots.model.intensity import Prediction
from estimators.plots.model.overdispersion import Overdispersion
from estimators.plots.model.totals import model_total

_CRITICAL_SCORE = 2.5


def subarea_total(
    overdispersion: Overdispersion, prediction: Prediction, request: Request
) -> tuple[Total, str]:
    """The total, and a warning in plain words if there is one.

    Where the subarea's counts contradict the map, the total stays, so that parts still add up. What
    those counts imply becomes its rival.
    """
    model = overdispersion.model
    total = model_total(overdispersion, prediction, request.method, request.trim)
    if prediction.unseen == 0:
        return total, ""
    share = model.layout.weights * prediction.ground.inside
    if not (expected := float(share @ model.fitted)):
        return total, "No plot lies in it, so its total rests on the map alone."

    # The score test for giving the subarea an intercept of its own.
    absorbed = model.design @ (share * model.fitted)
    variance = (share * prediction.ground.inside) @ model.fitted
    variance -= absorbed @ model.covariance @ absorbed
    excess, expansion = prediction.seen - expected, prediction.unseen / expected
    gap = expansion * excess
    significant = excess**2 > _CRITICAL_SCORE**2 * overdispersion.pooled * variance
    if not (significant and abs(gap) > total.se / 4):
        return total, ""

    direct_variance = overdispersion.pooled * max(prediction.seen, 1) * expansion * (1 + expansion)
    direct = Total(total.estimate + gap, np.sqrt(direct_variance))
    return replace(total, rival=direct), (
        f"Its own plots point to about {request.quoted(direct.estimate, 2)} animals, where the smooth "
        f"map gives {request.quoted(total.estimate, 2)}. The interval is widened to hold both."
    )
