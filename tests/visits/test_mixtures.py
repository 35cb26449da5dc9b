"""N-mixtures, Royle and Nichols' model and occupancy, against a plain sum over N, and NUTS."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats
from scipy.special import expit, logsumexp

from estimators.detection.count_matrix import CountMatrix
from estimators.detection.mixtures import MIXTURES
from estimators.detection.multinomial import Multinomial
from estimators.inference.importance import expansion
from tests.visits import mixture_sampler
from tests.visits.mixture_sampler import log_likelihood, small_survey

MODELS = [(protocol, mixture) for protocol in ("counts", "detections") for mixture in MIXTURES]
MODELS.append(("detections", "occupancy"))


@settings(max_examples=30)
@given(st.sampled_from(MODELS), st.floats(-2, 3), st.floats(-3, 2), st.floats(0, 2))
def test_the_likelihood_is_the_plain_sum_over_n(names, level, detection, spread):
    model = small_survey(*names, sites=15, field=False)
    predictor, parameters = model.design @ [level, 0.2], np.array([detection, 0.3])
    found = model.detection.numbers(predictor, parameters, model.mixture, spread)
    expected = log_likelihood(model, predictor, parameters, spread, most=1500)
    assert found.log_likelihood.sum() == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("names", MODELS)
def test_the_maximum_and_its_information_are_those_found_by_scipy(names):
    model = small_survey(*names, sites=120, field=False)
    maximum = model.likelihood.maximum

    def plain(point):
        return log_likelihood(model, model.design @ point[:2], point[2:4], point[-1], most=300)

    best = optimize.minimize(lambda point: -plain(point), maximum.point + 0.1)
    assert maximum.log_likelihood == pytest.approx(-best.fun, abs=1e-3)
    hessian = expansion(lambda points: np.array([[plain(p)] for p in points]), maximum.point, 1e-3)[
        2
    ][0]
    assert maximum.information == pytest.approx(-hessian, rel=1e-3, abs=2e-3)


@pytest.mark.parametrize("mixture", MIXTURES.values(), ids=MIXTURES)
@pytest.mark.parametrize("protocol", ["counts", "detections", "removal"])
def test_a_sites_animals_have_the_moments_of_bayes_rule(protocol, mixture):
    search = small_survey(
        "counts" if protocol == "removal" else protocol, "poisson", 12, field=False
    ).detection
    if protocol == "removal":
        counts = search.count_matrix.counts
        search = Multinomial(
            CountMatrix(protocol, counts, np.nansum(counts, axis=1)), search.design
        )
    numbers, parameters = np.arange(300.0), np.array([-1.5, 0.3])
    prior = {
        "poisson": stats.poisson.pmf(numbers, 3),
        "negative-binomial": stats.nbinom.pmf(numbers, np.exp(0.5), 1 / (1 + 3 / np.exp(0.5))),
        "zero-inflated": expit(0.5) * (numbers == 0) + expit(-0.5) * stats.poisson.pmf(numbers, 3),
    }[mixture.name]
    found = search.numbers(np.full(12, np.log(3)), parameters, mixture, 0.5)
    for site in range(12):
        weights = prior * np.exp(search.log_given(site, numbers, parameters))
        mean = np.average(numbers, weights=weights)
        variance = np.average((numbers - mean) ** 2, weights=weights)
        assert [found.mean[site], found.variance[site]] == pytest.approx([mean, variance], rel=1e-4)


def test_unequal_removal_periods_have_the_multinomial_likelihood():
    counts, periods = np.array([[5.0, 1, 2], [0, 2, 1], [0, 0, 0]]), np.array([3.0, 2, 5])
    matrix = CountMatrix("removal", counts, counts.sum(axis=1), periods=periods)
    search = Multinomial.from_rows(matrix, np.ones((9, 1)))
    cells = -np.diff(0.8 ** np.array([0, 3, 5, 10]))
    found = search.numbers(np.full(3, np.log(4)), np.log([0.2 / 0.8]), MIXTURES["poisson"], 0)
    assert found.log_likelihood.sum() == pytest.approx(
        stats.poisson.logpmf(counts, 4 * cells).sum()
    )
    drawn = search.simulated(np.log([0.2 / 0.8]), np.full(3, 10**6), np.random.default_rng(1))
    assert drawn.counts.mean(axis=0) / 10**6 == pytest.approx(cells, rel=0.01)


def test_without_a_field_the_draws_follow_the_posterior_found_by_quadrature():
    whole = small_survey("counts", "poisson", 25, field=False)
    model = replace(whole, detection=whole.detection.intercept_only, design=whole.design[:, :1])
    lattice = np.mgrid[-0.5:3.5:60j, -3.5:1.5:60j].reshape(2, -1).T
    logs = model.likelihood.log_likelihood(lattice) + stats.norm.logpdf(lattice, 0, [20, 1.5]).sum(
        axis=1
    )
    weights = np.exp(logs - logsumexp(logs))
    mean = weights @ lattice
    sd = np.sqrt(weights @ (lattice - mean) ** 2)
    draws = np.column_stack([model.posterior.coefficients[0], model.posterior.detection[:, 0]])
    assert np.abs((draws.mean(axis=0) - mean) / sd).max() < 0.1
    assert draws.std(axis=0) == pytest.approx(sd, rel=0.1)


@pytest.mark.study
@pytest.mark.parametrize("names", [("counts", "poisson"), ("detections", "occupancy")])
def test_with_the_field_the_posterior_is_that_of_nuts(names):
    model = small_survey(*names, sites=40)
    ours = mixture_sampler.compared(model)
    for name, draws in mixture_sampler.posterior(model, 1200, most=40).items():
        assert abs(ours[name].mean() - draws.mean()) < 0.2 * draws.std(), name
