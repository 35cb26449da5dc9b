"""A search simulated animal by animal, as the model assumes it or with one assumption broken."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from scipy.special import expit

from estimators.core.arrays import BoolArray, FloatArray, IntArray
from estimators.detection.count_matrix import CountMatrix
from estimators.simulation.breaches import Breach

_ODDS_RATIO, _SCALE_RATIO = 2.0, 1.5
_TURNOVER, _COUNTED_TWICE, _FALSE_DETECTIONS = 0.1, 0.05, 0.02
_MOST_ANIMALS = 2_000_000


def breaches_of(matrix: CountMatrix, is_occupancy: bool) -> tuple[Breach, ...]:
    """Those that can happen under this protocol."""
    protocol, occasion = matrix.protocol, matrix.occasion
    easier = "twice as high"
    sentences = {
        "unequal-animals": f"For half of the animals, the odds of detection are {easier} as for the rest.",
        "unequal-sites": f"At half of the sites, the odds of detection are {easier} as at the rest.",
    }
    if protocol == "distance":
        farther = f"seen {_SCALE_RATIO:g} times as far away as"
        sentences["unequal-animals"] = f"Half of the animals can be {farther} the rest."
        sentences["unequal-sites"] = f"At half of the sites, animals can be {farther} at the rest."
    if protocol in ("counts", "detections"):
        sentences["unequal-visits"] = (
            f"On half of the visits, at random, the odds of detection are {easier} as on the rest."
        )
    if protocol not in ("distance", "double-observer"):
        change = "the animals leave, and as many others arrive"
        if is_occupancy:
            change = "the occupied sites fall empty, and as many others are settled"
        sentences["come-and-go"] = (
            f"From the first {occasion} to the last, {_TURNOVER:.0%} of {change}."
        )
    if protocol == "detections":
        sentences["false-detections"] = (
            f"On {_FALSE_DETECTIONS:.0%} of the visits that find nothing, the species is noted in error."
        )
    else:
        sentences["double-counting"] = (
            f"{_COUNTED_TWICE:.0%} of the sightings are counted twice, as if of two animals."
        )
    if is_occupancy:
        del sentences["unequal-animals"]
    return tuple(Breach(*each) for each in sentences.items())


@dataclass(frozen=True, eq=False)
class Fieldwork:
    """One population at the sites. With one `seed`, its animals have the same luck under every breach."""

    matrix: CountMatrix
    """It gives the protocol, and the occasions that were searched."""
    predictors: FloatArray
    """For each site and occasion: the logit of detecting one animal, or the log of a half-normal's scale."""
    exposed: IntArray
    rates: FloatArray
    """What `exposed` was drawn from, and so how many may arrive."""
    is_occupancy: bool
    seed: int

    def recorded(self, breach: str = "") -> CountMatrix:
        if self.exposed.sum() > _MOST_ANIMALS:
            raise OverflowError("the sites hold too many animals to follow each")
        luck, rng = np.random.default_rng(self.seed).spawn(2)
        site = np.arange(len(self.exposed)).repeat(self.exposed)
        present = np.ones((len(site), self.predictors.shape[1]), dtype=bool)
        if breach == "come-and-go":
            site, present = self._coming_and_going(site, rng)
        predictors = self.predictors[site] + self._unequal(breach, site, rng)
        found = self._found(predictors, luck) & present & self.matrix.occasion_mask[site]
        if self.matrix.protocol == "removal":
            found &= found.cumsum(axis=1) == 1
        counts = np.column_stack([np.bincount(site, each, len(self.exposed)) for each in found.T])
        seen = np.bincount(site, found.any(axis=1), len(self.exposed))
        mistaken = np.zeros(counts.shape)
        if breach == "double-counting":
            mistaken += rng.binomial(counts.astype(int), _COUNTED_TWICE)
        elif breach == "false-detections":
            mistaken += (rng.random(counts.shape) < _FALSE_DETECTIONS) & self.matrix.occasion_mask
        return self._written(counts + mistaken, seen + mistaken.sum(axis=1))

    def _written(self, counts: FloatArray, seen: FloatArray) -> CountMatrix:
        matrix = self.matrix
        if matrix.protocol == "detections":
            counts = np.sign(counts)
        if matrix.protocol in ("counts", "detections"):
            seen = counts.max(axis=1)
        return replace(matrix, counts=np.where(matrix.occasion_mask, counts, np.nan), seen=seen)

    def _found(self, predictors: FloatArray, luck: Generator) -> BoolArray:
        """For each animal and occasion. Arrivals come last, so they leave the others' luck as it was."""
        matrix, draws = self.matrix, luck.random((len(predictors), predictors.shape[1] + 1))
        if matrix.edges is None:
            return draws[:, 1:] >= expit(-predictors) ** matrix.lengths
        distance = draws[:, :1] ** (0.5 if matrix.rings else 1)
        is_seen = draws[:, 1:2] < np.exp(-((distance / np.exp(predictors)) ** 2) / 2)
        return is_seen & (matrix.edges[:-1] <= distance) & (distance < matrix.edges[1:])

    def _unequal(self, breach: str, site: IntArray, rng: Generator) -> FloatArray | float:
        """What is added to each animal's predictors."""
        step = np.log(_SCALE_RATIO if self.matrix.protocol == "distance" else _ODDS_RATIO)
        halves = [-step / 2, step / 2]
        if breach == "unequal-animals":
            return rng.choice(halves, (len(site), 1))
        if breach == "unequal-sites":
            return rng.choice(halves, (len(self.exposed), 1))[site]
        if breach == "unequal-visits":
            return rng.choice(halves, self.predictors.shape)[site]
        return 0.0

    def _coming_and_going(self, site: IntArray, rng: Generator) -> tuple[IntArray, BoolArray]:
        """Every animal's site, and when it is there. Each site's expected number stays as it was."""
        sites, occasions, rates = *self.predictors.shape, self.rates
        present = np.zeros((len(site), occasions), dtype=bool)
        present[:, 0] = True
        # The whole turnover is fixed, so that the breach stays mild in a survey of many visits.
        share = 1 - (1 - _TURNOVER) ** (1 / (occasions - 1))
        for occasion in range(1, occasions):
            if self.is_occupancy:
                # Of the occupied sites that are drawn anew, only some fall empty.
                anew = rng.random(sites) * (rates @ (1 - rates)) < share * rates.sum()
                was = np.bincount(site, present[:, occasion - 1], sites)
                change = anew * (rng.binomial(1, rates) - was).astype(int)
                leaves, arrivals = change[site] < 0, change.clip(0)
            else:
                leaves, arrivals = rng.random(len(site)) < share, rng.poisson(share * rates)
            present[:, occasion] = present[:, occasion - 1] & ~leaves
            site = np.r_[site, np.arange(sites).repeat(arrivals)]
            present = np.vstack(
                [present, np.tile(np.arange(occasions) == occasion, (arrivals.sum(), 1))]
            )
        return site, present
