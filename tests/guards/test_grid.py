"""Grid totals against Higham et al.'s equations 10 to 17 in dense matrices, fitted by SciPy."""

from dataclasses import dataclass
from functools import cache

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from scipy import optimize, stats
from scipy.spatial.distance import cdist
from scipy.special import expit
from statsmodels.genmod.families import Binomial
from statsmodels.genmod.generalized_linear_model import GLM

from estimators import grid
from tests.guards.answers import ENDS, LEVEL, Answer, assert_agrees, symmetric

EXACT = 1e-6
SEARCHED = 2e-3
"""Two searches for one maximum. wildtally's stops at a slope of 0.005 in −2 log-likelihood."""
CORRELATIONS = {
    "exponential": lambda h: np.exp(-h),
    "gaussian": lambda h: np.exp(-(h**2)),
    "spherical": lambda h: (1 - 1.5 * h + 0.5 * h**3) * (h < 1),
    "none": lambda h: 0 * h,
}


def simulated():
    rng, (x, y) = np.random.default_rng(1), np.indices((14, 10)).reshape(2, -1)
    area, (willow, cover) = rng.uniform(0.7, 1.3, len(x)), rng.random((2, len(x)))
    density = 11 + 6 * np.sin(x / 1.6) * np.cos(y / 1.9) + 4 * willow + 5 * (x >= 7)
    animals = rng.poisson(area * density * rng.gamma(30, 1 / 30, len(x)))
    seen = rng.binomial(animals, expit(1.8 - 1.5 * cover))
    sites = pd.DataFrame({"x": x, "y": y, "area": area, "willow": willow, "cover": cover})
    sites["zone"] = np.where(x < 7, "West", "East")
    sites["count"] = np.where(rng.permutation(len(x)) < 84, seen, np.nan)
    cover = rng.random(250)
    return sites, pd.DataFrame(
        {"cover": cover, "seen": 1 * (rng.random(250) < expit(1.8 - 1.5 * cover))}
    )


SITES, TRIALS = simulated()
FLOWN = SITES["count"].notna().to_numpy()
COUNTS, AREAS = SITES["count"].to_numpy()[FLOWN], SITES["area"].to_numpy()
ZONES = {zone: (SITES["zone"] == zone).to_numpy() for zone in ("East", "West")}
WHOLE = np.ones(len(SITES), bool)
SOUTH = (SITES["y"] < 4).to_numpy()
SOUTH_OUTLINE = gpd.GeoSeries([shapely.box(-1, -1, 15, 3.5)])


@dataclass(frozen=True, eq=False)
class Detection:
    """π at the flown sites, and its covariance V."""

    mean: np.ndarray
    covariance: np.ndarray

    @classmethod
    def shared(cls, probability, variance):
        return cls(np.full(len(COUNTS), probability), np.full((len(COUNTS),) * 2, variance))

    @classmethod
    def by_delta_method(cls):
        trials = np.column_stack([np.ones(len(TRIALS)), TRIALS["cover"]])
        glm = GLM(TRIALS["seen"].to_numpy(), trials, Binomial()).fit(tol=1e-12)
        sites = np.column_stack([np.ones(len(COUNTS)), SITES["cover"][FLOWN]])
        probability = expit(sites @ glm.params)
        slopes = (probability * (1 - probability))[:, None] * sites
        return cls(probability, slopes @ glm.cov_params() @ slopes.T)


PERFECT, FROM_TRIALS = Detection.shared(1.0, 0.0), Detection.by_delta_method()
KNOWN = Detection.shared(0.7, 0.04**2)


def observed_covariance(true, mean, areas, probability, covariance):
    """Equation 10, for densities."""
    binomial = np.diag(mean * probability * (1 - probability) / areas)
    thinned = np.outer(probability, probability) * true
    return binomial + thinned + (np.outer(mean, mean) + true) * covariance


def fitted_stratum(rows, design, detection, model, restricted):
    """The mean and covariance of true density at a stratum's sites, by a normal likelihood."""
    own, flown, design = rows[FLOWN], FLOWN[rows], design[rows]
    distances = cdist(*[SITES[["x", "y"]][rows]] * 2)
    areas, probability = AREAS[rows][flown], detection.mean[own]
    density, thinned = COUNTS[own] / areas, probability[:, None] * design[flown]
    among_flown, covariance = distances[flown][:, flown], detection.covariance[own][:, own]

    def true_covariance(point, distances):
        nugget, sill, scale = np.exp(point[:3])
        return nugget * (distances == 0) + sill * CORRELATIONS[model](distances / scale)

    def deviance(point):
        true, mean = true_covariance(point, among_flown), design[flown] @ point[3:]
        matrix = observed_covariance(true, mean, areas, probability, covariance)
        columns = np.column_stack([density - probability * mean, thinned])
        products = columns.T @ np.linalg.solve(matrix, columns)
        value = np.linalg.slogdet(matrix)[1] + products[0, 0]
        return value + (np.linalg.slogdet(products[1:, 1:])[1] if restricted else 0)

    coefficients = np.linalg.lstsq(thinned, density)[0]
    bounds = [(-4, 6), (-4, 6), (-1, 4)] + [(-np.inf, np.inf)] * len(coefficients)
    searches = [
        optimize.minimize(deviance, np.r_[2, 2, start, coefficients], bounds=bounds, tol=1e-11)
        for start in ([1.0, 1.6, 2.2] if model == "spherical" else [0.7])
    ]
    best = min(searches, key=lambda search: search.fun).x
    return design @ best[3:], true_covariance(best, distances)


@cache
def kriging(detection=PERFECT, model="exponential", restricted=True, stratified=True, terms=()):
    """A function from chosen sites to their total and its variance, with all strata in one system."""
    strata = list(ZONES.values()) if stratified else [WHOLE]
    design = np.column_stack([np.ones(len(SITES)), *(SITES[term] for term in terms)])
    mean, true = np.zeros(len(SITES)), np.zeros((len(SITES),) * 2)
    for rows in strata:
        mean[rows], true[np.ix_(rows, rows)] = fitted_stratum(
            rows, design, detection, model, restricted
        )
    observed = observed_covariance(
        true[FLOWN][:, FLOWN], mean[FLOWN], AREAS[FLOWN], detection.mean, detection.covariance
    )
    cross = detection.mean[:, None] * true[FLOWN]

    def predict(chosen):
        target, weights = AREAS * chosen, np.zeros(len(COUNTS))
        # Each stratum is kriged from its own counts. The variance then takes in all covariances.
        for rows in strata:
            own = rows[FLOWN]
            thinned = (detection.mean[:, None] * design[FLOWN])[own]
            zeros = np.zeros((design.shape[1],) * 2)
            system = np.block([[observed[own][:, own], thinned], [thinned.T, zeros]])
            right = np.r_[cross[own] @ target, (target * rows) @ design]
            weights[own] = np.linalg.solve(system, right)[: own.sum()]
        variance = (
            weights @ observed @ weights - 2 * weights @ cross @ target + target @ true @ target
        )
        return weights @ (COUNTS / AREAS[FLOWN]), variance

    return predict


def divided(total, variance, probability, inverse_mean, inverse_variance):
    """Goodman's variance of a product, and that of which animals were seen."""
    product = (inverse_mean**2 + inverse_variance) * (total**2 + variance) - (
        inverse_mean * total
    ) ** 2
    return total / probability, product + total * (1 - probability) / probability**2


def expanded(detection, chosen):
    """Steinhorst and Samuel's three variances, about the ratio estimator in each stratum."""
    corrected, variance = chosen[FLOWN] * COUNTS / detection.mean, 0.0
    expansion = np.zeros(len(COUNTS))
    for rows in ZONES.values():
        own = rows[FLOWN]
        values, areas, probability = corrected[own], AREAS[FLOWN][own], detection.mean[own]
        expansion[own] = factor = AREAS[rows].sum() / areas.sum()
        fraction = own.sum() / rows.sum()
        sampling = own.sum() * np.var(values - areas * values.sum() / areas.sum(), ddof=1)
        binomial = values @ (1 / probability - 1)
        variance += factor**2 * ((1 - fraction) * sampling + fraction * binomial)
    slopes = expansion * corrected / detection.mean
    return expansion @ corrected, variance + slopes @ detection.covariance @ slopes


def answer(method, detection, chosen=WHOLE):
    if method == "srs":
        moments = expanded(detection, chosen)
    elif method == "spedra":
        moments = kriging(detection, restricted=False)(chosen)
    else:
        moments = kriging()(chosen)
    if method == "spedar":
        mean = detection.mean.mean()
        moments = divided(*moments, mean, 1 / mean, detection.covariance.mean() / mean**4)
    return symmetric(*moments, COUNTS @ chosen[FLOWN])


def survey(sites=SITES, **reading):
    return grid.read(sites, "count", **{"area": "area", "strata": "zone", **reading})


@pytest.fixture(scope="module")
def with_trials():
    return grid.fit(survey(trials=TRIALS), detection_covariates="cover", detection_variance="delta")


@pytest.mark.parametrize("model", CORRELATIONS)
def test_block_kriging_on_a_covariate_matches_dense_matrices(model):
    estimate = grid.fit(survey(strata=None), "willow", covariance=model).estimate(LEVEL)
    moments = kriging(model=model, stratified=False, terms=("willow",))(WHOLE)
    assert_agrees(estimate, symmetric(*moments, COUNTS.sum()), SEARCHED)


def test_the_likelihood_and_the_level_are_those_asked_for():
    estimate = grid.fit(survey(), likelihood="ml").estimate(0.99)
    moments = kriging(restricted=False)(WHOLE)
    assert_agrees(estimate, symmetric(*moments, COUNTS.sum(), level=0.99), SEARCHED)


def test_the_design_based_total_is_that_of_stratified_random_sampling():
    estimate = grid.fit(survey(), covariance="none").estimate(LEVEL)
    assert_agrees(estimate.design_based, answer("srs", PERFECT), EXACT)


@pytest.mark.parametrize("method", ["fpbk", "spedra", "spedar", "srs"])
def test_each_method_matches_in_the_whole_and_in_strata_that_share_trials(with_trials, method):
    estimate, rel = with_trials.estimate(LEVEL, method), EXACT if method == "srs" else SEARCHED
    assert_agrees(estimate, answer(method, FROM_TRIALS), rel)
    assert_agrees(estimate.design_based, answer("srs", FROM_TRIALS), EXACT)
    for part, rows in zip(estimate.parts, ZONES.values(), strict=True):
        assert_agrees(part, answer(method, FROM_TRIALS, rows), rel)


@pytest.mark.parametrize("method", ["fpbk", "spedra", "spedar", "srs"])
def test_each_method_matches_in_a_subarea_across_the_strata(with_trials, method):
    row = with_trials.estimate_in(SOUTH_OUTLINE, LEVEL, method).iloc[0]
    assert_agrees(row, answer(method, FROM_TRIALS, SOUTH), SEARCHED)


@pytest.mark.parametrize("method", ["spedra", "spedar", "srs"])
def test_the_error_of_a_known_detection_is_common_to_all_sites(method):
    estimate = grid.fit(survey(), detection=0.7, detection_se=0.04).estimate(LEVEL, method)
    assert_agrees(estimate, answer(method, KNOWN), SEARCHED)


@pytest.mark.parametrize("method", ["spedra", "spedar", "srs"])
def test_the_bootstrap_of_plain_trials_has_binomial_moments(method):
    samples, trials, probability = 10_000, 60, 0.7
    table = pd.DataFrame({"seen": 1 * (np.arange(trials) < probability * trials)})
    estimate = grid.fit(survey(trials=table), bootstrap=samples).estimate(LEVEL, method)
    expected = answer(
        method, Detection.shared(probability, probability * (1 - probability) / trials)
    )
    if method == "spedar":
        seen = np.arange(1, trials + 1)
        weights, inverse = stats.binom.pmf(seen, trials, probability), trials / seen
        moments = weights @ inverse, weights @ (inverse - weights @ inverse) ** 2
        expected = symmetric(*divided(*kriging()(WHOLE), probability, *moments), COUNTS.sum())
    # Four Monte Carlo errors of a standard deviation.
    assert_agrees(estimate, expected, 4 / np.sqrt(2 * samples))


@pytest.mark.parametrize("method", ["spedra", "spedar", "srs"])
def test_a_census_with_known_detection_has_only_the_binomial_variance(method):
    sites = SITES[FLOWN].assign(area=1.0)
    fit = grid.fit(survey(sites, strata=None), covariance="none", detection=0.7)
    expected = symmetric(COUNTS.sum() / 0.7, COUNTS.sum() * 0.3 / 0.7**2, COUNTS.sum())
    # SPEDRA's mean is the maximum of a likelihood whose variance depends on it too.
    assert_agrees(fit.estimate(LEVEL, method), expected, SEARCHED if method == "spedra" else EXACT)


def few_sites(counts):
    sites = SITES[:20].assign(area=1.0, count=np.r_[counts, np.full(20 - len(counts), np.nan)])
    return grid.fit(survey(sites, strata=None)).estimate(LEVEL)


@pytest.mark.parametrize("counts", [[0, 0, 9, 0, 1], [4, 4, 5, 4, 4]], ids=["clumped", "even"])
def test_a_few_sites_are_a_random_sample_with_at_least_the_poisson_variance(counts):
    variance = 20**2 * (1 - 5 / 20) * max(np.var(counts, ddof=1), np.mean(counts)) / 5
    assert_agrees(few_sites(counts), symmetric(4 * sum(counts), variance, sum(counts)), EXACT)


def test_with_none_seen_the_error_is_exponential_and_that_of_one_animal():
    se = np.sqrt(20**2 * (1 - 5 / 20) * np.var([1, 0, 0, 0, 0], ddof=1) / 5)
    assert_agrees(few_sites([0] * 5), Answer(0, se, 0, stats.expon.ppf(ENDS[1], scale=se)), EXACT)
