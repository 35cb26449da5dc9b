"""Clumps of groups that are too small for the mesh, and would otherwise pass for independent sightings."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from estimators.core.arrays import FloatArray, IntArray

_NEIGHBOURS = 4
_INDEPENDENT_SHARE = 0.75
_LEAST_DF = 3.0


class Clumping(NamedTuple):
    dispersion: float
    df: float = np.inf
    """Of that estimate, where the interval allows for its error."""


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


def dispersion_between_points(
    counts: FloatArray, expected: FloatArray, places: FloatArray, years: IntArray
) -> Clumping:
    """How many times the Poisson variance the counts at these places have, and its degrees of freedom.

    Each count is set against what its nearest neighbours of that year predict. So a smooth pattern
    is left to the field, and what belongs to one point alone, such as a camera on a trail, is not.
    """
    squares = []
    for year in np.unique(years):
        if (own := years == year).sum() < 2:
            continue
        ranks = [*range(2, min(_NEIGHBOURS + 1, own.sum()) + 1)]
        near = KDTree(places[own]).query(places[own], ranks)[1]
        ratio = expected[own] / expected[own][near].sum(axis=1)
        squares.append((counts[own] - ratio * counts[own][near].sum(axis=1)) ** 2 / (1 + ratio))
    if not squares or not (terms := np.concatenate(squares)).any():
        return Clumping(1.0)
    # Satterthwaite's, for terms that neighbours share. A few busy points make it small.
    df = _INDEPENDENT_SHARE * min(3 * terms.sum() ** 2 / (terms @ terms), len(terms))
    found = float(terms.sum() / counts.sum())
    return Clumping(found, max(float(df), _LEAST_DF)) if found > 1 else Clumping(1.0)


def design_effect(influence: FloatArray, cluster: IntArray) -> float:
    """How many times clusters multiply an estimate's variance, from each sighting's influence on it.

    It is 1 unless clearly more. A camera takes many snapshots of an animal at much the same distance.
    """
    influence, clusters = influence - influence.mean(), cluster.max() + 1
    if clusters < 3 or not influence.any():
        return 1.0
    summed = np.bincount(cluster, influence)
    effect = float(summed @ summed / (influence @ influence) * clusters / (clusters - 1))
    return effect if effect > 1 + 2 * np.sqrt(2 / (clusters - 1)) else 1.0
