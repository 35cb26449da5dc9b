"""Which of the simulated groups are recorded, by one observer or by two."""

from dataclasses import dataclass

import numpy as np

from estimators.core.arrays import BoolArray, FloatArray, IntArray
from estimators.detection.independence import FullIndependence, PointIndependence
from estimators.detection.key_functions import DetectionFunction


@dataclass(frozen=True, eq=False)
class Groups:
    """Those in view."""

    distance: FloatArray
    """As a share of the truncation."""
    covariates: FloatArray
    source: IntArray | None
    """The place, among the real sightings that were kept, of the one that each is like."""
    uniform: FloatArray
    """What decides whether it is seen."""


@dataclass(frozen=True, eq=False)
class OneObserver:
    function: DetectionFunction
    parameters: FloatArray

    def histories(self, groups: Groups) -> BoolArray:
        """One column an observer."""
        logs = self.function.log_probability(self.parameters, groups.distance, groups.covariates)
        return (np.log(groups.uniform) < logs)[:, None]


@dataclass(frozen=True, eq=False)
class TwoObservers:
    detection: PointIndependence | FullIndependence

    def histories(self, groups: Groups) -> BoolArray:
        assert groups.source is not None
        recapture = self.detection.recapture
        counted = self.detection.seen(groups.source, groups.distance)
        first, second = recapture.each_observer(groups.source, groups.distance)
        if recapture.trial:
            # The second observer is not modelled, and keeps the share of the first one's groups.
            share = recapture.histories[recapture.counted, 1].mean()
            both = counted * share
            first_only, second_only = counted - both, both * (1 - first) / first
        else:
            scale = counted / (first + second - first * second)
            both = scale * first * second
            first_only, second_only = scale * first - both, scale * second - both
        by_first = groups.uniform < first_only + both
        by_second = (first_only <= groups.uniform) & (
            groups.uniform < first_only + both + second_only
        )
        return np.column_stack([by_first, by_second])
