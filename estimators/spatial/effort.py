"""How thickly each part of a region was sampled, estimated from where the sampling units lie.

Log effort is a smooth Gaussian field, and the units are its Poisson process. Its mode gives each
plot an estimated inclusion probability. No count is used, so the weights cannot chase the animals.
"""

import numpy as np

from estimators.core.arrays import FloatArray
from estimators.spatial.quadrature import Quadrature

_WAVES = 5
"""Cosines along each axis."""
_PRIOR_SD = 1.5
"""Of log effort, so that one stratum may well have twenty times the effort of another."""
_MOST_NODES = 1000
_MOST_STEPS = 40
_EVEN = 0.1
"""Effort whose log has a smaller SD than this over the plots is taken as even."""


def relative_effort(sampled: Quadrature, unit_area: float, region: Quadrature) -> FloatArray:
    """The effort at each sampled node, up to a factor. A sampling unit covers `unit_area`."""
    step = 1 + len(region.nodes) // _MOST_NODES
    # The golden ratio's multiples fall in step with no lattice.
    some = np.arange(len(region.nodes)) * 0.6180339887 % 1 < 1 / step
    waves = _Waves(region)
    at_plots, in_region = waves.at(sampled.nodes), waves.at(region.nodes[some])
    # Thinning the nodes must not shift the region's mean, which even effort has to match.
    areas = region.weights[some] / region.weights[some].sum()
    in_region += np.average(waves.at(region.nodes), 0, region.weights) - areas @ in_region
    units = sampled.weights.sum() / unit_area
    observed = sampled.weights @ at_plots / unit_area

    def log_posterior(coefficients: FloatArray) -> float:
        normaliser = np.log(areas @ np.exp(in_region @ coefficients))
        return float(observed @ coefficients - units * normaliser - coefficients @ coefficients / 2)

    coefficients = np.zeros(len(observed))
    for _ in range(_MOST_STEPS):
        shares = areas * np.exp(in_region @ coefficients)
        shares /= shares.sum()
        centred = in_region - shares @ in_region
        score = observed - units * shares @ in_region - coefficients
        change = np.linalg.solve(units * (centred.T * shares) @ centred + np.eye(len(score)), score)
        if score @ change < 1e-10:
            break
        change /= max(1, np.abs(in_region @ change).max() / 2)
        while log_posterior(coefficients + change) < log_posterior(coefficients):
            change /= 2
        coefficients += change
    log_effort = at_plots @ coefficients
    log_effort -= np.average(log_effort, weights=sampled.weights)
    if np.average(log_effort**2, weights=sampled.weights) < _EVEN**2:
        return np.ones(len(log_effort))
    return np.asarray(np.exp(log_effort))


class _Waves:
    """Cosines along the region's principal axes, each scaled by its prior SD under a Matérn spectrum."""

    def __init__(self, region: Quadrature) -> None:
        spread = np.cov(region.nodes.T, aweights=region.weights, ddof=0)
        variances, axes = np.linalg.eigh(spread)
        # A square or a disc has no principal axes, and rounding must not choose them.
        self._axes = axes if variances[1] > 1.02 * variances[0] else np.eye(2)
        turned = region.nodes @ self._axes
        self._low, extent = turned.min(axis=0), np.ptp(turned, axis=0)
        self._extent = np.maximum(extent, 1e-3 * extent.max())
        self._orders = np.indices((_WAVES, _WAVES)).reshape(2, -1)[:, 1:]
        frequencies = self._orders.T * self._extent.max() / self._extent
        amplitudes = (1 + (frequencies**2).sum(axis=1)) ** -1.25
        unit_variance = np.sqrt(2.0 ** (self._orders > 0).sum(axis=0))
        self._scale = _PRIOR_SD * unit_variance * amplitudes / np.linalg.norm(amplitudes)

    def at(self, points: FloatArray) -> FloatArray:
        angles = np.pi * (points @ self._axes - self._low) / self._extent
        along, across = np.cos(angles.T[:, :, None] * np.arange(_WAVES))
        return np.asarray(along[:, self._orders[0]] * across[:, self._orders[1]] * self._scale)
