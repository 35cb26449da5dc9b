"""The paper's simulation: a square region joined into a torus, tiled with plots, sampled at random."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from estimators.core.arrays import FloatArray
from estimators.planning.design import Design
from estimators.spatial.herds import Herds

_MOST_ANIMALS = 5000
_LEAST_ACROSS = 8
_MOST_DRAWS = 20_000_000


def animals_on_torus(side: float, population: float, herds: Herds, rng: Generator) -> FloatArray:
    """One population. Herds that leave by one side come back by the other, so no edge thins them."""
    if not herds.size:
        return rng.uniform(0, side, (rng.poisson(population), 2))
    centres = rng.uniform(0, side, (rng.poisson(population / herds.size), 2))
    animals = centres.repeat(rng.poisson(herds.size, len(centres)), axis=0)
    return np.asarray((animals + rng.normal(0, herds.spread, animals.shape)) % side)


def simulated_cv(
    design: Design, fractions: Sequence[float], replicates: int, seed: int
) -> tuple[FloatArray, FloatArray]:
    """The fractions that whole plots allow, and the CV that simulated surveys achieve at each.

    The torus holds a whole number of plots. For a large population it is only a block of the
    region, whose errors add up like those of independent blocks. Both are empty if even a small
    block holds too many animals.
    """
    setting, side = design.setting, design._side
    across = setting._side / side
    affordable = across * np.sqrt(_MOST_ANIMALS / setting.population)
    wider_than_herds = 20 * setting._herds.spread / side if setting.cluster_size else 0
    across = max(2, round(min(across, max(affordable, wider_than_herds, _LEAST_ACROSS))))
    frame = across**2
    population = setting.population * frame / design._frame
    if population * replicates > _MOST_DRAWS:
        return np.empty(0), np.empty(0)

    rng = np.random.default_rng(seed)
    sampled = np.unique(np.maximum(np.round(np.asarray(fractions) * frame), 1)).astype(int)
    squares = np.zeros(len(sampled))
    for _ in range(replicates):
        animals = animals_on_torus(across * side, population, setting._herds, rng)
        cells = np.minimum((animals / side).astype(np.int64), across - 1) @ [across, 1]
        seen = rng.binomial(np.unique(cells, return_counts=True)[1], setting.detection)
        # Each occupied plot's place in a random order of all plots: the first ones are counted.
        place = rng.choice(frame, len(seen), replace=False)
        totals = (place < sampled[:, None]) @ seen * frame / sampled / setting.detection
        squares += (totals - len(animals)) ** 2
    sampling = squares / replicates / (population * setting.population)
    return sampled / frame, np.sqrt(sampling + setting._floor**2)
