"""The animals of a simulated repeat-visit survey, in parcels of ground of which some are sites."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.special import expit

from estimators.core.arrays import FloatArray, IntArray
from estimators.detection.mixtures import OCCUPANCY, POISSON, Mixture
from estimators.fields.vecchia import SparseField


class Population(ABC):
    weights: FloatArray
    """How far each parcel counts towards the total."""

    @property
    @abstractmethod
    def is_occupancy(self) -> bool:
        """Whether a parcel holds 0 or 1, rather than a Poisson number."""

    @abstractmethod
    def rates(self, rng: Generator) -> FloatArray:
        """What each parcel is expected to hold, given all that makes it differ from the others."""

    def settled(self, rates: FloatArray, rng: Generator) -> FloatArray:
        return 1.0 * (rng.binomial(1, rates) if self.is_occupancy else rng.poisson(rates))

    def animals(self, rng: Generator) -> FloatArray:
        return self.settled(self.rates(rng), rng)


@dataclass(frozen=True, eq=False)
class PopulationModel(Population):
    """The hierarchical model itself."""

    field: SparseField | None
    field_sd: float
    node: IntArray
    """Each parcel's place in the field."""
    means: FloatArray
    """Without the field, the noise and structural zeros. For occupancy, the odds."""
    noise_sd: FloatArray | float
    weights: FloatArray
    mixture: Mixture = POISSON
    spread: float = 0.0

    @property
    def is_occupancy(self) -> bool:
        return self.mixture == OCCUPANCY

    def rates(self, rng: Generator) -> FloatArray:
        parcels = len(self.means)
        field = self.field_sd * self.field.draw(rng)[self.node, 0] if self.field else 0.0
        logs = field + self.noise_sd * rng.standard_normal(parcels)
        if self.is_occupancy:
            return expit(np.log(self.means) + logs)
        rates = self.means * np.exp(logs)
        if variance := self.mixture.inverse_size(self.spread):
            rates *= rng.gamma(1 / variance, variance, parcels)
        if share := self.mixture.zero_share(self.spread):
            rates *= rng.random(parcels) >= share
        return rates


@dataclass(frozen=True, eq=False)
class LatticePopulation(Population):
    """On a lattice of unit squares, with an exact exponential field. It uses nothing of the estimator's."""

    squares: IntArray
    """Each parcel's column and row."""
    habitat: FloatArray
    """The log of its expected number, or for occupancy the log odds, without the field and the noise."""
    field_range: float
    field_sd: float
    noise_sd: float
    weights: FloatArray
    holds_one: bool = False

    @property
    def is_occupancy(self) -> bool:
        return self.holds_one

    def rates(self, rng: Generator) -> FloatArray:
        noise = self.noise_sd * rng.standard_normal(len(self.habitat))
        odds = np.exp(self.habitat + self.field_sd * self._field(rng) + noise)
        return odds / (1 + odds) if self.holds_one else odds

    def _field(self, rng: Generator) -> FloatArray:
        """By circulant embedding, on a torus twice as wide as the lattice."""
        sides = 2 * (self.squares.max(axis=0) + 1)
        across, up = (np.minimum(np.arange(side), side - np.arange(side)) for side in sides)
        spectrum = np.fft.fft2(np.exp(-np.hypot(across[:, None], up) / self.field_range)).real
        white = np.fft.fft2(rng.standard_normal(sides))
        return np.fft.ifft2(np.sqrt(spectrum.clip(0)) * white).real[*self.squares.T]
