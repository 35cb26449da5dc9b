"""Repeat-visit totals against multinomial-Poisson likelihoods, and their exact posteriors."""

from itertools import product

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from scipy import stats
from scipy.spatial.distance import cdist
from scipy.special import expit

from estimators import visits
from tests.guards import posteriors
from tests.guards.answers import LEVEL, assert_agrees, symmetric
from tests.guards.posteriors import DRAWS, assert_within_monte_carlo_error

CELL = 1000.0
X, Y = np.indices((12, 10)).reshape(2, -1)
GRID = pd.DataFrame(
    {"x": CELL * X, "y": CELL * Y, "forest": np.sin(X / 2.3) * np.cos(Y / 1.7) + X / 6}
)
CORNER = (X >= 9) & (Y >= 7)
CORNER_OUTLINE = gpd.GeoSeries([shapely.box(8500, 6500, 11500, 9500)])
HISTORIES = ["100", "010", "001", "110", "101", "011", "111"]
EXACT = 1e-6
SEARCHED = 1e-3
"""Two searches for one maximum."""


def histories(points):
    visits_seen, p = np.array([history.count("1") for history in HISTORIES]), expit(points)
    return p**visits_seen * (1 - p) ** (3 - visits_seen)


def removal(points):
    return expit(points) * expit(-points) ** np.arange(3)


def two_observers(points):
    """The second parameter is half the difference between the observers' logits."""
    first, second = expit(points[..., 0] - points[..., 1]), expit(points[..., 0] + points[..., 1])
    return np.stack([first * (1 - second), (1 - first) * second, first * second], axis=-1)


def rings(points):
    """A half-normal, whose log scale is in units of the last break."""
    variance = np.exp(2 * points)
    return -2 * variance * np.diff(np.exp(-(np.linspace(0, 1, 4) ** 2) / (2 * variance)))


def bands(points):
    edges = np.linspace(0, 1, 4) / np.exp(points)
    return np.exp(points) * np.sqrt(2 * np.pi) * np.diff(stats.norm.cdf(edges))


CLASSES = ["near", "middle", "far"]
IN_CLASSES = {"protocol": "distance", "breaks": "0,30,60,90m", "site_area": "1km2"}
PROTOCOLS = {
    # The chance of each column, the columns, the prior's mean and SD, and how the survey is read.
    "histories": (histories, HISTORIES, [0], 2, {"protocol": "histories"}),
    "removal": (removal, ["pass1", "pass2", "pass3"], [0], 2, {"protocol": "removal"}),
    "double-observer": (
        two_observers,
        ["10", "01", "11"],
        [0, 0],
        2,
        {"protocol": "double-observer"},
    ),
    "rings": (rings, CLASSES, [np.log(0.5)], 1, {**IN_CLASSES, "distance_from": "point"}),
    "bands": (bands, CLASSES, [np.log(0.5)], 1, {**IN_CLASSES, "distance_from": "line"}),
}


class Study:
    """A simulated survey. Each column's count is Poisson, with abundance times its chance as mean."""

    def __init__(self, seed, cells, means, protocol="histories", detection=-0.7, routes=False):
        self.chances, columns, self.centre, self.sd, reading = PROTOCOLS[protocol]
        self.cells, self.rng = cells, np.random.default_rng(seed)
        sites, reached = GRID.iloc[cells].reset_index(drop=True), means[cells]
        self.terms = sites[["forest"]].to_numpy()
        if routes:
            sites["length"] = self.rng.uniform(1, 6, len(cells))
            reached = reached * np.exp(-0.8 / sites["length"].to_numpy())
            self.terms = np.column_stack([self.terms, 1 / sites["length"]])
            reading = {**reading, "route_length": "length"}
        truth = np.array([detection, 0.3][: len(self.centre)])
        sites[columns] = counts = self.rng.poisson(np.outer(reached, self.chances(truth)))
        self.seen, self.by_column = counts.sum(axis=1), counts.sum(axis=0)
        self.survey = visits.read(sites, GRID, counts=columns, crs="m", **reading)

    def probability(self, detection):
        return self.chances(detection).sum(axis=-1) + 1e-300

    def log_likelihood_of_detection(self, detection):
        """Given the numbers seen."""
        logs = np.log(self.chances(detection) + 1e-300) @ self.by_column
        return logs - self.seen.sum() * np.log(self.probability(detection))

    def probability_draws(self):
        """The intercept's prior is flat, so the numbers seen say nothing of detection."""

        def log_density(points):
            prior = -((points - self.centre) ** 2).sum(axis=-1) / (2 * self.sd**2)
            return self.log_likelihood_of_detection(points) + prior

        return self.probability(posteriors.sample(log_density, self.centre, self.rng))

    def without_field(self):
        """The animals expected in each cell and seen at each site: at the maximum, and as draws."""
        design = np.column_stack([np.ones(len(self.seen)), self.terms])

        def log_likelihood(points):
            logs = points @ design.T
            return logs @ self.seen - np.exp(logs).sum(axis=-1)

        def log_density(points):
            # Uncorrelated terms of variance 1 have an SD of 5 each.
            return log_likelihood(points) - (points @ design.T).var(axis=-1) / (2 * 5**2)

        def expected(points, probability):
            everywhere = np.exp(points[..., :1] + points[..., 1:2] * GRID["forest"].to_numpy())
            return (everywhere.T / probability).T, np.exp(points @ design.T)

        best = posteriors.maximum(log_likelihood, np.zeros(design.shape[1]))
        detection = posteriors.maximum(
            self.log_likelihood_of_detection, np.array(self.centre, float)
        )
        draws = posteriors.sample(log_density, best, self.rng)
        return expected(best, self.probability(detection)), expected(
            draws, self.probability_draws()
        )

    def seen_and_unseen(self, chosen, in_cells, seen_at_sites):
        return self.seen @ chosen[self.cells], in_cells @ chosen - seen_at_sites @ chosen[
            self.cells
        ]

    def realised(self, chosen, draws):
        seen, unseen = self.seen_and_unseen(chosen, *draws)
        return seen + self.rng.poisson(unseen)


def results(fit):
    """The estimates for the whole grid and for its corner, each with its cells."""
    corner = fit.estimate_in(CORNER_OUTLINE, LEVEL).iloc[0]
    return [(fit.estimate(LEVEL), np.ones(len(GRID), int)), (corner, 1 * CORNER)]


def assert_exact_without_field(study):
    fit, (best, draws) = visits.fit(study.survey, "forest", field=False), study.without_field()
    for result, chosen in results(fit):
        total = sum(study.seen_and_unseen(chosen, *best))
        assert result.total == pytest.approx(total, rel=SEARCHED)
        assert_within_monte_carlo_error(result, study.realised(chosen, draws), total)


SOME_CELLS = np.random.default_rng(0).permutation(len(GRID))[:40]
MEANS = np.exp(1.5 + 0.4 * GRID["forest"].to_numpy())


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_without_a_field_each_protocol_gives_the_maximum_and_the_exact_interval(protocol):
    detection = 0.0 if protocol == "removal" else -0.7
    assert_exact_without_field(Study(1, SOME_CELLS, MEANS, protocol, detection))


def test_the_error_of_the_route_correction_enters_the_total():
    assert_exact_without_field(Study(2, SOME_CELLS, 2 * MEANS, routes=True))


def test_with_every_cell_searched_the_animals_missed_are_still_poisson():
    assert_exact_without_field(Study(3, np.arange(len(GRID)), 4 * MEANS, detection=0.3))


def test_a_covariate_of_both_detection_and_abundance_carries_both_errors():
    rng, forest = np.random.default_rng(6), GRID["forest"].to_numpy()
    cells = np.flatnonzero(forest < np.median(forest))[:40]
    terms = (forest - forest[cells].mean()) / forest[cells].std()

    def chances(points):
        return histories((points[..., 2:3] + points[..., 3:] * terms[cells])[..., None])

    def abundance(points):
        return np.exp(points[..., :1] + points[..., 1:2] * terms)

    def log_likelihood(points):
        means = abundance(points)[..., cells, None] * chances(points)
        return (counts * np.log(means) - means).sum(axis=(-2, -1))

    def log_density(points):
        return log_likelihood(points) - points**2 @ [0, 5**-2, 2**-2, 2**-2] / 2

    def unseen(points):
        expected = abundance(points)
        return expected.sum(axis=-1) - (expected[..., cells] * chances(points).sum(-1)).sum(-1)

    truth = np.array([3, 0.1, -1, -0.3])
    counts = rng.poisson(abundance(truth)[cells, None] * chances(truth))
    sites = GRID.iloc[cells].assign(**dict(zip(HISTORIES, counts.T, strict=True)))
    fit = visits.fit(visits.read(sites, GRID, crs="m"), "forest", "forest", field=False)
    estimate, total = (
        fit.estimate(LEVEL),
        counts.sum() + unseen(posteriors.maximum(log_likelihood, truth)),
    )
    assert estimate.total == pytest.approx(total, rel=SEARCHED)
    totals = counts.sum() + rng.poisson(unseen(posteriors.sample(log_density, truth, rng)))
    assert_within_monte_carlo_error(estimate, totals, total)


def naive(study, level):
    sites, cells = len(study.seen), len(GRID)
    variance = cells**2 * (1 - sites / cells) * study.seen.var(ddof=1) / sites
    return symmetric(cells * study.seen.mean(), variance, 0, sites - 1, level)


def test_the_naive_count_is_the_mean_of_a_simple_random_sample():
    study = Study(4, SOME_CELLS, MEANS)
    fit, answer = visits.fit(study.survey, field=False), naive(study, 0.99)
    assert_agrees(fit.estimate(0.99, "srs"), answer, EXACT)
    assert_agrees(fit.estimate(0.99).design_based, answer, EXACT)


def test_the_naive_interval_never_starts_below_zero():
    means = np.full(len(GRID), 1e-9)
    means[SOME_CELLS[0]] = 60
    study = Study(4, SOME_CELLS, means)
    estimate = visits.fit(study.survey, field=False).estimate(LEVEL, "srs")
    assert_agrees(estimate, naive(study, LEVEL), EXACT)
    assert estimate.lower == 0


def log_reference_prior(distances, scale):
    """Of the log range, by theorem 2 of Berger, De Oliveira and Sansó (2001)."""
    correlation = np.exp(-distances / scale)
    inverse, ones = np.linalg.inv(correlation), np.ones((len(distances), 1))
    projection = inverse - inverse @ ones @ ones.T @ inverse / inverse.sum()
    w = correlation * distances / scale @ projection
    return np.log(np.trace(w @ w) - np.trace(w) ** 2 / (len(distances) - 1)) / 2


def with_field(study):
    """Draws of the animals expected in each cell and seen at each site, under a field and noise."""
    distances, cells, rng = cdist(*[GRID[["x", "y"]]] * 2), study.cells, study.rng
    others = np.setdiff1d(np.arange(len(GRID)), cells)
    among_sites = distances[np.ix_(cells, cells)]
    # The midpoint rule, over the ranges that the prior allows and all plausible deviations.
    extent = np.ptp(GRID[["x", "y"]].to_numpy()[cells], axis=0).max()
    scales = np.geomspace(CELL / 8, 3 * extent, 17)[1::2]
    deviations = np.geomspace(0.1, 2.5, 10)
    of_range = {scale: log_reference_prior(among_sites, scale) for scale in scales}
    of_sd = {sd: stats.gamma.logpdf(sd**-2, 0.1, scale=10) - 2 * np.log(sd) for sd in deviations}
    grid = list(product(scales, deviations, deviations))

    def covariance(distances, scale, field, noise):
        return field**2 * np.exp(-distances / scale) + noise**2 * (distances == 0)

    precisions = np.linalg.inv([covariance(among_sites, *point) for point in grid])
    log_priors = [of_range[scale] + of_sd[field] + of_sd[noise] for scale, field, noise in grid]
    index, level, at_sites = posteriors.latent_sample(
        precisions, log_priors, study.seen, np.ones(len(cells)), rng
    )
    effects = np.empty((DRAWS, len(GRID)))
    effects[:, cells] = at_sites
    for point in np.unique(index):
        matrix, draws = covariance(distances[others], *grid[point]), np.flatnonzero(index == point)
        kriging = matrix[:, cells] @ precisions[point]
        root = np.linalg.cholesky(matrix[:, others] - kriging @ matrix[:, cells].T)
        noise = rng.standard_normal((len(draws), len(others))) @ root.T
        effects[np.ix_(draws, others)] = at_sites[draws] @ kriging.T + noise
    rates = np.exp(level[:, None] + effects)
    return rates / study.probability_draws()[:, None], rates[:, cells]


@pytest.mark.parametrize(("field", "noise"), [(0.7, 0.1), (0, 0.5)], ids=["field", "noise"])
def test_unsearched_cells_are_as_uncertain_as_in_the_exact_posterior(field, noise):
    rng = np.random.default_rng(5)
    means = np.exp(3.5 + field * np.sin(X / 2) * np.cos(Y / 2.5) + rng.normal(0, noise, len(GRID)))
    study = Study(5, rng.permutation(np.flatnonzero(~CORNER))[:40], means, detection=0.3)
    draws = with_field(study)
    for result, chosen in results(visits.fit(study.survey)):
        assert_within_monte_carlo_error(result, study.realised(chosen, draws))
