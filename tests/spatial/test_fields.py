import numpy as np
import pytest

from estimators.fields.covariance import Covariance, correlation, range_derivative
from estimators.fields.vecchia import Ordering

POINTS = np.random.default_rng(0).uniform(0, 10, (900, 2))


@pytest.mark.parametrize("model", ["exponential", "spherical", "gaussian"])
def test_the_tiled_product_and_the_derivative_are_exact(model):
    covariance, weights = Covariance(model, 0.3, 2.0, 3.0), np.linspace(0, 1, 900)
    assert covariance.times(POINTS, weights) == pytest.approx(covariance.among(POINTS) @ weights)
    scaled = np.linspace(0.05, 2, 12)
    change = (correlation(model, scaled / np.exp(1e-7)) - correlation(model, scaled)) / 1e-7
    assert range_derivative(model, scaled, correlation(model, scaled)) == pytest.approx(
        change, abs=1e-5
    )


@pytest.mark.parametrize("reach", [0.3, 3])
def test_a_sparse_field_has_nearly_the_dense_covariance(reach):
    field = Ordering.for_points(POINTS).field(lambda h: np.exp(-h / reach))
    implied = np.linalg.inv((field.whitening.T @ field.whitening).toarray())
    exact = Covariance("exponential", 0, 1, reach).among(POINTS[field.order])
    assert np.abs(implied - exact).mean() < 0.01
    assert implied.sum() == pytest.approx(exact.sum(), rel=0.05)
