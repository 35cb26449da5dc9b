"""Lines cut short enough to be taken as points."""

from dataclasses import dataclass

import numpy as np
import shapely

from estimators.core.arrays import FloatArray, IntArray, ShapeArray
from estimators.spatial.mesh import straight_pieces


@dataclass(frozen=True, eq=False)
class Stretches:
    """Short pieces of the lines, along each of which density is even."""

    ends: FloatArray
    line: IntArray
    length: FloatArray

    @classmethod
    def along(cls, lines: ShapeArray, lengths: FloatArray, longest: float) -> "Stretches":
        ends, line = straight_pieces(shapely.segmentize(lines, longest))
        planar = np.hypot(*(ends[:, 1] - ends[:, 0]).T)
        return cls(ends, line, planar * (lengths / np.bincount(line, planar))[line])

    @classmethod
    def whole(cls, lengths: FloatArray) -> "Stretches":
        return cls(np.zeros((len(lengths), 2, 2)), np.arange(len(lengths)), lengths)
