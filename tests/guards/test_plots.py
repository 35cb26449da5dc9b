"""Plot totals against a statsmodels GLM, and the variances of docs/plots.md in dense matrices."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pytest
import shapely
from scipy import stats
from scipy.optimize import minimize
from scipy.spatial.distance import cdist
from scipy.special import erf
from statsmodels.genmod.families import Poisson
from statsmodels.genmod.generalized_linear_model import GLM

from estimators import plots
from tests.guards.answers import ENDS, LEVEL, Answer, assert_agrees, quantile, symmetric

SIDE = 64
REGION = shapely.box(0, 0, SIDE, SIDE)
METHODS = ["robust", "none", "OD", "WR", "TG", "TL", "TL-printed"]
EXACT = 1e-6
QUADRATURE = 2e-3
"""wildtally's cells are 1 across. The midpoint rule errs by (1/ρ)²/6 on a kernel, and ρ ≥ 10."""


def hill(points):
    return 0.6 + 3 * np.exp(-((points - [40, 26]) ** 2).sum(axis=-1) / 18**2)


def centres(shapes):
    return shapely.get_coordinates(shapely.centroid(shapes))


def scattered():
    """Plots of two sizes, far apart. Their corners are whole numbers, like those of all plots here."""
    x, y = 5 * np.indices((13, 13)).reshape(2, -1) + 1
    return shapely.box(x, y, x + 2, y + 1 + (x + y) % 2)


def survey_of(shapes, counts, **reading):
    return plots.read(gpd.GeoDataFrame({"count": counts}, geometry=shapes), REGION, **reading)


def thomas_covariance(gaps, spread):
    """Of counts in unit squares whose centres are `gaps` apart, for herds of size 1 at density 1."""

    def antiderivative(x):
        z = x / (2 * spread)
        return x * erf(z) / 2 + spread / np.sqrt(np.pi) * np.exp(-(z**2))

    second_difference = (
        antiderivative(gaps + 1) - 2 * antiderivative(gaps) + antiderivative(gaps - 1)
    )
    return second_difference.prod(axis=-1)


@dataclass
class Reference:
    """The Poisson regression on given basis functions, and its prediction for a part of the region."""

    shapes: np.ndarray
    counts: np.ndarray
    basis: object
    part: shapely.Geometry = REGION

    def __post_init__(self):
        areas = shapely.area(self.shapes)
        self.design = self.basis(centres(self.shapes))
        glm = GLM(self.counts, self.design, Poisson(), exposure=areas).fit(tol=1e-12)
        self.fitted, self.covariance = glm.mu, glm.cov_params()
        self.squares = (self.counts - self.fitted) ** 2

        # Two-point Gauss rules on the unit squares that lie in the part and in no plot.
        cells = np.indices((SIDE, SIDE)).reshape(2, -1).T + 0.5
        unsampled = self.part.difference(shapely.union_all(self.shapes))
        cells = cells[shapely.contains_xy(unsampled, *cells.T)]
        offsets = np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]]) / np.sqrt(12)
        nodes = self.basis((cells[:, None] + offsets).reshape(-1, 2))
        animals = np.exp(nodes @ glm.params) / 4
        self.unseen, self.gradient = animals.sum(), animals @ nodes

        # The animals of a plot that the border cuts fall on either side of it binomially.
        self.inside = shapely.area(shapely.intersection(self.shapes, self.part)) / areas
        self.seen = self.inside @ self.counts
        self.process = self.unseen + self.counts @ (self.inside * (1 - self.inside))
        self.parameters = self.gradient @ self.covariance @ self.gradient

        self.influence = self.design @ self.covariance @ self.gradient
        self.errors = self.squares / (1 - glm.get_influence().hat_matrix_diag)
        self.pooled = max(1, self.errors.sum() / self.fitted.sum())
        self.terms = (self.influence**2 + self.process / self.fitted.sum()) * self.errors

    def variance(self, method, trim):
        poisson, (number, coefficients) = self.process + self.parameters, self.design.shape
        kept = np.argsort(self.fitted)[int(number * trim) :]
        pearson, weights = self.squares / self.fitted, np.sqrt(self.fitted)
        trimmed = max(1, pearson[kept].sum() / (len(kept) - coefficients))
        if method == "TL":
            mean_factor = (trimmed * len(kept) + number - len(kept)) / number
            return trimmed * self.process + mean_factor * self.parameters
        if method == "TL-printed":
            information = self.design[kept].T * self.fitted[kept] @ self.design[kept]
            parameters = self.gradient @ np.linalg.solve(information, self.gradient)
            return trimmed * (self.process + parameters)
        factor = {
            "none": 1,
            "OD": pearson.sum() / (number - coefficients),
            "WR": (weights * self.fitted) @ self.squares / (weights @ self.fitted**2),
            "TG": trimmed,
            "robust": max(self.terms.sum() / poisson, self.pooled),
        }[method]
        return max(1, factor) * poisson

    def between_plots(self):
        """What Thomas herds add by reaching out of their plots, each taken as a square of mean size."""
        places = centres(self.shapes) / np.sqrt(shapely.area(self.shapes).mean())
        gaps, residuals = places[:, None] - places, self.counts - self.fitted
        means = np.sqrt(np.outer(self.fitted, self.fitted))
        # Weighted least squares on the products of residuals, over the spreads that wildtally allows.
        candidates = []
        for spread in np.geomspace(0.05, 2, 24):
            size = (self.pooled - 1) / thomas_covariance(np.zeros(2), spread)
            shared = size * thomas_covariance(gaps, spread) * (1 - np.eye(len(gaps)))
            # Between far plots that is rounding error, which must not choose among equal fits.
            covariance = means * np.where(shared > 1e-6, shared, 0)
            misfit = ((np.outer(residuals, residuals) - covariance) ** 2 / means).sum()
            candidates.append((misfit, size, covariance))
        _, size, covariance = min(candidates, key=lambda candidate: candidate[0])

        # A count covaries with all animals by (1 + size) times its mean. What neither its own variance
        # nor the other plots take up is its covariance with the unsampled ground.
        outside, influence = 1 + size - self.pooled, self.influence
        with_unsampled = self.inside * (outside * self.fitted - covariance.sum(axis=1))
        added = influence @ covariance @ influence - 2 * influence @ with_unsampled
        return max(0, added + outside * self.unseen - with_unsampled.sum())

    def answer(self, method, trim=0.75, level=LEVEL):
        variance, freedom = self.variance(method, trim), np.inf
        if method == "robust":
            sandwich = self.terms.sum()
            freedom = (
                3 * max(sandwich, self.variance("none", trim)) ** 2 / (self.terms @ self.terms)
            )
            variance = max(variance, sandwich + self.between_plots())
        total, se = self.seen + self.unseen, np.sqrt(variance)
        ratio = np.exp(quantile(freedom, level) * se / total)
        return Answer(total, se, max(total / ratio, self.seen), total * ratio)


def constant(points):
    return np.ones((len(points), 1))


def fitted_surface(shapes, counts):
    """The fit, and its basis functions. Knots and ranges are settings of the model, not results."""
    fit = plots.fit(survey_of(shapes, counts), 2, 3, coarse_range=35, fine_range=20)
    knots = fit.knots()
    ranges = np.where(knots["scale"] == "coarse", 35, 20)

    def basis(points):
        distances = cdist(points, shapely.get_coordinates(knots.geometry))
        return np.hstack([constant(points), np.exp(-((distances / ranges) ** 2))])

    return fit, basis


def fitted_constant(shapes, counts, **reading):
    return plots.fit(survey_of(shapes, counts, **reading), 0, 0)


@pytest.fixture(scope="module")
def clustered():
    """Negative binomial counts, so that each method has a factor of its own, well above 1."""
    shapes, rng = scattered(), np.random.default_rng(1)
    means = hill(centres(shapes)) * shapely.area(shapes)
    counts = rng.poisson(means * rng.gamma(2, 1 / 2, len(shapes)))
    fit, basis = fitted_surface(shapes, counts)
    return fit, Reference(shapes, counts, basis)


@pytest.mark.parametrize("method", METHODS)
def test_each_overdispersion_method_follows_its_formula(clustered, method):
    fit, reference = clustered
    estimate = fit.estimate(LEVEL, method, trim=0.4)
    assert_agrees(estimate, reference.answer(method, 0.4), QUADRATURE)


def test_the_level_and_the_trim_are_those_asked_for(clustered):
    fit, reference = clustered
    assert_agrees(fit.estimate(0.99, "TG", 0.75), reference.answer("TG", 0.75, 0.99), QUADRATURE)


@pytest.mark.parametrize("method", METHODS)
def test_a_subarea_shares_out_the_plots_that_its_border_cuts(clustered, method):
    fit, whole = clustered
    strip = shapely.box(32, 0, 37, SIDE)
    reference = Reference(whole.shapes, whole.counts, whole.basis, strip)
    row = fit.estimate_in(gpd.GeoSeries([strip]), LEVEL, method, 0.4).iloc[0]
    assert_agrees(row, reference.answer(method, 0.4), QUADRATURE)


def test_the_design_based_total_is_the_ratio_estimator(clustered):
    fit, reference = clustered
    counts, areas, number = reference.counts, shapely.area(reference.shapes), len(reference.counts)
    density, fraction = counts.sum() / areas.sum(), areas.sum() / REGION.area
    variance = (1 - fraction) * number * np.var(counts - density * areas, ddof=1) / fraction**2
    answer = symmetric(density * REGION.area, variance, counts.sum(), number - 1)
    assert_agrees(fit.estimate(LEVEL).design_based, answer, EXACT)


@pytest.mark.parametrize("method", METHODS)
def test_counts_more_even_than_poisson_get_the_poisson_variance(method):
    shapes = scattered()
    counts = 2 * shapely.area(shapes).astype(int) + np.arange(len(shapes)) % 2
    fraction = shapely.area(shapes).sum() / REGION.area
    estimate = fitted_constant(shapes, counts).estimate(LEVEL, method, trim=0)
    assert estimate.total == pytest.approx(counts.sum() / fraction, rel=EXACT)
    assert estimate.se**2 == pytest.approx(counts.sum() * (1 - fraction) / fraction**2, rel=EXACT)


def test_an_interval_never_starts_below_the_animals_seen():
    x, y = 8 * np.indices((8, 8)).reshape(2, -1)[:, 8:]
    shapes = shapely.box(x, y, x + 8, y + 8)
    counts = np.bincount([3, 17, 30, 41, 50], minlength=len(shapes))
    estimate = fitted_constant(shapes, counts).estimate(LEVEL, "none")
    answer = Reference(shapes, counts, constant).answer("none")
    assert answer.lower == estimate.design_based.lower == 5
    assert_agrees(estimate, answer, EXACT)


def test_with_none_seen_the_upper_end_is_the_total_that_the_plots_would_rarely_miss():
    shapes = scattered()
    fraction = shapely.area(shapes).sum() / REGION.area
    estimate = fitted_constant(shapes, np.zeros(len(shapes), int)).estimate(LEVEL)
    # Under Jeffreys' prior on density, the unseen animals are negative binomial.
    se, upper = stats.nbinom(0.5, fraction).std(), np.log(ENDS[0]) / np.log(1 - fraction)
    assert_agrees(estimate, Answer(0, se, 0, upper), EXACT)


def test_a_subarea_that_contradicts_the_map_takes_in_what_its_own_plots_imply():
    shapes, rng = scattered(), np.random.default_rng(2)
    west, east = shapely.box(0, 0, 20, SIDE), shapely.box(20, 0, SIDE, SIDE)
    areas = shapely.area(shapes)
    counts = rng.poisson(areas * np.where(centres(shapes)[:, 0] < 20, 4, 1))
    rows = fitted_constant(shapes, counts).estimate_in(gpd.GeoSeries([west, east]), LEVEL, "none")
    for place, part in enumerate([west, east]):
        reference = Reference(shapes, counts, constant, part)
        smooth, fraction = reference.answer("none"), reference.inside @ areas / part.area
        variance = reference.pooled * reference.seen * (1 - fraction) / fraction**2
        own = symmetric(reference.seen / fraction, variance, reference.seen)
        answer = Answer(
            smooth.total,
            np.hypot(smooth.se, own.total - smooth.total),
            min(smooth.lower, own.lower),
            max(smooth.upper, own.upper),
        )
        assert_agrees(rows.iloc[place], answer, EXACT)


def test_animals_counted_in_two_plots_count_once_and_add_the_variance_of_their_number():
    x, y = 8 * np.indices((8, 8)).reshape(2, -1)
    shapes = np.r_[shapely.box(x, y, x + 5, y + 7), shapely.box(x + 2, y, x + 7, y + 7)]
    counts = np.random.default_rng(3).poisson(20, len(shapes))
    estimate = fitted_constant(shapes, counts, overlap="twice").estimate(LEVEL, "none")
    # Each pair covers 49 of its square's 64, so its 70 of plots get a weight of 0.7. That takes an
    # animal in the overlap as 1.4, and any other as 0.7.
    density, expansion = counts.sum() / 70, 15 / 49
    seen, in_overlaps = 49 * density, density * (21 * 0.4**2 + 28 * 0.3**2)
    variance = seen * expansion + seen * expansion**2 + in_overlaps
    assert estimate.total == pytest.approx(seen * (1 + expansion), rel=EXACT)
    assert estimate.se**2 == pytest.approx(variance, rel=EXACT)


def test_lines_add_the_herds_that_reach_into_the_next_plot_and_what_lies_between_them():
    rng, (line, step) = np.random.default_rng(4), np.indices((4, 32)).reshape(2, -1)
    shapes = shapely.box(16 * line + 7, 2 * step, 16 * line + 9, 2 * step + 2)
    # Herds that are long from north to south, so that they span the plots of a flight line.
    herds = rng.uniform(-5, SIDE + 5, (400, 2))
    animals = herds.repeat(rng.poisson(25, len(herds)), axis=0)
    animals += rng.normal(0, [0.3, 1.2], animals.shape)
    counts = shapely.contains_xy(shapes[:, None], *animals.T).sum(axis=1)
    reference = Reference(shapes, counts, constant)
    assert reference.between_plots() > 0.1 * reference.terms.sum()
    estimate = fitted_constant(shapes, counts).estimate(LEVEL)
    of_plots = reference.answer("robust")
    # Matheron's variance of even lines is a 24th of their squared second differences, less the noise.
    expanded = np.pad(7 * np.bincount(line, counts), 2)
    between_lines = (np.diff(expanded, 2) ** 2).sum() / 24 - of_plots.se**2 / 4
    answer = log_symmetric(of_plots.total, of_plots.se**2 + between_lines, 3)
    assert_agrees(estimate, answer, QUADRATURE)


def log_symmetric(total, variance, freedom):
    ratio = np.exp(quantile(freedom) * np.sqrt(variance) / total)
    return Answer(total, np.sqrt(variance), total / ratio, total * ratio)


def test_even_counts_where_plots_weigh_most_do_not_lower_the_variance_under_the_pooled_one():
    shapes = scattered()
    x = centres(shapes)[:, 0]
    herds = np.random.default_rng(5).gamma(0.5, 2, len(shapes))
    counts = np.rint(3 * shapely.area(shapes) * np.where(x < 40, herds, 1))
    fit, basis = fitted_surface(shapes, counts)
    east = shapely.box(49, 0, SIDE, SIDE)
    reference = Reference(shapes, counts, basis, east)
    pooled = reference.pooled * reference.variance("none", 0)
    assert reference.terms.sum() + reference.between_plots() < 0.7 * pooled
    assert fit.estimate_in(gpd.GeoSeries([east])).se.item() ** 2 == pytest.approx(
        pooled, QUADRATURE
    )


def test_blocks_are_the_units_of_the_plain_design_based_and_robust_variances():
    block_x, block_y, x, y = np.indices((4, 4, 3, 3)).reshape(4, -1)
    x, y, block = 16 * block_x + 2 * x + 5, 16 * block_y + 2 * y + 5, 4 * block_x + block_y
    rng = np.random.default_rng(6)
    counts = rng.poisson(rng.gamma(2, 3, 16)[block])
    fit = plots.fit(survey_of(shapely.box(x, y, x + 2, y + 2), counts))
    fraction, by_block = 36 / 16**2, np.bincount(block, counts)
    total, variance = (
        counts.sum() / fraction,
        (1 - fraction) * 16 * by_block.var(ddof=1) / fraction**2,
    )
    estimate, robust = fit.estimate(LEVEL), fit.estimate(LEVEL, "robust")
    assert estimate.method == "plain"
    assert_agrees(estimate, log_symmetric(total, variance, 15), EXACT)
    assert_agrees(estimate.design_based, symmetric(total, variance, counts.sum(), 15), EXACT)
    assert_agrees(
        robust, log_symmetric(robust.total, variance * (robust.total / total) ** 2, 15), EXACT
    )


def test_under_uneven_effort_the_plain_total_is_hajeks_and_its_gap_joins_the_robust_variance():
    x, y = np.array([[2, 4, 10, 12, 18, 20, 40, 54], [8, 44, 26, 58, 4, 38, 18, 48]])
    shapes, counts = shapely.box(x, y, x + 2, y + 2), np.array([3, 9, 0, 14, 6, 2, 40, 25])
    # The total is linear in the counts, so one animal in a plot shows that plot's weight.
    weights = np.array(
        [fitted_constant(shapes, one).estimate(method="plain").total for one in np.eye(8)]
    )
    assert weights.sum() * 4 == pytest.approx(REGION.area)
    assert weights[-2:].min() > 1.5 * weights[:-2].max()
    residuals = counts - np.average(counts, weights=weights)
    variance = (weights * (weights - 1) / (1 - weights / weights.sum())) @ residuals**2
    fit, even = (
        fitted_constant(shapes, counts),
        Reference(shapes, counts, constant).answer("robust"),
    )
    assert_agrees(fit.estimate(LEVEL, "plain"), log_symmetric(weights @ counts, variance, 7), EXACT)
    gap = weights @ counts - even.total
    assert fit.estimate(method="robust").se ** 2 == pytest.approx(even.se**2 + gap**2, QUADRATURE)
    assert fit.methods[0] == ("plain" if abs(gap) > even.se else "robust")


def test_the_intensity_is_integrated_over_long_plots():
    x, y = (np.indices((8, 2)) * [[[8]], [[32]]]).reshape(2, -1)
    shapes = shapely.box(x + 3, y, x + 5, y + 32)
    cells = np.indices((SIDE, SIDE)).reshape(2, -1).T + 0.5
    in_plot = shapely.contains_xy(shapes[:, None], *cells.T)
    counts = np.random.default_rng(7).poisson(in_plot @ hill(cells) ** 2)
    fit, basis = fitted_surface(shapes, counts)
    design, ridge = basis(cells), np.r_[0, np.full(5, 0.01)]

    def loss(coefficients):
        means = in_plot @ np.exp(design @ coefficients)
        return means.sum() - counts @ np.log(means) + ridge @ coefficients**2 / 2

    density = np.exp(design @ minimize(loss, np.zeros(6), tol=1e-9).x)
    slopes, unseen = (in_plot * density) @ design, ~in_plot.any(axis=0) * density
    information = slopes.T / (in_plot @ density) @ slopes + np.diag(ridge)
    variance = unseen.sum() + unseen @ design @ np.linalg.solve(information, unseen @ design)
    answer = log_symmetric(counts.sum() + unseen.sum(), variance, np.inf)
    assert_agrees(fit.estimate(LEVEL, "none"), answer, QUADRATURE)
