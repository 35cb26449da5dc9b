"""The sparse factor, the Laplace approximation and the lattice, against dense algebra and closed forms."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.spatial.distance import cdist

from estimators.inference.cholesky import Pattern
from estimators.inference.latent import LatentModel, Precision
from estimators.inference.likelihoods import PoissonProcess
from estimators.inference.nested import Axis, deviation_axis, explore, log_exponential, log_normal


def scattered(points, reach, seed):
    """A positive definite matrix that links points within reach. It may fall into islands."""
    places = np.random.default_rng(seed).random((points, 2)).round(2)
    near = cdist(places, places) <= reach
    matrix = np.diag(near.sum(axis=1) + 0.3) - near
    rows, columns = np.nonzero(near)
    return Pattern(places, rows, columns), matrix[rows, columns], matrix


@given(st.integers(1, 400), st.sampled_from([0, 0.03, 0.1, 0.3, 2]), st.integers(0, 99))
def test_the_factor_agrees_with_dense_algebra(points, reach, seed):
    pattern, values, matrix = scattered(points, reach, seed)
    added = np.linspace(0, 1, points)
    factor, matrix = pattern.factor(values, added), matrix + np.diag(added)
    inverse, root = np.linalg.inv(matrix), factor.coloured(np.eye(points))
    assert factor.log_determinant == pytest.approx(np.linalg.slogdet(matrix)[1])
    np.testing.assert_allclose(factor.solve(added), inverse @ added, atol=1e-10)
    np.testing.assert_allclose(factor.variances(), inverse.diagonal())
    np.testing.assert_allclose(root @ root.T, inverse, atol=1e-10)


def test_a_matrix_that_is_not_positive_definite_is_refused():
    pattern, values, _ = scattered(200, 0.1, 1)
    with pytest.raises(np.linalg.LinAlgError):
        pattern.factor(values, -5.0)


def test_without_a_field_the_total_rate_is_gamma_and_a_slope_is_the_log_ratio_of_gammas():
    pattern, values, _ = scattered(2, 0, 1)
    stiff = Precision(pattern, 1e9 * values, 0.0)
    design, counts = np.array([[1.0, 0], [1, 1]]), np.array([40.0, 90.0])
    likelihood = LatentModel(
        PoissonProcess(np.ones(2), 130),
        np.arange(2),
        design,
        np.zeros(2),
        np.r_[counts, counts @ design],
    )
    mode = likelihood.laplace(stiff)[0].mean
    assert mode[2:] == pytest.approx(np.log([40, 90 / 40]), abs=1e-3)
    draws = likelihood.draw(stiff, mode, np.random.default_rng(1), 4000)
    assert (
        stats.kstest(
            np.exp(draws[:2] + design @ draws[2:]).sum(axis=0), stats.gamma(130).cdf
        ).pvalue
        > 0.01
    )
    assert draws[3].std() == pytest.approx(np.sqrt(1 / 40 + 1 / 90), rel=0.04)


@pytest.mark.parametrize("sharpness", [0.05, 0.5, 2])
def test_the_lattice_recovers_a_known_posterior(sharpness):
    def marginal(values, near):
        return None, -(((values[1] - 1.3) / sharpness) ** 2) / 2

    axes = (
        deviation_axis(partial(log_exponential, 2.0, 1)),
        Axis(np.positive, partial(log_normal, 0, 1), 0.0, (-9, 9)),
    )
    lattice, weight = explore(marginal, axes), 1 / (1 + sharpness**2)
    assert lattice.quantiles(0).mean() == pytest.approx(0.5, rel=0.05)
    assert lattice.quantiles(1).mean() == pytest.approx(1.3 * weight, abs=0.02)
    assert lattice.quantiles(1).std() == pytest.approx(np.sqrt(1 - weight), rel=0.06)
