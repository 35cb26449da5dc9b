"""The Cholesky factor of a sparse spatial matrix, as a tree of dense LAPACK blocks (Duff and Reid, 1983).

The sparse libraries that come as wheels are slower, and give no diagonal of the inverse.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import dpotrf, dtrtri, dtrtrs

from estimators.core.arrays import FloatArray, IntArray
from estimators.inference.dissection import dissected


@dataclass(frozen=True, eq=False)
class _Front:
    """A dense matrix over one part's points and then the later points that they are linked to."""

    pivots: slice
    later: IntArray
    entries: IntArray
    """Which of the pattern's values belong in it."""
    cells: IntArray
    children: tuple[tuple[int, IntArray], ...]
    """Each child, and where that child's later points lie in this matrix."""


class _Triangle:
    """A lower triangular block of the factor."""

    def __init__(self, root: FloatArray) -> None:
        self.diagonal, self._matrix = root.diagonal().copy(), root

    def solve(self, right: FloatArray, transposed: bool = False) -> FloatArray:
        return dtrtrs(self._matrix, right, lower=1, trans=transposed)[0] if right.size else right

    def inverse(self) -> FloatArray:
        return dtrtri(self._matrix, lower=1)[0]


class _Inverted(_Triangle):
    """Products are quicker than triangular solves, so the inverse pays where a block lies below."""

    def __init__(self, root: FloatArray) -> None:
        super().__init__(root)
        self._matrix = super().inverse()

    def solve(self, right: FloatArray, transposed: bool = False) -> FloatArray:
        return (self._matrix.T if transposed else self._matrix) @ right

    def inverse(self) -> FloatArray:
        return self._matrix


@dataclass(frozen=True, eq=False)
class Pattern:
    """Where a symmetric matrix, with all its diagonal, may be other than zero. Values are in this order."""

    places: FloatArray
    rows: IntArray
    columns: IntArray

    @property
    def size(self) -> int:
        return len(self.places)

    @property
    def cost(self) -> int:
        """The numbers that a factor holds."""
        return sum(
            (k := f.pivots.stop - f.pivots.start) * (k + len(f.later)) for f in self._tree[1]
        )

    def matrix(self, values: FloatArray) -> sparse.csr_array:
        index = self._numbered
        return sparse.csr_array((values[index.data - 1], index.indices, index.indptr), index.shape)

    def factor(self, values: FloatArray, diagonal: FloatArray | float = 0.0) -> "Factor":
        """The factor of that matrix with `diagonal` added."""
        (order, fronts), values = self._tree, values.copy()
        values[self._diagonal] += diagonal
        updates: dict[int, FloatArray] = {}
        blocks = []
        for place, front in enumerate(fronts):
            pivots = front.pivots.stop - front.pivots.start
            size = pivots + len(front.later)
            flat = np.zeros(size * size)
            flat[front.cells] = values[front.entries]
            for child, within in front.children:
                np.add.at(
                    flat, np.add.outer(within * size, within).ravel(), updates.pop(child).ravel()
                )
            dense = flat.reshape(size, size)
            root, failed = dpotrf(dense[:pivots, :pivots], lower=1)
            if failed:
                raise np.linalg.LinAlgError("The precision is not positive definite.")
            triangle = _Inverted(root) if len(front.later) else _Triangle(root)
            below = triangle.solve(dense[pivots:, :pivots].T).T
            updates[place] = dense[pivots:, pivots:] - below @ below.T
            blocks.append((front, triangle, below))
        return Factor(order, blocks)

    def kronecker(self, inner: "Pattern") -> "Pattern":
        """The pattern of this matrix ⊗ another, whose values are the outer product of theirs."""
        rows, columns = (
            (outer[:, None] * inner.size + within).ravel()
            for outer, within in ((self.rows, inner.rows), (self.columns, inner.columns))
        )
        return Pattern(self.places.repeat(inner.size, axis=0), rows, columns)

    @cached_property
    def _numbered(self) -> sparse.csr_array:
        numbers = 1 + np.arange(len(self.rows))
        return sparse.csr_array((numbers, (self.rows, self.columns)), (self.size, self.size))

    @cached_property
    def _diagonal(self) -> IntArray:
        return self._numbered.diagonal() - 1

    @cached_property
    def _tree(self) -> tuple[IntArray, list[_Front]]:
        parts = dissected(self._numbered, self.places)
        order = np.concatenate([part.points for part in parts])
        ordered, start = self._numbered[order][:, order], 0
        fronts: list[_Front] = []
        for part in parts:
            end = start + len(part.points)
            rows = ordered[start:end].tocoo()
            new = rows.col >= start + rows.row
            inherited = [fronts[c].later for c in part.children]
            members = np.unique(np.concatenate([np.arange(start, end), rows.col[new], *inherited]))
            cells = members.searchsorted(rows.col[new]) * len(members) + rows.row[new]
            children = tuple((c, members.searchsorted(fronts[c].later)) for c in part.children)
            fronts.append(
                _Front(
                    slice(start, end), members[end - start :], rows.data[new] - 1, cells, children
                )
            )
            start = end
        return order, fronts


@dataclass(frozen=True, eq=False)
class Factor:
    """L, with L·L′ the matrix in `order`: each diagonal block, and the block below it."""

    order: IntArray
    blocks: list[tuple[_Front, _Triangle, FloatArray]]

    @cached_property
    def log_determinant(self) -> float:
        return 2 * float(np.log(np.concatenate([b[1].diagonal for b in self.blocks])).sum())

    def solve(self, right: FloatArray) -> FloatArray:
        values = right[self.order]
        for front, triangle, below in self.blocks:
            solved = values[front.pivots] = triangle.solve(values[front.pivots])
            values[front.later] -= below @ solved
        return self.coloured(values)

    def coloured(self, noise: FloatArray) -> FloatArray:
        """Columns of standard normals, turned into draws with the inverse as their covariance."""
        values, draws = np.empty_like(noise), np.empty_like(noise)
        for front, triangle, below in reversed(self.blocks):
            rest = noise[front.pivots] - below.T @ values[front.later]
            values[front.pivots] = triangle.solve(rest, transposed=True)
        draws[self.order] = values
        return draws

    def variances(self) -> FloatArray:
        """The diagonal of the inverse, by Takahashi's recursion from the root down."""
        variances, inherited = np.empty(len(self.order)), {}  # type: ignore[var-annotated]
        for place, (front, triangle, below) in reversed(list(enumerate(self.blocks))):
            inverse = triangle.inverse()
            later, carried = inherited.pop(place, np.zeros((0, 0))), below @ inverse
            across = -later @ carried
            block = inverse.T @ inverse - carried.T @ across
            variances[self.order[front.pivots]] = block.diagonal()
            if front.children:
                whole = np.block([[block, across.T], [across, later]])
                inherited |= {child: whole[within][:, within] for child, within in front.children}
        return variances
