"""Criteria by which to compare models of the same Poisson process."""

from dataclasses import dataclass

import numpy as np
from scipy.special import digamma

from estimators.core.arrays import FloatArray
from estimators.inference.latent import LatentModel, Precision
from estimators.inference.nested import Lattice


@dataclass(frozen=True)
class Criteria:
    """Each leaves out a constant that all the models share."""

    log_evidence: float
    """The log marginal likelihood."""
    dic: float
    """The deviance information criterion: the mean deviance plus the `effective_parameters`."""
    effective_parameters: float
    """The mean deviance, less that at the posterior mean."""

    @classmethod
    def of(
        cls, model: LatentModel, events: float, lattice: Lattice | None, draws: FloatArray
    ) -> "Criteria":
        """Without a `lattice`, the model has no field."""
        evidence = lattice.log_evidence if lattice else model.laplace(Precision.of_no_field())[1]
        evidence += float(np.log(model.ridge[model.ridge > 0]).sum()) / 2
        # Given all else, the expected events are gamma. Its exact moments replace those of the draws,
        # whose error would be multiplied by the number of events.
        mean = draws.mean(axis=1, dtype=float)
        to_mode = model.likelihood.intercept_shift(model.predictor(draws))
        mean[model.nodes] += to_mode.mean() + digamma(events) - np.log(events)
        expected = -model.likelihood.derivatives(model.predictor(mean))[0]
        parameters = 2 * (events - expected)
        return cls(
            evidence, 2 * (events - float(model.event_score @ mean)) + parameters, parameters
        )
