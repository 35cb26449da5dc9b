"""Plot totals against a statsmodels GLM, and the variances of docs/plots.md in dense matrices."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pytest
import shapely
from scipy import stats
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
            "robust": self.terms.sum() / poisson,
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
            freedom = 3 * variance**2 / (self.terms @ self.terms)
            variance += self.between_plots()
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


def test_herds_that_reach_into_the_next_plot_add_their_covariance():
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
    assert_agrees(estimate, reference.answer("robust"), QUADRATURE)
