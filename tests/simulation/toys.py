"""A scenario whose metrics are known exactly."""

import os
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.special import ndtri

from estimators.simulation.scenario import Method, Outcome


@dataclass(frozen=True)
class Normal:
    """The truth is 100. `fair` errs by N(0, 10²) and knows it; `biased` adds 10 and does not."""

    failing: float = 0.0
    pause: float = 0.0
    fuse: Path | None = None
    """The first worker to find this file midway removes it, and dies."""
    description = "A toy."
    batch = 20
    methods = (Method("fair"), Method("biased"))

    def replicate(self, rng, levels):
        time.sleep(self.pause)
        chance, error = rng.random(), rng.normal(0, 10)
        if chance < self.failing:
            raise np.linalg.LinAlgError("singular")
        if self.fuse and chance > 0.99:
            self._die_once()
        totals = 100 + error + np.array([0, 10])
        reach = 10 * ndtri((1 + levels) / 2)
        return Outcome(100, totals, totals[:, None] - reach, totals[:, None] + reach)

    def _die_once(self):
        try:
            self.fuse.unlink()
        except FileNotFoundError:
            return
        os._exit(1)
