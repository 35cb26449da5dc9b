"""The Newton solver against statsmodels and its own optimality condition."""

import numpy as np
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st

from estimators.inference.poisson import PoissonRegression


def problem(seed, units=80):
    rng = np.random.default_rng(seed)
    design = np.vstack([np.ones(units), rng.normal(size=(3, units))])
    exposure = rng.uniform(0.5, 2, units)
    counts = rng.poisson(exposure * np.exp(rng.normal(0, 0.6, 4) @ design)).astype(float)
    return counts, exposure, design


@given(st.integers(0, 1000))
def test_without_a_ridge_it_is_the_poisson_glm(seed):
    counts, exposure, design = problem(seed)
    ours = PoissonRegression(counts, exposure, np.zeros(4)).fit(design)
    theirs = sm.GLM(counts, design.T, sm.families.Poisson(), exposure=exposure).fit(tol=1e-12)
    assert ours.converged
    np.testing.assert_allclose(ours.coefficients, theirs.params, atol=1e-4)


def test_a_ridge_keeps_a_coefficient_finite_where_every_count_is_zero():
    counts = np.array([0.0, 0, 0, 4, 6, 5])
    design, ridge = np.array([np.ones(6), counts == 0]), np.array([0, 0.01])
    fit = PoissonRegression(counts, np.ones(6), ridge).fit(design)
    assert fit.converged
    np.testing.assert_allclose(design @ (counts - fit.fitted), ridge * fit.coefficients, atol=1e-3)
