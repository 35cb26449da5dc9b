"""Nested dissection (George, 1973): the order in which a spatial matrix is cheap to factor.

The points are cut in two by a few that part them, and each half is cut again. On a plane, the
Cholesky factor then costs points^1.5.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, maximum_bipartite_matching

from estimators.core.arrays import FloatArray, IntArray

_LEAF = 72


@dataclass(frozen=True, eq=False)
class Part:
    """Points that are eliminated together, once their children have been."""

    points: IntArray
    children: tuple[int, ...]


def dissected(graph: sparse.csr_array, places: FloatArray) -> list[Part]:
    """Every part comes after its children."""
    parts: list[Part] = []

    def cut(points: IntArray) -> tuple[int, ...]:
        children: tuple[int, ...] = ()
        if len(points) > _LEAF:
            left, right, between = _halves(graph, places, points)
            # Points that are nearly all linked are best left whole.
            if len(between) < 0.45 * len(points):
                children, points = (*cut(left), *cut(right)), between
        if not len(points):
            return children
        parts.append(Part(points, children))
        return (len(parts) - 1,)

    cut(np.arange(len(places)))
    return parts


def _halves(
    graph: sparse.csr_array, places: FloatArray, points: IntArray
) -> tuple[IntArray, IntArray, IntArray]:
    centred = places[points] - places[points].mean(axis=0)
    longest = np.linalg.eigh(centred.T @ centred)[1][:, -1]
    left, right = np.array_split(points[(centred @ longest).argsort(kind="stable")], 2)
    on_left, on_right = _cover(graph[left][:, right])
    return left[~on_left], right[~on_right], np.r_[left[on_left], right[on_right]]


def _cover(links: sparse.csr_array) -> tuple[np.ndarray, np.ndarray]:
    """The fewest rows and columns that touch every link, by König's theorem."""
    rows, columns = links.shape
    mate = maximum_bipartite_matching(sparse.csr_matrix(links), perm_type="column")
    row, column = links.nonzero()
    paired, free = np.flatnonzero(mate >= 0), np.flatnonzero(mate < 0)
    # Alternating paths, from a source that leads to every unmatched row.
    source = rows + columns
    starts = np.r_[row, rows + mate[paired], np.full(len(free), source)]
    paths = sparse.csr_matrix(
        (np.ones(len(starts)), (starts, np.r_[rows + column, paired, free])), (source + 1,) * 2
    )
    reached = np.zeros(source + 1, dtype=bool)
    reached[breadth_first_order(paths, source, return_predecessors=False)] = True
    return ~reached[:rows], reached[rows:source]
