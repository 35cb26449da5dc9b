"""Animals that were marked again on each photo that shows them.

Marks in overlaps are matched, closest first, into sets with at most one for each photo there. Marks of
one animal differ only by the photos' errors of position, so they lie far closer than neighbours do.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree
from scipy.special import pdtrc

from estimators.core.arrays import BoolArray, FloatArray, IntArray

_LARGEST_ERROR = {"auto": 0.15, "twice": 0.4}
"""Of a mark's position, as a share of a plot's side. The user's word allows more than a guess does."""
_TIGHT = (0.2, 0.05)
"""The distance between two marks of one animal, over that to the next animal."""
_MOST = 0.6
_NEIGHBOURS = 12
_FEW_MARKS = 20


@dataclass(frozen=True, eq=False)
class Repeats:
    first: IntArray
    """For each mark, the one that stands for its animal."""
    matched: float = 0.0
    """The repeats found, over those there would be if each animal had a mark on each photo."""
    suspected: bool = False
    clear: bool = False
    """Whether the photos are known, most animals were matched, and the usual match is tight."""

    @property
    def again(self) -> BoolArray:
        return np.asarray(self.first != np.arange(len(self.first)))


def find_repeats(
    points: FloatArray, cover: IntArray, photos: IntArray | None, side: float, overlap: str
) -> Repeats:
    """`cover` is the number of plots over each mark, and `photos` the one that it was made on."""
    pairs, lengths = _candidates(points, cover, _LARGEST_ERROR[overlap] * side)
    first, joined = _matched(pairs, cover, photos)
    if not joined.any():
        return Repeats(first)
    expected = (1 - 1 / cover).sum()
    systematic = (joined & (cover[pairs].min(axis=1) > 1)).sum() >= _MOST * expected
    if systematic or overlap == "twice":
        # An animal that was marked only once must not be matched with its neighbour.
        near = lengths <= max(5 * np.median(lengths[joined]), 1e-3 * side)
        pairs, lengths = pairs[near], lengths[near]
        first, joined = _matched(pairs, cover, photos)
    animals = KDTree(points[np.unique(first)])
    spacing = animals.query(points[first[pairs[joined, 0]]], k=[2])[0][:, 0]
    ratios = lengths[joined] / np.clip(spacing, 1e-9 * side, side)
    if not systematic and overlap == "auto":
        first = _matched(pairs[joined][ratios < _TIGHT[0]], cover, photos)[0]

    distances, nearest = KDTree(points).query(points, k=min(cover.max(), _NEIGHBOURS) + 1)
    distances = np.minimum(distances, side)
    # Of marks at one place, the tree may give any first.
    partner = np.where(nearest[:, 1] == np.arange(len(points)), nearest[:, 0], nearest[:, 1])
    possible = np.ones(len(points), dtype=bool) if photos is None else photos != photos[partner]
    tight = any(_beyond_chance(distances, possible, cover, limit) for limit in _TIGHT)
    crowded = systematic and (photos is not None or _may_be_crowded(distances[:, 1], cover))
    clear = photos is not None and systematic and tight and np.median(ratios) < _TIGHT[0]
    found = Repeats(first, float(joined.sum() / expected))
    return replace(
        found, suspected=bool((tight or crowded) and found.again.any()), clear=bool(clear)
    )


def _candidates(points: FloatArray, cover: IntArray, limit: float) -> tuple[IntArray, FloatArray]:
    """Pairs of near marks, closest first. An error of position may move one out of the overlap."""
    overlapped = np.flatnonzero(cover > 1)
    lengths, other = KDTree(points).query(
        points[overlapped], k=_NEIGHBOURS, distance_upper_bound=limit
    )
    one = np.broadcast_to(overlapped[:, None], other.shape)
    real = np.isfinite(lengths) & (one != other)
    order = np.argsort(lengths[real], kind="stable")
    return np.column_stack([one[real], other[real]])[order], lengths[real][order]


def _matched(
    pairs: IntArray, cover: IntArray, photos: IntArray | None
) -> tuple[IntArray, BoolArray]:
    """Each mark's first in its set, and the pairs that joined two sets."""
    first, most = list(range(len(cover))), cover.tolist()
    members = [[mark] for mark in first]
    seen_on = [{photo} for photo in (first if photos is None else photos.tolist())]
    joined = np.zeros(len(pairs), dtype=bool)
    for place, (one, other) in enumerate(pairs.tolist()):
        kept, lost = sorted((first[one], first[other]))
        room = max(most[kept], most[lost])
        # Where the photos are known, they tell better than the footprints how many marks there can be.
        fits = photos is not None or len(members[kept]) + len(members[lost]) <= room
        if kept != lost and fits and seen_on[kept].isdisjoint(seen_on[lost]):
            for mark in members[lost]:
                first[mark] = kept
            members[kept] += members[lost]
            seen_on[kept] |= seen_on[lost]
            most[kept], joined[place] = room, True
    return np.array(first), joined


def _beyond_chance(
    distances: FloatArray, possible: BoolArray, cover: IntArray, limit: float
) -> bool:
    """Whether too many marks under m photos lie far nearer to their first neighbour than to their mth.

    For animals at random, a ratio below r has the chance 1 − (1 − r²)^(m − 1). Mothers with young
    raise that, but then also where no photos overlap.
    """
    found, expected = 0, 0.0
    rank = np.minimum(cover, distances.shape[1] - 1)
    for photos in np.unique(rank[rank > 1]):
        close = distances[:, 1] <= limit * distances[:, photos]
        elsewhere = close[rank == 1].mean() if (rank == 1).any() else 0
        expected += (rank == photos).sum() * max(1 - (1 - limit**2) ** (photos - 1), elsewhere)
        found += (close & possible)[rank == photos].sum()
    # Close marks come in pairs.
    return bool(found > max(1.5 * expected, 1) and pdtrc(found // 2 - 1, expected / 2) < 0.01)


def _may_be_crowded(nearest: FloatArray, cover: IntArray) -> bool:
    """In a herd every mark has another close by, so only the marks outside the overlaps can clear them."""
    if (cover == 1).sum() < _FEW_MARKS:
        return bool((cover > 1).sum() >= _FEW_MARKS)
    return bool(np.median(nearest[cover > 1]) < 0.8 * np.median(nearest[cover == 1]))
