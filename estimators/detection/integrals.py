"""The chance of lying between two distances and being seen: ∫g along a line, or ∫2z·g round a point."""

import numpy as np
from scipy.special import erfc, gamma, gammaincc

from estimators.core.arrays import FloatArray


def _panels(ends: FloatArray, points: int) -> tuple[FloatArray, FloatArray]:
    nodes, weights = np.polynomial.legendre.leggauss(points)
    widths = np.diff(ends)[:, None]
    return (ends[:-1, None] + widths * (nodes + 1) / 2).ravel(), (widths * weights / 2).ravel()


# For functions without a closed form. Panels are short near 0, where a narrow one has all its area.
NODES, WEIGHTS = _panels(np.r_[0, 0.005, 0.02, 0.06, 0.12, np.linspace(0.2, 1, 9)], 5)


def half_normal_integral(
    near: FloatArray, far: FloatArray, log_scale: FloatArray, points: bool
) -> FloatArray:
    scale = np.sqrt(2) * np.exp(log_scale.clip(-20, 10))
    near, far = near / scale, far / scale
    if points:
        return -(scale**2) * np.exp(-(near**2)) * np.expm1(near**2 - far**2)
    return scale * np.sqrt(np.pi) / 2 * (erfc(near) - erfc(far))


def hazard_rate_integral(
    near: FloatArray, far: FloatArray, log_scale: FloatArray, shape: FloatArray, points: bool
) -> FloatArray:
    """By parts, the integral from 0 to z is zᵈ·g(z) + σᵈ·Γ(1 − d/b, (z/σ)⁻ᵇ), in d dimensions."""
    dimensions, log_scale = 2 if points else 1, log_scale.clip(-20, 10)

    def from_zero(end: FloatArray) -> FloatArray:
        log_hazard = -shape * (np.log(np.maximum(end, 1e-100)) - log_scale)
        hazard = np.exp(log_hazard.clip(-600, 6))
        tail = np.exp(dimensions * log_scale) * _upper_gamma(1 - dimensions / shape, hazard)
        return tail - end**dimensions * np.expm1(-hazard)

    return from_zero(far) - from_zero(near) if near.any() else from_zero(far)


def _upper_gamma(order: FloatArray, start: FloatArray) -> FloatArray:
    """Γ(a, x). SciPy's needs a > 0; below that, Γ(a, x) = (Γ(a + 1, x) − xᵃe⁻ˣ) / a."""
    order = np.where(np.abs(order - order.round()) < 1e-7, order.round() + 1e-7, order)
    steps = np.ceil(np.maximum(-order, 0))
    value = gamma(order + steps) * gammaincc(order + steps, start)
    for step in reversed(range(int(steps.max(initial=0)))):
        lowered = (value - start ** (order + step) * np.exp(-start)) / (order + step)
        value = np.where(step < steps, lowered, value)
    return value
