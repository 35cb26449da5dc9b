"""The posterior with a field, for the models in which N does not drop out by Poisson thinning.

Detection and abundance lie on a long, bent ridge. So the intercept of detection is an axis of the lattice,
beside the field's range and SD, and the noise's SD or the mixture's spread.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.random import Generator

from estimators.core.arrays import FloatArray
from estimators.detection.mixtures import OCCUPANCY, POISSON
from estimators.detection.site_search import SiteDerivatives
from estimators.fields.exponential import ExponentialField
from estimators.fields.noisy import NoisyField
from estimators.inference.importance import in_chunks
from estimators.inference.joint import Derivatives, JointLikelihood, JointModel
from estimators.inference.latent import DRAWS
from estimators.inference.nested import Axis, deviation_axis, explore, log_exponential, log_normal
from estimators.visits.model.likelihood import SurveyLikelihood
from estimators.visits.model.posterior import Posterior

_GROUPS = 100
_SHARPEST, _MOST_POINTS = 5.0, 500
"""Four axes need longer steps than three. The trapezium rule is still good to 4%."""
_DEPTH = 5.0
_FAINT = 0.03
_NO_NOISE = 1e-3
_MEAN_SD = {"occupancy": 1.0}
"""The SDs' priors are exponential, with a mean of 0.5 on the log scale and of 1 on the logit scale."""


@dataclass(frozen=True, eq=False)
class SpatialMixture:
    """Only the Poisson has site noise: the other mixtures say how sites differ in their own way."""

    likelihood: SurveyLikelihood
    field: ExponentialField

    @cached_property
    def axes(self) -> tuple[Axis, ...]:
        """The range, the field's SD, any noise or spread, and last the intercept of detection."""
        likelihood, mixture = self.likelihood, self.likelihood.mixture
        rate = 1 / _MEAN_SD.get(mixture.name, 0.5)
        deviation = deviation_axis(partial(log_exponential, rate, 1), start=-0.6)
        _, detection, (spread,) = likelihood.split(likelihood.mode.point)
        centre, sd = likelihood.search.prior
        level = _normal_axis(centre[0], sd, detection[0], tuple(likelihood.search.bounds[0]), 0.5)
        own = {POISSON: [deviation], OCCUPANCY: []}.get(mixture)
        if own is None:
            own = [_normal_axis(*mixture.spread_prior, spread, mixture.spread_bounds, 1.0)]
        return self.field.axes[0], deviation, *own, level

    def posterior(self, rng: Generator) -> Posterior:
        likelihood, places = self.likelihood, len(self.field.places)
        coefficients, detection, _ = likelihood.split(likelihood.mode.point)
        start = np.r_[np.zeros(places + len(likelihood.sizes)), coefficients, detection[1:]]

        found: dict[tuple[float, ...], tuple[FloatArray, float]] = {}

        def marginal(values: Sequence[float], near: FloatArray | None) -> tuple[FloatArray, float]:
            # A field that is next to nothing fits alike at every range.
            key = tuple(values[1:] if values[1] < _FAINT else values)
            if key not in found:
                model = self._model(values)
                found[key] = model.corrected(self._prior(values), start if near is None else near)[
                    1:
                ]
            return found[key]

        lattice, last = (
            explore(marginal, self.axes, _SHARPEST, _MOST_POINTS, _DEPTH),
            len(self.axes) - 1,
        )
        # The lattice is coarse along the ridge, so each draw slides along it to a quantile of its own.
        levels, columns, values = lattice.quantiles(last, DRAWS), [], []
        groups = list(lattice.representatives(_GROUPS, first=last))
        for point, share in sorted(groups, key=lambda group: lattice.coordinates[group[0], last]):
            hyperparameters, pairs = lattice.values(point), share * DRAWS // (2 * _GROUPS)
            columns.append(self._draws(hyperparameters, lattice.states[point], pairs, rng))
            values += [hyperparameters] * 2 * pairs
        (draws, slopes), settings = (
            (np.hstack(each) for each in zip(*columns, strict=True)),
            np.transpose(values),
        )
        levels = levels[np.lexsort([rng.random(DRAWS), settings[-1]]).argsort()]
        draws += slopes * (levels - settings[-1]).astype(np.float32)

        order = rng.permutation(DRAWS)
        draws, settings, levels = draws[:, order], settings[:, order], levels[order]
        field, effects, coefficients, others = np.split(
            draws, np.cumsum([places, len(likelihood.sizes), len(coefficients)])
        )
        detection, search = np.vstack([levels, others]).T, likelihood.search
        noise, spread = self._noise_and_spread(settings)
        return Posterior(
            coefficients.astype(float), detection,
            in_chunks(search.log_seen, detection, search.count_matrix.counts.size).astype(np.float32).T,
            effects, field, np.vstack([settings[:2], noise + 0 * levels]), lattice, likelihood.mixture,
            spread + 0 * levels,
        )  # fmt: skip

    def _draws(
        self, values: Sequence[float], start: FloatArray, pairs: int, rng: Generator
    ) -> tuple[FloatArray, FloatArray]:
        """Draws at one point of the lattice, and how each unknown moves with the intercept of detection."""
        model = self._model(values)
        gaussian, mode, _ = model.corrected(self._prior(values), start, for_draws=True)
        predictor = mode[model.node] + model.design @ mode[model.nodes :]
        across = np.delete(self._sites(values, predictor, model.own(mode)).hessian[:, 1], 1, axis=1)
        slopes = gaussian.solve(model.gathered(across)).astype(np.float32)
        return gaussian.draw(rng, pairs).astype(np.float32), slopes[:, None].repeat(
            2 * pairs, axis=1
        )

    def _prior(self, values: Sequence[float]) -> NoisyField:
        return self.field.prior([*values[:2], self._noise_and_spread(values)[0]])

    def _noise_and_spread(self, values: Any) -> tuple[Any, Any]:
        mixture = self.likelihood.mixture
        return values[2] if mixture == POISSON else _NO_NOISE, values[
            2
        ] if mixture.spread_name else 0.0

    def _sites(
        self, values: Sequence[float], predictor: FloatArray, others: FloatArray
    ) -> SiteDerivatives:
        likelihood = self.likelihood
        return likelihood.search.derivatives(
            predictor + likelihood.offset, np.append(values[-1], others), likelihood.mixture,
            self._noise_and_spread(values)[1],
        )  # fmt: skip

    def _model(self, values: Sequence[float]) -> JointModel:
        likelihood, spread = self.likelihood, self._noise_and_spread(values)[1]
        sites, terms = likelihood.design.shape
        others = len(likelihood.search.bounds) - 1
        kept = np.r_[0, 2 : 2 + others]

        def derivatives(predictor: FloatArray, own: FloatArray) -> Derivatives:
            found = self._sites(values, predictor, own)
            return found.log_likelihood, found.score[:, kept], found.hessian[:, kept][:, :, kept]

        def logs(predictors: FloatArray, own: FloatArray) -> FloatArray:
            return likelihood.search.numbers(
                predictors + likelihood.offset,
                np.append(values[-1], own),
                likelihood.mixture,
                spread,
            ).log_likelihood

        places = len(self.field.places)
        return JointModel(
            JointLikelihood(derivatives, logs, others), places + np.arange(sites),
            np.hstack([likelihood.design, np.zeros((sites, others))]),
            np.delete(likelihood.prior[1][: terms + 1 + others], terms),
            np.zeros(places + sites + terms + others),
        )  # fmt: skip


def _normal_axis(
    mean: float, sd: float, start: float, bounds: tuple[float, ...], step: float
) -> Axis:
    return Axis(
        np.positive, partial(log_normal, mean, sd**2), float(start), (bounds[0], bounds[1]), step
    )
