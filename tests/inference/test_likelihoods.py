"""The Laplace engine with likelihoods that no kind uses."""

from dataclasses import dataclass

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.special import expit

from estimators.inference.cholesky import Pattern
from estimators.inference.latent import LatentModel, Precision
from estimators.inference.likelihoods import Likelihood


@dataclass
class Normal(Likelihood):
    values: np.ndarray

    def derivatives(self, predictor):
        residuals = self.values - predictor
        return -residuals @ residuals / 2, residuals, np.ones(len(residuals))


@dataclass
class Bernoulli(Likelihood):
    occupied: np.ndarray

    def derivatives(self, predictor):
        p = expit(predictor)
        log_likelihood = self.occupied @ predictor - np.logaddexp(0, predictor).sum()
        return log_likelihood, self.occupied - p, p * (1 - p)


def independent_nodes(number, precision):
    nodes = np.arange(number)
    pattern = Pattern(np.column_stack([nodes, 0.0 * nodes]), nodes, nodes)
    return Precision(pattern, np.full(number, float(precision)), number * np.log(precision))


def test_a_normal_likelihood_gives_the_exact_posterior_of_a_mixed_model():
    rng = np.random.default_rng(1)
    node, design = np.arange(40) % 8, np.column_stack([np.ones(40), rng.normal(size=40)])
    values = rng.normal(size=8)[node] + design @ [2, 1] + rng.normal(size=40)
    model = LatentModel(Normal(values), node, design, np.zeros(2), np.zeros(10))

    draws = model.draw(independent_nodes(8, 2), None, rng, 10_000)

    whole = np.hstack([np.eye(8)[node], design])
    covariance = np.linalg.inv(whole.T @ whole + np.diag([2] * 8 + [0, 0]))
    assert draws.mean(axis=1) == pytest.approx(covariance @ whole.T @ values, abs=1e-6)
    assert draws.std(axis=1) == pytest.approx(np.sqrt(covariance.diagonal()), rel=0.03)


def test_a_bernoulli_likelihood_without_a_field_is_logistic_regression():
    rng = np.random.default_rng(2)
    design = np.column_stack([np.ones(300), rng.normal(size=300)])
    occupied = 1.0 * (rng.random(300) < expit(design @ [-0.5, 1]))
    model = LatentModel(Bernoulli(occupied), np.zeros(300, int), design, np.zeros(2), np.zeros(3))

    gaussian = model.laplace(independent_nodes(1, 1e12))[0]

    logit = sm.Logit(occupied, design).fit(disp=False)
    assert gaussian.mean[1:] == pytest.approx(logit.params, abs=1e-3)
    assert np.linalg.inv(gaussian.border) == pytest.approx(logit.cov_params(), rel=0.02)
