"""A region as square cells, on which a Matérn field is drawn exactly, without any mesh."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.random import Generator
from scipy import fft

from estimators.core.arrays import FloatArray
from estimators.fields.spde import matern


@dataclass(frozen=True, eq=False)
class Cells:
    region: shapely.Geometry
    side: float
    field_range: float
    margin: float = 0.0
    """How far the cells reach beyond the region's bounds."""

    @cached_property
    def grid(self) -> FloatArray:
        """The centres, indexed by column and row."""
        west, south, east, north = self.region.bounds + self.margin * np.array([-1, -1, 1, 1])
        axes = (
            np.arange(west, east + self.side, self.side),
            np.arange(south, north + self.side, self.side),
        )
        return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)

    @property
    def centres(self) -> FloatArray:
        return self.grid.reshape(-1, 2)

    @cached_property
    def areas(self) -> FloatArray:
        """The part of the region that each stands for."""
        inside = shapely.contains_xy(self.region, *self.centres.T)
        return inside * self.region.area / inside.sum()

    def lognormal_field(self, sd: float, rng: Generator) -> FloatArray:
        """A factor for each cell, whose mean is 1."""
        noise = fft.ifft2(fft.fft2(rng.standard_normal(self._gain.shape)) * self._gain).real
        return np.exp(sd * noise[: self.grid.shape[0], : self.grid.shape[1]].ravel() - sd**2 / 2)

    @cached_property
    def _gain(self) -> FloatArray:
        """The root of the Matérn's spectrum, on a torus twice as wide as the cells."""
        lags = [self.side * np.abs(fft.fftfreq(2 * n) * 2 * n) for n in self.grid.shape[:2]]
        covariance = matern(np.hypot(lags[0][:, None], lags[1]), self.field_range)
        return np.sqrt(np.maximum(fft.fft2(covariance).real, 0))
