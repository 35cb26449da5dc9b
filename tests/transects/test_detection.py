"""Detection curves and the conventional total, against quadrature, closed forms and simulation."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from estimators import transects
from estimators.detection.distance_fit import DetectionFit, posterior_draws
from estimators.detection.distances import Distances
from estimators.detection.key_functions import DetectionFunction
from tests.transects import made_up

PLAIN = np.zeros((1, 0))


def distances(name, values):
    return Distances(DetectionFunction(name, PLAIN), values, np.zeros(len(values), dtype=int))


def thinned(chance, number, seed=1):
    values, luck = np.random.default_rng(seed).random((2, number))
    return values[luck < chance(values)]


@given(st.floats(0.03, 3), st.floats(1, 6))
def test_mean_detection_is_the_curves_integral(scale, shape):
    hazard = integrate.quad(
        lambda z: -np.expm1(-((z / scale) ** -shape)), 0, 1, points=[min(scale, 1)]
    )[0]
    normal = scale * np.sqrt(2 * np.pi) * (stats.norm.cdf(1 / scale) - 0.5)
    assert DetectionFunction("hazard-rate", PLAIN).mean_probability(
        np.log([scale, shape])
    ) == pytest.approx([hazard], rel=2e-3)
    assert DetectionFunction("half-normal", PLAIN).mean_probability(
        np.log([scale])
    ) == pytest.approx([normal], rel=1e-4)


def test_the_posterior_of_the_scale_is_that_found_by_quadrature():
    own = distances("half-normal", thinned(lambda z: np.exp(-2 * z**2), 40))
    logs = np.linspace(-3, 4, 2000)
    scale = np.exp(logs)[:, None]
    height = stats.truncnorm.logpdf(own.values, 0, 1 / scale, scale=scale).sum(axis=1)
    weights = np.exp(height + stats.norm.logpdf(logs, np.log(0.5)))
    expected = np.interp([0.05, 0.5, 0.95], weights.cumsum() / weights.sum(), logs)
    draws = posterior_draws(own, 8000, np.random.default_rng(1))
    assert np.quantile(draws, [0.05, 0.5, 0.95]) == pytest.approx(expected, abs=0.04)


def test_the_spline_follows_a_curve_that_rises_and_the_monotone_one_does_not():
    def bumpy(z):
        return np.exp(-3 * z**2) + 0.4 * np.exp(-(((z - 0.85) / 0.2) ** 2))

    values, steps = thinned(bumpy, 6000), np.linspace(0, 1, 50)
    curves = {}
    for name in ("spline", "monotone-spline"):
        fit = DetectionFit(distances(name, values))
        curves[name] = np.exp(
            fit.distances.detection_function.log_probability(
                fit.parameters, steps, np.zeros((50, 0))
            )
        )
    assert np.abs(curves["spline"] - bumpy(steps)).max() < 0.1
    assert np.diff(curves["spline"]).max() > 0
    assert np.diff(curves["monotone-spline"]).max() <= 1e-12


def test_the_test_of_fit_is_scipys():
    fit = DetectionFit(distances("half-normal", thinned(lambda z: np.exp(-3 * z), 900)))
    scale = np.exp(fit.parameters[0])
    expected = stats.cramervonmises(
        fit.distances.values, stats.truncnorm(0, 1 / scale, scale=scale).cdf
    )
    assert fit.goodness_of_fit == pytest.approx((expected.statistic, expected.pvalue), abs=2e-3)


def test_the_effect_of_sea_state_is_recovered_by_both_methods():
    rows = []
    for seed in range(8):
        fit = transects.fit(
            transects.example(seed), 6, detection_covariates="beaufort", mesh_nodes=150
        )
        details = fit.estimate().details
        rows.append(
            [
                details["posterior"]["detection beaufort"]["mean"],
                details["detection"]["parameters"]["beaufort"],
            ]
        )
    assert np.mean(rows, axis=0) == pytest.approx([-0.1, -0.1], abs=0.04)


def test_a_spike_at_zero_and_few_sightings_are_named():
    _, sightings = made_up.tables()
    assert made_up.codes(made_up.conventional(made_up.survey())) == set()
    rounded = sightings.assign(distance=sightings.distance.where(sightings.index % 3 > 0, 0))
    assert "spike-at-zero" in made_up.codes(made_up.conventional(made_up.survey(sightings=rounded)))
    assert "few-sightings" in made_up.codes(
        made_up.conventional(made_up.survey(sightings=sightings[::4]))
    )
