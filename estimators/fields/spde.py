"""The Matérn field of smoothness 1 as a sparse precision on a mesh (Lindgren, Rue and Lindström, 2011)."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.special import k1

from estimators.core.arrays import FloatArray, IntArray
from estimators.inference.cholesky import Pattern
from estimators.inference.latent import Precision

EARTH_RADIUS_KM = 6371.0072
"""Of the sphere with the Earth's area."""
_ECCENTRICITY = 0.0818191908426


def matern(distance: ArrayLike, field_range: float) -> FloatArray:
    """The correlation κh·K₁(κh), with κ = √8 / range. At the range it is 0.14."""
    scaled = np.maximum(np.sqrt(8) * np.asarray(distance) / field_range, 1e-12)
    return scaled * k1(scaled)


def on_the_sphere(degrees: FloatArray) -> FloatArray:
    """Longitudes and latitudes as points in space, in km, on the sphere that keeps their areas."""

    def stretched(sine: FloatArray | float) -> FloatArray:
        return (
            sine / (1 - (_ECCENTRICITY * sine) ** 2)
            + np.arctanh(_ECCENTRICITY * sine) / _ECCENTRICITY
        )

    longitude, latitude = np.radians(degrees).T
    up = stretched(np.sin(latitude)) / stretched(1.0)
    out = np.sqrt(np.maximum(1 - up**2, 0))
    return EARTH_RADIUS_KM * np.column_stack([out * np.cos(longitude), out * np.sin(longitude), up])


@dataclass(frozen=True, eq=False)
class Spde:
    """Q = τ²(κ⁴C + 2κ²G + G·C⁻¹·G), with the lumped mass C and the stiffness G."""

    mass: FloatArray
    pattern: Pattern
    terms: FloatArray
    """C, G and G·C⁻¹·G on the pattern."""
    _operator: tuple[Pattern, FloatArray]
    _determinants: dict[float, float] = field(default_factory=dict)

    @classmethod
    def on_mesh(cls, vertices: FloatArray, triangles: IntArray) -> "Spde":
        """The vertices may lie on a plane or on a surface in space."""
        corners, size = vertices[triangles], len(vertices)
        opposite = np.roll(corners, -1, axis=1) - np.roll(corners, 1, axis=1)
        products = opposite @ opposite.swapaxes(1, 2)
        areas = np.sqrt(np.linalg.det(products[:, :2, :2])) / 2
        mass = np.bincount(triangles.ravel(), areas.repeat(3) / 3, size)
        places = triangles.repeat(3, axis=1).ravel(), np.tile(triangles, 3).ravel()
        stiffness = sparse.csr_array(
            ((products / (4 * areas[:, None, None])).ravel(), places), (size, size)
        )
        squared = stiffness @ sparse.diags_array(1 / mass) @ stiffness
        linked = sparse.csr_array((np.ones(len(places[0])), places), (size, size))
        rows, columns = (each.astype(np.intp) for each in (linked @ linked).nonzero())
        terms = [mass[rows] * (rows == columns), stiffness[rows, columns], squared[rows, columns]]
        near = stiffness.tocoo()
        operator = Pattern(vertices, near.row.astype(np.intp), near.col.astype(np.intp)), near.data
        return cls(mass, Pattern(vertices, rows, columns), np.array(terms), operator)

    def precision(self, field_range: float, sd: float) -> Precision:
        kappa2 = 8 / field_range**2
        tau2 = 1 / (4 * np.pi * kappa2 * sd**2)
        if field_range not in self._determinants:
            # Q = τ²·K·C⁻¹·K, and K = κ²C + G is much sparser.
            pattern, stiffness = self._operator
            root = pattern.factor(stiffness, kappa2 * self.mass).log_determinant
            self._determinants[field_range] = 2 * root - float(np.log(self.mass).sum())
        values = tau2 * np.array([kappa2**2, 2 * kappa2, 1]) @ self.terms
        return Precision(
            self.pattern, values, self._determinants[field_range] + len(self.mass) * np.log(tau2)
        )
