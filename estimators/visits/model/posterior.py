"""Draws of all that a repeat-visit model does not know."""

from dataclasses import dataclass

from estimators.core.arrays import FloatArray
from estimators.detection.mixtures import POISSON, Mixture
from estimators.inference.nested import Lattice


@dataclass(frozen=True, eq=False)
class Posterior:
    """Joint draws: one row of `detection`, and one column of all else."""

    coefficients: FloatArray
    detection: FloatArray
    log_seen: FloatArray
    """At each site, the log probability that an exposed animal is detected."""
    effects: FloatArray
    """The field plus the noise, at each site."""
    field: FloatArray | None = None
    """At each distinct place."""
    hyperparameters: FloatArray | None = None
    """The field's range and SD, and the noise's SD."""
    lattice: Lattice | None = None
    """Its axes are those three in order, but the noise's is there only under the Poisson."""
    mixture: Mixture = POISSON
    spread: FloatArray | float = 0.0
    """The mixture's own parameter."""
