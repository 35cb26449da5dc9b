"""Many records of one animal at one point, as from a camera or a singing bird.

They are no independent distances, and a few points hold most of them. The usual interval is then too narrow.
"""

from dataclasses import dataclass

import numpy as np

from estimators.core.arrays import FloatArray, IntArray
from estimators.detection.distance_fit import DetectionFit
from estimators.detection.distances import Distances
from estimators.inference.importance import derivatives
from estimators.transects.model.clumping import design_effect
from estimators.transects.reading.effort import Effort

_CLEAR = 3.0
"""Points differ in how far one can see, and a bird is met on a second visit. Those stay below it."""


@dataclass(frozen=True, eq=False)
class StratumCounts:
    transects: IntArray
    totals: FloatArray
    """What each adds to the total."""
    shares: FloatArray
    """Of the stratum's covered ground."""


def repeat_effect(effort: Effort, distances: Distances, line: IntArray) -> float:
    """The design effect of points on the mean distance; 1 unless records clearly repeat."""
    if not effort.points:
        return 1.0
    effect = design_effect(
        distances.values, np.unique(effort.transect[line], return_inverse=True)[1]
    )
    return effect if effect > _CLEAR else 1.0


def jackknife_sd(
    effort: Effort,
    detection: DetectionFit,
    line: IntArray,
    slope: FloatArray,
    strata: list[StratumCounts],
) -> float:
    """Of the log total, by leaving out each point in turn. `slope` is the total's, in detection's parameters.

    Detection moves by one scoring step, so nothing is fitted again.
    """
    point, points = effort.transect[line], int(effort.transect.max()) + 1
    total = sum(stratum.totals.sum() for stratum in strata)
    scores = derivatives(detection.distances.log_densities, detection.parameters)
    influence = np.bincount(point, slope @ detection.covariance @ scores / total, points)
    moves = -influence / np.maximum(1 - np.bincount(point, minlength=points) / len(line), 0.05)
    variance = 0.0
    for stratum in strata:
        if (k := len(stratum.transects)) > 1:
            own = stratum.totals.sum()
            without = total - own + (own - stratum.totals) / (1 - stratum.shares)
            logs = np.log(np.maximum(without / total, 0.05)) + moves[stratum.transects]
            variance += (k - 1) * logs.var()
            moves[stratum.transects] = 0
    # The other points inform detection alone.
    return float(np.sqrt(variance + moves @ moves))
