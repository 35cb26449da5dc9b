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
from tests.guards.answers import ENDS, LEVEL, Answer, assert_agrees, quantile, symmetric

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
# Tiles of 3 × 3 sites. Those with x from 6 to 8 cross the strata.
TILES = (10 * (SITES["x"] // 3) + SITES["y"] // 3).to_numpy()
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


def df_of(squares):
    return min(len(squares) - 1, max(squares.sum() ** 2 / (squares**2).sum(), 2))


def kriging_weights(covariance, design, cross, target_design):
    system = np.block([[covariance, design], [design.T, np.zeros((design.shape[1],) * 2)]])
    return np.linalg.solve(system, np.r_[cross, target_design])[: len(design)]


def held_out(covariance, design, units):
    """The matrix that gives each site's residual, when its unit is kriged from all the others."""
    contrasts = np.eye(len(units))
    for unit in set(units):
        out, rest = units == unit, units != unit
        contrasts[np.ix_(out, rest)] = -kriging_weights(
            covariance[rest][:, rest], design[rest], covariance[rest][:, out], design[out].T
        ).T
    return contrasts


def on_log_scale(total, variance, floor, df=np.inf, level=LEVEL):
    factor = np.exp(quantile(df, level) * np.sqrt(np.log(1 + variance / total**2)))
    return Answer(total, np.sqrt(variance), max(total / factor, floor), total * factor)


def kriged(total, variances, floor, level=LEVEL):
    """The model's standard error, and the wider of its interval and the residuals'."""
    both = [
        on_log_scale(total, variance, floor, variance**2 / spread, level)
        for variance, spread in variances
    ]
    return both[0]._replace(lower=min(a.lower for a in both), upper=max(a.upper for a in both))


@cache
def kriging(
    detection=PERFECT, model="exponential", restricted=True, stratified=True, terms=(), tiles=False
):
    """A function from chosen sites to their total and its variance, with all strata in one system.

    The variance is the model's and then the residuals', each with Satterthwaite's Σ part² / df.
    """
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

    thinned, density = detection.mean[:, None] * design[FLOWN], COUNTS / AREAS[FLOWN]
    units = TILES[FLOWN] if tiles else np.arange(len(COUNTS))

    def variance_of(weights, target):
        return weights @ observed @ weights - 2 * weights @ cross @ target + target @ true @ target

    def of_stratum(rows, chosen):
        """The weights, each unit's weighted residual, and the sum of squares expected of those."""
        own, target, weights = rows[FLOWN], AREAS * chosen * rows, np.zeros(len(COUNTS))
        among = observed[own][:, own]
        weights[own] = kriging_weights(among, thinned[own], cross[own] @ target, target @ design)
        # An animal that was surely counted needs no prediction.
        predicting = (weights - target[FLOWN] * (detection is PERFECT))[own]
        members = np.unique(units)[:, None] == units[own]
        contrasts = (members * predicting) @ held_out(among, thinned[own], units[own])
        expected = np.trace(contrasts @ among @ contrasts.T)
        return weights, contrasts @ density[own], expected, members.any(axis=1)

    def predict(chosen):
        # Each stratum is kriged from its own counts. The variance then takes in all covariances.
        weights, errors, parts, dfs = 0, [], [], []
        for rows in (rows for rows in strata if (rows & chosen).any()):
            own, residuals, expected, present = of_stratum(rows, chosen)
            shared = (own * mean[FLOWN]) @ detection.covariance @ (own * mean[FLOWN])
            parts.append(variance_of(own, AREAS * chosen * rows) - shared)
            errors.append(residuals * np.sqrt(parts[-1] / expected))
            dfs.append([df_of(e[present] ** 2) for e in (of_stratum(rows, WHOLE)[1], residuals)])
            weights = weights + own
        variance, squares = variance_of(weights, AREAS * chosen), np.square(errors).sum(axis=1)
        model_dfs, residual_dfs = np.transpose(dfs)
        return weights @ density, [
            (variance, (np.square(parts) / model_dfs).sum()),
            (variance - sum(parts) + squares.sum(), (squares**2 / residual_dfs).sum()),
        ]

    return predict


def divided(total, variances, probability, inverse_mean, inverse_variance):
    """Goodman's variance of a product, and that of which animals were seen."""
    factor, binomial = inverse_mean**2 + inverse_variance, (1 - probability) / probability**2
    rest = total * binomial - (inverse_mean * total) ** 2
    return total / probability, [
        (factor * (total**2 + variance) + rest, factor**2 * spread)
        for variance, spread in variances
    ]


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
        return symmetric(*expanded(detection, chosen), COUNTS @ chosen[FLOWN])
    moments = (kriging(detection, restricted=False) if method == "spedra" else kriging())(chosen)
    if method == "spedar":
        mean = detection.mean.mean()
        moments = divided(*moments, mean, 1 / mean, detection.covariance.mean() / mean**4)
    return kriged(*moments, COUNTS @ chosen[FLOWN])


def survey(sites=SITES, **reading):
    return grid.read(sites, "count", **{"area": "area", "strata": "zone", **reading})


@pytest.fixture(scope="module")
def with_trials():
    return grid.fit(survey(trials=TRIALS), detection_covariates="cover", detection_variance="delta")


@pytest.mark.parametrize("model", CORRELATIONS)
def test_block_kriging_on_a_covariate_matches_dense_matrices(model):
    estimate = grid.fit(survey(strata=None), "willow", covariance=model).estimate(LEVEL)
    moments = kriging(model=model, stratified=False, terms=("willow",))(WHOLE)
    assert_agrees(estimate, kriged(*moments, COUNTS.sum()), SEARCHED)


def test_the_likelihood_and_the_level_are_those_asked_for():
    estimate = grid.fit(survey(), likelihood="ml").estimate(0.99)
    moments = kriging(restricted=False)(WHOLE)
    assert_agrees(estimate, kriged(*moments, COUNTS.sum(), level=0.99), SEARCHED)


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
        expected = kriged(*divided(*kriging()(WHOLE), probability, *moments), COUNTS.sum())
    # Four Monte Carlo errors of a standard deviation.
    assert_agrees(estimate, expected, 4 / np.sqrt(2 * samples))


@pytest.mark.parametrize("method", ["spedra", "spedar", "srs"])
def test_a_census_with_known_detection_has_only_the_binomial_variance(method):
    sites = SITES[FLOWN].assign(area=1.0)
    fit = grid.fit(survey(sites, strata=None), covariance="none", detection=0.7)
    interval = symmetric if method == "srs" else on_log_scale
    expected = interval(COUNTS.sum() / 0.7, COUNTS.sum() * 0.3 / 0.7**2, COUNTS.sum())
    # SPEDRA's mean is the maximum of a likelihood whose variance depends on it too.
    assert_agrees(fit.estimate(LEVEL, method), expected, SEARCHED if method == "spedra" else EXACT)


@pytest.mark.parametrize("chosen", [WHOLE, SOUTH], ids=["whole", "subarea"])
def test_kriging_holds_out_whole_groups(chosen):
    fit = grid.fit(survey(SITES.assign(tile=TILES, part=~chosen), strata=None, group="tile"))
    moments = kriging(stratified=False, tiles=True)(chosen)
    row = fit.estimate_by("part", LEVEL, "fpbk").iloc[0]
    assert_agrees(row, kriged(*moments, COUNTS @ chosen[FLOWN]), SEARCHED)
    sandwich = fit.estimate(method="fpbk").details["sandwich_se"]
    assert chosen is SOUTH or sandwich**2 == pytest.approx(moments[1][1][0], rel=SEARCHED)


def blocks(counts, **reading):
    """25 of 100 blocks of 2 × 2 sites, spread so evenly that all have one weight."""
    x, y = np.indices((20, 20)).reshape(2, -1)
    flown = np.isin(x % 4, [1, 2]) & np.isin(y % 4, [1, 2])
    sites = pd.DataFrame({"x": x, "y": y, "count": np.nan, "block": 5 * (x // 4) + y // 4})
    sites.loc[flown, "count"] = counts
    # Each block has two sites in each zone.
    sites["zone"] = (x + y) % 2
    by_block = sites[flown].groupby("block")["count"].sum().to_numpy()
    return grid.read(sites, "count", group="block", **reading), by_block


PATCHY = np.tile(np.repeat([1, 9, 0, 22, 3], 2), 10) + np.arange(100) % 3


@pytest.mark.parametrize("strata", [None, "zone"], ids=["alone", "crossing"])
@pytest.mark.parametrize("probability", [1, 0.7])
def test_blocks_are_a_cluster_sample(strata, probability):
    read, sums = blocks(PATCHY, strata=strata)
    fit, cv = grid.fit(read, detection=probability, detection_se=0.05 * probability), 0.05
    total, sampling = (
        4 * sums.sum() / probability,
        100 * 75 * np.var(sums / probability, ddof=1) / 25,
    )
    variance = sampling + total * (1 / probability - 1) + (cv * total) ** 2
    df = 24 * (variance / (variance - (cv * total) ** 2)) ** 2
    assert_agrees(fit.estimate(LEVEL, "srs"), symmetric(total, variance, sums.sum(), df), EXACT)
    expected = on_log_scale(total, variance, sums.sum(), df)
    assert_agrees(fit.estimate(LEVEL, "plain"), expected, EXACT)


@pytest.mark.parametrize(("count", "animals"), [(2, 200), (0, 1)])
def test_blocks_that_are_alike_have_the_poisson_variance(count, animals):
    estimate = grid.fit(blocks(count)[0]).estimate(LEVEL, "plain")
    assert estimate.se**2 == pytest.approx(4 * 3 * animals, rel=EXACT)


def few_sites(counts):
    sites = SITES[:20].assign(area=1.0, count=np.r_[counts, np.full(20 - len(counts), np.nan)])
    return grid.fit(survey(sites, strata=None)).estimate(LEVEL)


@pytest.mark.parametrize(
    "counts", [[0, 0, 9, 0, 1], [4, 4, 5, 4, 4], [0, 0, 9, 0, 0]], ids=["clumped", "even", "lone"]
)
def test_a_few_sites_are_a_random_sample_with_at_least_the_poisson_variance(counts):
    variance = 20**2 * (1 - 5 / 20) * max(np.var(counts, ddof=1), np.mean(counts)) / 5
    df = df_of((counts - np.mean(counts)) ** 2)
    assert_agrees(
        few_sites(counts), on_log_scale(4 * sum(counts), variance, sum(counts), df), EXACT
    )


def test_with_none_seen_the_error_is_exponential_and_that_of_one_animal():
    se = np.sqrt(20**2 * (1 - 5 / 20) * np.var([1, 0, 0, 0, 0], ddof=1) / 5)
    assert_agrees(few_sites([0] * 5), Answer(0, se, 0, stats.expon.ppf(ENDS[1], scale=se)), EXACT)
