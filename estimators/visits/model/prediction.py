"""From posterior draws to the animals in each site, each cell and any part of the grid."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator
from scipy.special import ndtri

from estimators.core.arrays import FloatArray, IntArray
from estimators.core.total import Total
from estimators.detection.mixtures import OCCUPANCY
from estimators.inference.ratio import Ratio
from estimators.visits.model.covariates import Abundance
from estimators.visits.model.hierarchical import Model
from estimators.visits.model.layout import Layout
from estimators.visits.model.occupancy import capped
from estimators.visits.model.posterior import Posterior
from estimators.visits.model.totals import Totals
from estimators.visits.model.unseen import counts_like, unseen_at_sites
from estimators.visits.reading.data import SurveyData

_CHUNK = 128_000
_HIGHEST = 30.0
_MANY_SITES = 250
_MAP_STEP = 5
"""Every fifth draw is enough for a map's standard errors and occurrence probabilities."""


@dataclass(frozen=True, eq=False)
class Prediction:
    """Arrays have one column a draw."""

    data: SurveyData
    layout: Layout
    abundance: Abundance
    posterior: Posterior
    model: Model

    @property
    def seen(self) -> FloatArray:
        return self.model.detection.count_matrix.seen

    @cached_property
    def exposed(self) -> FloatArray:
        """The animals expected to be exposed to each site's search."""
        return self._expected(self.site_predictor)

    @cached_property
    def site_predictor(self) -> FloatArray:
        return self._predictor(self.abundance.design.sampled)

    @cached_property
    def expected_seen(self) -> FloatArray:
        """The different animals that are expected to be seen there."""
        return self.exposed * np.exp(self.posterior.log_seen)

    @cached_property
    def saturated(self) -> FloatArray:
        if not self.data.route:
            return self.exposed
        return self._expected(self._predictor(self.abundance.saturated))

    @cached_property
    def detection_and_exposure(self) -> tuple[FloatArray, FloatArray]:
        """The mean detection probability of exposed animals, and the share exposed."""
        seen, exposed, present = (
            each.sum(axis=0, dtype=float)
            for each in (self.expected_seen, self.exposed, self.saturated)
        )
        return seen / exposed, exposed / present

    @property
    def unseen(self) -> FloatArray:
        """The mean of the animals at each site beyond those `seen`: undetected or unexposed."""
        return self._unseen[0]

    @property
    def unseen_variance(self) -> FloatArray:
        return self._unseen[1]

    @property
    def unconditional(self) -> FloatArray:
        """The sum of all the cells' means, as if none had been searched. It is for few draws."""
        cells = self.data.cells
        sizes = np.ones(len(cells.sizes)) if self.posterior.mixture == OCCUPANCY else cells.sizes
        return np.sum(
            [sizes[some] @ rates for some, rates in self.rates(np.arange(len(sizes)))], axis=0
        )

    @cached_property
    def whole(self) -> Totals:
        return self._totals(np.ones(len(self.layout.free)), *self._over_the_grid[:2])

    def total(self, shares: FloatArray) -> Totals:
        """For this share of each cell."""
        return self._totals(shares, *self._summed(np.flatnonzero(shares), shares)[:2])

    @cached_property
    def field_map(self) -> FloatArray:
        if self.posterior.field is None:
            return np.zeros(len(self.layout.free))
        return self.layout.smoothed(self._blocks[0].mean(axis=1), self.data.cells.points)

    @cached_property
    def abundance_map(self) -> FloatArray:
        at_sites = self.layout.weights * (self.seen + self.unseen.mean(axis=1))
        return self.layout.free * self._over_the_grid[2] + self.into_cells(at_sites)

    @cached_property
    def uncertainty_maps(self) -> tuple[FloatArray, FloatArray]:
        """The standard error of each cell's number, and the probability that it is above zero."""
        if self.posterior.mixture == OCCUPANCY:
            return self._occupancy_errors(), np.minimum(self.abundance_map, 1)
        free, noise = self.layout.free, self._blocks[1][:, ::_MAP_STEP]
        # Evenly spread normal scores integrate each cell's own noise along with the draws.
        scores = ndtri((np.arange(1, noise.shape[1] + 1) * 0.6180339887) % 1)
        mixture, spread = self.posterior.mixture, self.spread[::_MAP_STEP].astype(np.float32)
        tilt = np.exp(np.sqrt(noise) * scores - noise / 2).astype(np.float32)
        excess = (np.exp(noise) * (1 + mixture.excess(spread))).astype(np.float32)
        variance, absent = np.empty(len(free)), np.empty(len(free))
        for cells, rates in self.rates(np.arange(len(free)), _MAP_STEP):
            block, mean = self.layout.block[cells], free[cells] * rates.mean(axis=1)
            rates *= free[cells, None].astype(np.float32)
            variance[cells] = (
                mean + np.mean(rates**2 * excess[block], axis=1, dtype=float) - mean**2
            )
            absent[cells] = mixture.none_found(rates * tilt[block], spread).mean(axis=1)
        weights = self.layout.weights
        variance += self.into_cells(
            weights * (self.unseen_variance.mean(axis=1) + self.unseen.var(axis=1))
        )
        empty = mixture.none_found(self.unseen, self.spread).mean(axis=1, dtype=float) * (
            self.seen == 0
        )
        absent *= np.exp(self.into_cells(np.log(empty + 1e-300)))
        return np.sqrt(np.maximum(variance, 0)), 1 - absent

    def _occupancy_errors(self) -> FloatArray:
        """The posterior SD of each cell's chance of being occupied."""
        errors = self.into_cells(self.layout.weights * self.unseen.std(axis=1))
        for cells, rates in self.rates(np.flatnonzero(self.layout.free), _MAP_STEP):
            errors[cells] = rates.std(axis=1)
        return errors

    @cached_property
    def p_value(self) -> float:
        """The posterior predictive p-value of the sum of squared Pearson residuals."""
        step = 4 if self.posterior.field is None and len(self.seen) > _MANY_SITES else 2
        expected = np.clip(self.expected_seen[:, ::step], 1e-12, 1e15, dtype=float)
        real, new = (
            ((counts - expected) ** 2 / expected).sum(axis=0)
            for counts in (self.seen[:, None], self._rng(2).poisson(expected))
        )
        return float((new > real).mean())

    def _predictor(self, design: FloatArray) -> FloatArray:
        logs = design.astype(np.float32) @ self.posterior.coefficients.astype(np.float32)
        logs += self.model.likelihood.offset[:, None].astype(np.float32)
        return logs + self.posterior.effects

    def _expected(self, predictor: FloatArray) -> FloatArray:
        return self.posterior.mixture.mean(predictor, self.spread.astype(np.float32))

    @cached_property
    def spread(self) -> FloatArray:
        return self.posterior.spread + np.zeros(self.posterior.coefficients.shape[1])

    @cached_property
    def _unseen(self) -> tuple[FloatArray, FloatArray]:
        """Their mean and variance."""
        if self.model.is_thinned_poisson:
            mean = np.maximum(self.saturated - self.expected_seen, 0)
            return mean, mean
        return unseen_at_sites(
            self.model.detection, self.posterior, self.site_predictor,
            self._predictor(self.abundance.saturated) if self.data.route else self.site_predictor,
        )  # fmt: skip

    def into_cells(self, values: FloatArray) -> FloatArray:
        inside = self.data.cell_of >= 0
        return np.bincount(self.data.cell_of[inside], values[inside], len(self.layout.free))

    def _totals(self, shares: FloatArray, mean: FloatArray, squares: FloatArray) -> Totals:
        weights, rng = self.layout.weights * shares[self.data.cell_of], self._rng(1)
        seen, in_cells, mean = (
            weights @ self.seen,
            mean,
            mean + weights.astype(np.float32) @ self.unseen,
        )
        mixture = self.posterior.mixture
        noise = np.zeros(1) if self.posterior.field is None else self._blocks[1].mean(axis=0)
        if self.model.is_thinned_poisson:
            # The sum of the cells' lognormal noise is close to gamma.
            scatter = np.maximum(squares * np.expm1(noise) / (mean**2 + 1e-300), 1e-14)
            realised = rng.poisson(np.minimum(mean * rng.gamma(1 / scatter, scatter), 1e17))
            return Totals(
                seen + mean, seen + realised, mean + scatter * mean**2, seen, by_median=False
            )
        excess = np.exp(noise) * (1 + mixture.excess(self.spread)) - 1
        variance = (
            in_cells
            + squares * excess
            + np.square(weights, dtype=np.float32) @ self.unseen_variance
        )
        most = weights.sum() + shares @ self.layout.free if mixture == OCCUPANCY else np.inf
        expected, realised = (
            np.minimum(seen + unseen, most) for unseen in (mean, counts_like(mean, variance, rng))
        )
        return Totals(expected, realised, np.maximum(variance, 0), seen, by_median=True)

    @cached_property
    def _over_the_grid(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        cells = len(self.layout.free)
        return self._summed(np.arange(cells), np.ones(cells))

    def _summed(
        self, chosen: IntArray, shares: FloatArray
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Each draw's sum of the cells' means and of their squares, and each cell's mean rate."""
        sums, squares = np.zeros((2, self.posterior.coefficients.shape[1]))
        sizes, means = (shares * self.layout.free).astype(np.float32), np.zeros(len(shares))
        average = np.full(len(sums), 1 / len(sums), dtype=np.float32)
        for cells, rates in self.rates(chosen):
            sums += sizes[cells] @ rates
            means[cells] = rates @ average
            squares += sizes[cells] ** 2 @ np.square(rates, out=rates)
        return sums, squares, means

    def rates(
        self, chosen: IntArray, step: int = 1, design: FloatArray | None = None
    ) -> Iterator[tuple[IntArray, FloatArray]]:
        """Cells, a few at a time, with the animals expected in a usual cell like each.

        `design` gives the cells other covariates than their own.
        """
        design = self.abundance.cells if design is None else design
        field, noise = self._blocks
        block, is_occupancy = self.layout.block, self.posterior.mixture == OCCUPANCY
        if self.posterior.field is None:
            # Every block is the same, so its effect can join the product below.
            field = noise = field[:1]
            block = np.zeros_like(block)
        if is_occupancy:
            # Noise flattens a logistic curve by about this much (Zeger, Liang and Albert, 1988).
            effects, flattening = field[:, ::step], (1 + 0.346 * noise[:, ::step]) ** -0.5
        else:
            suitable = np.log1p(-self.posterior.mixture.zero_share(self.spread))
            effects = (field + noise / 2 + suitable)[:, ::step].astype(np.float32)
        detail = (self.field_map - field.mean(axis=1)[block]).astype(np.float32)
        coefficients = self.posterior.coefficients[:, ::step].astype(np.float32)
        # As one more term of the product, the detail costs no pass over the draws.
        coefficients = np.vstack([coefficients, np.ones_like(coefficients[0])])
        chunks = 1 + len(chosen) * coefficients.shape[1] // _CHUNK
        if is_level := self.posterior.field is None:
            detail, coefficients[-1] = 1 + detail, effects[0]
        for cells in filter(len, np.array_split(chosen, chunks)):
            logs = np.column_stack([design[cells], detail[cells]]) @ coefficients
            if not is_level:
                logs += effects[block[cells]]
            if not -_HIGHEST < logs.min() <= logs.max() < _HIGHEST:
                logs.clip(-_HIGHEST, _HIGHEST, out=logs)
            if is_occupancy:
                logs *= -flattening if is_level else -flattening[block[cells]]
            np.exp(logs, out=logs)
            yield cells, np.reciprocal(logs + 1, out=logs) if is_occupancy else logs

    @cached_property
    def _blocks(self) -> tuple[FloatArray, FloatArray]:
        """The field on each block, and the variance that is left to each of its cells."""
        posterior, layout, rng = self.posterior, self.layout, self._rng(0)
        field = np.zeros((len(layout.blocks), posterior.coefficients.shape[1]), dtype=np.float32)
        if posterior.field is None or posterior.hyperparameters is None:
            return field, field
        field_range, field_sd, noise_sd = posterior.hyperparameters
        ranges, which = np.unique(field_range, return_inverse=True)
        for value in ranges:
            draws = field_range == value
            standardised = posterior.field[:, draws] / field_sd[draws]
            field[:, draws] = layout.joint(value).given(standardised, rng) * field_sd[draws]
        within = layout.within(ranges).take(which, axis=1)
        return field, (noise_sd**2 + field_sd**2 * within).astype(np.float32)

    def _rng(self, use: int) -> Generator:
        return np.random.default_rng([self.model.seed, 1 + use])


def naive_total(data: SurveyData, seen: FloatArray, is_occupancy: bool = False) -> Total:
    """The design-based cross-check: the mean count times the cells, with no correction for detection."""
    sites, cells = data.sizes, float(data.cells.sizes.sum())
    if is_occupancy:
        sites, cells = np.ones(len(seen)), len(data.cells.sizes)
    ratio = Ratio.estimated(seen, sites)
    variance = ratio.variance * max(1 - sites.sum() / cells, 0)
    total = Total(cells * ratio.density, cells * np.sqrt(variance), df=ratio.df)
    return capped(total, cells) if is_occupancy else total
