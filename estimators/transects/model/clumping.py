"""Clumps of groups that are too small for the mesh, and would otherwise pass for independent sightings."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from estimators.core.arrays import FloatArray, IntArray


def dispersion(
    pieces: FloatArray,
    lengths: FloatArray,
    piece_years: IntArray,
    places: FloatArray,
    years: IntArray,
    side: float,
) -> float:
    """How many times the Poisson variance the counts have within squares of this side; 1 if not clearly more.

    The effort in each square and year is cut in two. Where density is smooth, its sightings are shared
    between the halves binomially.
    """
    corners = np.floor(pieces / side).astype(int).T
    square = pd.MultiIndex.from_arrays([piece_years, *corners]).factorize()[0]
    # Each sighting goes to the nearest piece of its own year.
    apart = 2 * (np.ptp(pieces) + side)
    tree = KDTree(np.column_stack([pieces, apart * piece_years]))
    counts = np.bincount(
        tree.query(np.column_stack([places, apart * years]))[1], minlength=len(pieces)
    )

    def mean(values: FloatArray) -> FloatArray:
        return np.bincount(square, lengths * values) / np.bincount(square, lengths)

    x, y = (axis - mean(axis)[square] for axis in pieces.T)
    angle = np.arctan2(2 * mean(x * y), mean(x * x - y * y))[square] / 2
    ahead = x * np.cos(angle) + y * np.sin(angle) > 1e-9 * side
    share = mean(1.0 * ahead)
    seen, first = np.bincount(square, counts), np.bincount(square, counts * ahead)
    usable = (seen > 0) & (np.abs(share - 0.5) < 0.3)
    seen, first, share = seen[usable], first[usable], share[usable]
    excess = ((first - seen * share) ** 2 / (share * (1 - share))).sum() - seen.sum()
    clear = excess > 2.5 * np.sqrt(2 * seen @ (seen - 1)) + 1
    return 1 + float(excess / seen.sum()) if clear else 1.0
