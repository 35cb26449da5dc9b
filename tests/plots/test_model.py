"""The fit and its variances against statsmodels and against the paper's formulas, written out."""

import numpy as np
import pytest
import shapely
import statsmodels.api as sm
from scipy import stats
from scipy.spatial.distance import cdist, pdist

from estimators import InputError, plots
from tests.plots import made_up


@pytest.fixture(scope="module")
def fit():
    """Unequal plots, with counts that scatter well beyond chance."""
    rng = np.random.default_rng(3)
    shapes = made_up.lattice(side=rng.uniform(2, 4, 256))
    mean = (0.15 + made_up.hill(*made_up.centres(shapes).T)) * shapely.area(shapes)
    return plots.fit(made_up.survey(shapes, rng.poisson(rng.gamma(mean / 2, 2))), 3, 6)


class Reference:
    """A statsmodels GLM on the fit's own knots, integrated on a plain fine grid."""

    def __init__(self, fit, **ranges):
        details, knots, shapes = fit.estimate().details, fit.knots(), fit.survey.plots.geometry
        self._knots = shapely.get_coordinates(knots.geometry)
        self._ranges = np.array(
            [{**details, **ranges}[f"{scale}_range"] for scale in knots["scale"]]
        )
        self.counts = fit.survey.plots["count"].to_numpy()
        self.design = self.basis(made_up.centres(shapes))
        self.model = sm.GLM(self.counts, self.design, sm.families.Poisson(), exposure=shapes.area)
        self.glm = self.model.fit()
        self.fitted = np.asarray(self.glm.fittedvalues)
        self._unsampled = made_up.SQUARE.difference(shapes.union_all())

    def basis(self, points):
        return sm.add_constant(np.exp(-((cdist(points, self._knots) / self._ranges) ** 2)))

    def gradient(self):
        points = 100 * stats.qmc.Sobol(2, seed=1).random(2**17)
        shapely.prepare(self._unsampled)
        design = self.basis(points[shapely.contains_xy(self._unsampled, *points.T)])
        return (
            np.exp(design @ np.asarray(self.glm.params))
            @ design
            * self._unsampled.area
            / len(design)
        )


@pytest.fixture(scope="module")
def reference(fit):
    return Reference(fit)


def test_fitted_values_agree_with_a_statsmodels_glm(fit, reference):
    residuals = fit.residuals()
    np.testing.assert_allclose(residuals["fitted"], reference.fitted, rtol=1e-3)
    np.testing.assert_allclose(residuals["pearson"], reference.glm.resid_pearson, atol=2e-3)


def test_the_total_is_those_seen_plus_the_integral_over_the_rest(fit, reference):
    expected = reference.counts.sum() + reference.gradient()[0]
    assert fit.estimate().total == pytest.approx(expected, rel=5e-4)


@pytest.mark.parametrize("method", ["none", "OD", "WR", "TG", "TL", "TL-printed", "robust"])
def test_each_variance_is_its_formula(fit, reference, method):
    counts, fitted, design = reference.counts, reference.fitted, reference.design
    gradient, covariance = reference.gradient(), np.asarray(reference.glm.cov_params())
    unseen, parameters = gradient[0], gradient @ covariance @ gradient
    kept = np.argsort(fitted)[128:]
    squared = (counts - fitted) ** 2
    trimmed = (squared / fitted)[kept].sum() / (128 - design.shape[1])
    slope = sm.WLS(squared, fitted, weights=np.sqrt(fitted)).fit().params[0]
    kept_covariance = np.linalg.inv(design[kept].T * fitted[kept] @ design[kept])
    errors = squared / (1 - reference.glm.get_hat_matrix_diag())
    variance = {
        "none": unseen + parameters,
        "OD": reference.glm.pearson_chi2 / reference.glm.df_resid * (unseen + parameters),
        "WR": slope * (unseen + parameters),
        "TG": trimmed * (unseen + parameters),
        "TL": trimmed * unseen + (trimmed + 1) / 2 * parameters,
        "TL-printed": trimmed * (unseen + gradient @ kept_covariance @ gradient),
        # These plots lie too far apart to share herds, which leaves the plain sandwich.
        "robust": errors.sum() / fitted.sum() * unseen
        + (design @ covariance @ gradient) ** 2 @ errors,
    }[method]
    assert fit.estimate(overdispersion=method, trim=0.5).se == pytest.approx(
        variance**0.5, rel=3e-3
    )


def test_no_other_ranges_within_the_bounds_fit_better(fit, reference):
    knots = fit.knots()
    coarse, fine = (
        pdist(shapely.get_coordinates(knots[knots["scale"] == scale].geometry)).min()
        for scale in ("coarse", "fine")
    )
    details = fit.estimate().details
    assert fine / 2 - 1e-9 <= details["fine_range"] <= 3 * fine + 1e-9
    assert details["fine_range"] - 1e-9 <= details["coarse_range"] <= 3 * coarse + 1e-9
    for near in ((0.95, 1), (1.05, 1), (1, 0.95), (1, 1.05)):
        ranges = np.multiply(near, [details["coarse_range"], details["fine_range"]])
        if fine / 2 <= ranges[1] <= min(3 * fine, ranges[0]) and ranges[0] <= 3 * coarse:
            other = Reference(fit, coarse_range=ranges[0], fine_range=ranges[1])
            assert other.glm.llf <= reference.glm.llf + 0.01


def test_the_interval_is_symmetric_on_the_log_scale(fit):
    estimate = fit.estimate(0.95, "WR")
    ratio = np.exp(1.959964 * estimate.se / estimate.total)
    assert (estimate.lower, estimate.upper) == pytest.approx(
        (estimate.total / ratio, estimate.total * ratio)
    )


def test_the_design_based_estimate_is_the_textbook_one():
    survey = made_up.survey()
    counts, frame = survey.plots["count"], 100**2 / 9
    simple = plots.fit(survey).estimate().design_based
    assert simple.total == pytest.approx(frame * counts.mean())
    assert simple.se == pytest.approx(frame * np.sqrt((1 - 256 / frame) * counts.var() / 256))


def test_fine_knots_lie_in_the_hull_of_plots_with_animals():
    shapes = made_up.lattice()
    x, y = made_up.centres(shapes).T
    counts = made_up.hill_counts(shapes) * (x > 50) * (y < 60)
    knots = plots.fit(made_up.survey(shapes, counts), 4, 8).knots()
    hull = shapely.MultiPoint(np.column_stack([x, y])[counts > 0]).convex_hull
    assert knots[knots["scale"] == "fine"].within(hull).tolist() == [True] * 8
    quarters = np.sort(shapely.get_coordinates(knots[knots["scale"] == "coarse"].geometry), axis=0)
    np.testing.assert_allclose(quarters, [[25, 25], [25, 25], [75, 75], [75, 75]], atol=1.5)


def test_its_own_knots_and_ranges_repeat_a_fit(fit):
    details = fit.estimate().details
    ranges = {name: details[name] for name in ("coarse_range", "fine_range")}
    again = plots.fit(fit.survey, knots=fit.knots(), **ranges)
    assert again.estimate().total == pytest.approx(fit.estimate().total, rel=1e-6)


def test_the_surface_holds_the_density_and_its_error(fit, reference):
    surface = fit.surface(40)
    design = reference.basis(np.stack(np.meshgrid(surface.x, surface.y), -1).reshape(-1, 2))
    density = np.exp(design @ np.asarray(reference.glm.params))
    np.testing.assert_allclose(surface.density.ravel(), density, rtol=2e-3)
    poisson = density * np.sqrt(
        (design @ np.asarray(reference.glm.cov_params()) * design).sum(axis=1)
    )
    # The counts were drawn with three times the Poisson variance.
    assert np.median(surface.se.ravel() / poisson) == pytest.approx(3**0.5, rel=0.15)


def test_subareas_that_tile_the_region_sum_to_its_total(fit):
    strips = [shapely.box(west, 0, east, 100) for west, east in ((0, 28), (28, 59), (59, 130))]
    parts = fit.estimate_in(made_up.layer(strips, 0, name=["west", "middle", "east"]))
    whole = fit.estimate()
    assert parts["name"].tolist() == ["west", "middle", "east"]
    assert parts["total"].sum() == pytest.approx(whole.total, rel=5e-4)
    assert parts["observed"].sum() == pytest.approx(whole.observed)
    assert parts["inside"].tolist() == pytest.approx([1, 1, 41 / 71])
    assert fit.estimate_in(made_up.SQUARE)["se"].item() == pytest.approx(whole.se, rel=1e-3)


def test_a_subarea_beyond_the_region_holds_nothing(fit):
    parts = fit.estimate_in(made_up.layer([made_up.SQUARE, shapely.box(200, 0, 300, 9)], 0))
    assert parts.loc[1, ["total", "se", "lower", "upper", "inside"]].tolist() == [0] * 5


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"coarse": -1}, "`coarse` must be a whole number"),
        ({"fine": 2.5}, "`fine` must be a whole number"),
        ({"fine_range": "2km"}, "unit of the coordinates is unknown"),
        ({"coarse_range": 1e9}, "out of all scale"),
        ({"covariates": "depth"}, "no column 'depth'"),
        ({"covariates": "__import__('os').getcwd()"}, "not understood"),
    ],
)
def test_impossible_settings_are_refused(fit, settings, words):
    with pytest.raises(InputError, match=words):
        plots.fit(fit.survey, **settings)


def test_a_level_given_as_a_percentage_is_refused_with_the_remedy(fit):
    with pytest.raises(InputError, match=r"For 90%, give 0\.9"):
        fit.estimate(level=90)


def test_results_print_as_words_and_cannot_be_changed(fit):
    assert "Plot survey of 256 plots" in repr(fit.survey)
    assert fit.estimate().sentence() in repr(fit)
    assert "<table>" in fit.estimate()._repr_html_()
    table = fit.survey.plots
    table["count"] = 0
    assert fit.survey.plots["count"].sum() == fit.estimate().observed
    with pytest.raises(AttributeError):
        fit.estimate().total = 0
