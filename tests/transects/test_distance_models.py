"""Points, classes, left truncation and adjustments, against quadrature, closed forms and plain SciPy."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

from estimators import InputError, transects
from estimators.detection.adjustments import Adjustments
from estimators.detection.distance_fit import DetectionFit, posterior_draws
from estimators.detection.distances import Distances
from estimators.detection.key_functions import DetectionFunction
from estimators.transects.model.conventional import encounter_variance
from tests.transects.made_up import codes

PLAIN = np.zeros((1, 0))
UNITS = {"distance_unit": "m", "area_unit": "ha"}


def half_normal(distance, scale=20):
    return np.exp(-((distance / scale) ** 2) / 2)


def lines(distances, **reading):
    """Ten lines of 1 km in 500 ha, among which the sightings are dealt."""
    table = pd.DataFrame({"Sample.Label": np.arange(len(distances)) % 10, "distance": distances})
    return transects.read(table.assign(Effort=1, Area=500), effort_unit="km", **UNITS, **reading)


def seen_from_lines(number=600, chance=half_normal, seed=1):
    distance, luck = np.random.default_rng(seed).random((2, number))
    return (50 * distance)[luck < chance(50 * distance)]


def points(number, seed=1, chance=half_normal):
    """Birds at 40 a hectare, scattered over a square round each point, and seen on two visits."""
    rng = np.random.default_rng(seed)
    point = np.arange(number).repeat(rng.poisson(2 * 40, number))
    distance = np.hypot(*rng.uniform(-50, 50, (2, len(point))))
    seen = rng.random(len(point)) < chance(distance)
    table = pd.DataFrame({"Sample.Label": point[seen], "distance": distance[seen]})
    return transects.read(table.assign(Effort=2, Area=100), sampler="point", **UNITS)


@given(
    st.sampled_from(["half-normal", "hazard-rate"]), st.floats(0.05, 3), st.floats(0.4, 15),
    st.floats(0, 0.1), st.booleans(),
)  # fmt: skip
def test_the_closed_forms_are_the_curves_integrals(name, scale, shape, left, is_point):
    def seen(z):
        hazard = -np.expm1(-((z / scale) ** -shape))
        return (hazard if name == "hazard-rate" else half_normal(z, scale)) * (
            2 * z if is_point else 1
        )

    function = DetectionFunction(name, PLAIN, points=is_point, left=left)
    expected = integrate.quad(seen, max(left, 1e-12), 1, points=[np.clip(scale, 0.2, 0.9)])[0]
    parameters = np.log([scale, shape])[: function.size]
    assert function.mean_probability(parameters) == pytest.approx([expected], rel=1e-5)


def test_the_scale_round_points_has_its_closed_form_when_nothing_is_truncated():
    survey = points(20, chance=lambda r: half_normal(r, 10))
    distance = survey.sightings["distance"]
    found = transects.fit(survey, 200).estimate().details["detection"]
    scale = np.sqrt((distance**2).mean() / 2)
    assert found["parameters"]["scale"] == pytest.approx(scale, rel=1e-6)
    assert found["effective_distance"] == pytest.approx(np.sqrt(2) * scale, rel=1e-6)
    assert found["aic"] == pytest.approx(2 - 2 * stats.rayleigh.logpdf(distance, scale=scale).sum())


@pytest.mark.parametrize(
    "model",
    [
        {},
        {"left_truncation": 15},
        {"breaks": "0,10,20,35,50m"},
        {"breaks": [15, 25, 35, 50], "left_truncation": "15m"},
        {"detection": "uniform", "adjustments": "cosine:1,2"},
    ],
)
def test_points_recover_the_density_of_birds_placed_in_the_plane(model):
    estimate = transects.fit(points(1500), 50, **model).estimate()
    assert estimate.density.estimate == pytest.approx(40, rel=0.04)
    assert estimate.total == pytest.approx(100 * estimate.density.estimate)


def test_a_blind_strip_is_left_out_with_its_ground():
    distances = seen_from_lines(20_000)
    blind = lines(distances[distances > 8], sampler="line")
    estimate = transects.fit(blind, 50, left_truncation=8).estimate()
    assert estimate.density.estimate == pytest.approx(20_000 / 100, rel=0.03)
    assert not codes(estimate)


def test_classes_give_the_multinomial_maximum_and_pearsons_test():
    distances, breaks = seen_from_lines().round(), np.array([0, 10, 20, 30, 50])
    counts = pd.cut(distances, breaks, include_lowest=True).value_counts().to_numpy()

    def shares(scale):
        return np.diff(stats.truncnorm.cdf(breaks, 0, 50 / scale, scale=scale))

    best = optimize.minimize_scalar(lambda s: -counts @ np.log(shares(s)), bounds=(5, 100))
    test = stats.chisquare(counts, counts.sum() * shares(best.x), ddof=1)
    found = transects.fit(lines(distances), breaks="0,10,20,30,50").estimate().details["detection"]
    assert found["parameters"]["scale"] == pytest.approx(best.x, rel=1e-5)
    assert found["aic"] == pytest.approx(2 * best.fun + 2)
    assert [found["chi_square"], found["p_value"]] == pytest.approx(list(test), rel=1e-4)


def test_the_uniform_key_alone_is_a_strip_transect():
    distances = seen_from_lines()
    estimate = transects.fit(lines(distances), 20, "uniform").estimate()
    assert estimate.total == pytest.approx((distances <= 20).sum() / (10 * 4) * 500)
    assert estimate.details["detection"]["mean"] == pytest.approx(1)


def test_an_adjusted_curve_is_the_best_of_those_that_never_rise():
    """The sightings have a hump, so the constraint binds. The truth is a search over a fine lattice."""
    values = seen_from_lines(700, lambda z: np.exp(-(((z - 15) / 18) ** 2))) / 50
    function = DetectionFunction("uniform", PLAIN, Adjustments("cosine", (1, 2)))
    fit = DetectionFit(Distances(function, values, np.zeros(len(values), int)))
    first, second = (axis.ravel() for axis in np.mgrid[0:1.4:141j, -0.4:0.4:161j])
    falling = (np.abs(second) <= first / 4 + 1e-12) & (1 - first + second >= 0)
    terms = np.cos(np.pi * np.outer([1, 2], values))
    heights = np.log(1 + np.column_stack([first, second])[falling] @ terms).sum(axis=1)
    assert fit.log_likelihood == pytest.approx(heights.max(), abs=0.1)
    first, second = function.adjustments.published(fit.parameters)
    assert second == pytest.approx(-first / 4, rel=0.005)
    draws = posterior_draws(fit.distances, 300, np.random.default_rng(1))
    curves = function.log_probability(draws, np.linspace(0, 1, 21), np.zeros((21, 0)))
    assert np.diff(np.exp(curves)).max() < 1e-5


@settings(max_examples=12)
@given(st.integers(0, 50), st.sampled_from(["cosine:2,3", "hermite:4", "polynomial:4,6"]))
def test_adjustments_never_rise_and_never_fit_worse_than_their_key(seed, terms):
    values = np.random.default_rng(seed).beta(1.2, 2, 60)
    key = Distances(DetectionFunction("half-normal", PLAIN), values, np.zeros(60, int))
    fit = DetectionFit(key.under(adjustments=Adjustments.parse(terms)))
    function, steps = fit.distances.detection_function, np.linspace(0, 1, 300)
    curve = np.exp(function.log_probability(fit.parameters, steps, np.zeros((300, 0))))
    assert curve[0] == pytest.approx(1)
    assert (curve - np.minimum.accumulate(curve)).max() < 2e-3
    assert fit.log_likelihood >= DetectionFit(key).log_likelihood - 1e-6


def test_auto_takes_the_lowest_aic_and_each_row_is_that_model_alone():
    survey = lines(seen_from_lines(900, lambda z: -np.expm1(-((z / 25) ** -6))))
    estimate = transects.fit(survey, 50, "auto").estimate(corrections="g0=0.5")
    first = estimate.models[0]
    assert (first["name"], first["chosen"], first["total"]) == ("hazard-rate", True, estimate.total)
    assert [row["aic"] for row in estimate.models] == sorted(row["aic"] for row in estimate.models)
    assert {row["settings"]["detection"] for row in estimate.models} == {
        "half-normal", "hazard-rate", "uniform",
    }  # fmt: skip
    for row in estimate.models[:4]:
        alone = transects.fit(survey, 50, **row["settings"]).estimate(corrections="g0=0.5")
        assert (row["total"], row["aic"]) == (alone.total, alone.details["detection"]["aic"])


@pytest.mark.parametrize("heap", [0, 0.01])
def test_auto_passes_over_a_spike_whose_aic_is_lower(heap):
    distances = seen_from_lines(300)
    distances[:40] = heap * np.arange(1, 41)
    estimate = transects.fit(lines(distances), 50, "auto").estimate()
    assert estimate.models[0]["problem"] == ""
    assert estimate.density.estimate < 2.2 * 300 / 100
    assert "spike-at-zero" in codes(estimate)


def test_a_series_without_orders_adds_terms_while_aic_falls():
    survey = lines(
        seen_from_lines(3000, lambda z: 0.5 * half_normal(z, 7) + 0.5 * half_normal(z, 30))
    )
    estimate = transects.fit(survey, 50, adjustments="cosine").estimate()
    by_size = sorted(estimate.models, key=lambda row: row["parameters"])
    assert [row["name"] for row in by_size[:2]] == ["half-normal", "half-normal + cosine:2"]
    assert by_size[-2]["chosen"]
    assert list(np.diff([row["aic"] for row in by_size]) < 0) == [True] * (len(by_size) - 2) + [
        False
    ]


def test_a_percentage_leaves_out_that_share_of_the_furthest():
    distances = seen_from_lines()
    details = transects.fit(lines(distances), "5%").estimate().details
    assert details["truncation"] == pytest.approx(np.quantile(distances, 0.95))


def test_the_variances_agree_for_equal_efforts_and_o2_is_blind_to_a_trend():
    rng, efforts = np.random.default_rng(1), np.full(4000, 1 / 4000)
    counts = rng.poisson(5, 4000).astype(float)
    trending = rng.poisson(np.linspace(0, 10, 4000)).astype(float)
    for estimator in ("R2", "P2"):
        assert encounter_variance(counts, efforts, estimator) == pytest.approx(
            4000 * counts.var(ddof=1)
        )
    assert encounter_variance(trending, efforts, "O2") == pytest.approx(trending.sum(), rel=0.08)
    assert encounter_variance(trending, efforts, "R2") > 2 * trending.sum()


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ({"breaks": "0,10,30"}, r"row 3 lies beyond the last class, which ends at 30 m"),
        ({"breaks": "0,10,30", "truncation": 45}, r"row 3 lies beyond the last class"),
        ({"breaks": "5,20,50"}, r"row 0 lies before the first class"),
        ({"breaks": "0,20,10,50"}, "classes overlap: 10 follows 20"),
        ({"breaks": "0,ten,50"}, "must list the limits"),
        ({"breaks": "0,20,50", "detection": "hazard-rate"}, "needs at least 3 distance classes"),
        ({"breaks": "0,45,50"}, "every distance lies in the first class"),
        ({"truncation": 20, "left_truncation": 30}, "must be below"),
        ({"truncation": "95%"}, "the share to leave out"),
        ({"adjustments": "hermite:3"}, "must be even"),
        ({"adjustments": "fourier"}, "cosine, hermite or polynomial"),
        ({"observers": "trial"}, "who saw each group"),
    ],
)
def test_settings_that_cannot_be_meant_are_refused_by_name(model, message):
    with pytest.raises(InputError, match=message):
        transects.fit(lines([2, 8, 12, 40, 6, 15, 22, 9, 7, 18.0]), **model)


def test_a_truncation_inside_a_class_moves_to_its_limit_and_says_so():
    survey = lines(seen_from_lines())
    cut = transects.fit(survey, 40, breaks="0,10,20,30,50").estimate()
    assert cut.total == transects.fit(survey, 30, breaks="0,10,20,30").estimate().total
    assert any("Only whole classes" in note for note in cut.notes)


def test_without_an_area_each_years_density_is_of_the_ground_covered_that_year():
    distances = seen_from_lines()
    place = np.arange(len(distances))
    table = pd.DataFrame(
        {"Sample.Label": place % 12, "distance": distances, "Effort": 1, "Area": 0}
    )
    table["year"] = np.where(place % 12 < 8, 2020, 2021)
    table["Region.Label"] = np.where(place % 12 < 3, "North", "South")
    fit = transects.fit(transects.read(table, effort_unit="km", **UNITS), 50, "uniform")
    for year, hectares in ((2020, 80), (2021, 40)):
        density = fit.estimate(year=year).density.estimate
        assert density == pytest.approx((table["year"] == year).sum() / hectares)


def test_a_hazard_rate_does_not_collapse_inside_the_left_truncation():
    breaks = np.array([2, 3, 4, 5, 6, 7, 8, 10, 12, 15]) / 15
    values = ((breaks[1:] + breaks[:-1]) / 2).repeat([319, 493, 531, 488, 541, 485, 507, 292, 153])
    function = DetectionFunction("hazard-rate", PLAIN, points=True, left=breaks[0])
    distances = Distances(function, values, np.zeros(len(values), int), breaks=breaks)
    lattice = np.mgrid[-6:1:141j, -1:3:81j].reshape(2, -1).T
    best = lattice[distances.log_likelihood(lattice).argmax()]
    assert DetectionFit(distances).parameters == pytest.approx(best, abs=0.06)
    assert best[0] > np.log(breaks[0])


def test_copies_of_records_leave_the_interval_that_a_jackknife_with_refits_gives():
    sightings = points(30).sightings.query("distance < 50").sample(120, random_state=1)

    def estimate(table, copies):
        flat = table.rename(columns={"line": "Sample.Label"}).assign(Effort=copies, Area=100)
        survey = transects.read(flat.loc[flat.index.repeat(copies)], sampler="point", **UNITS)
        return transects.fit(survey, 50).estimate()

    labels, copied = sightings["line"].unique(), estimate(sightings, 20)
    logs = np.log([estimate(sightings[sightings["line"] != label], 1).total for label in labels])
    expected = stats.t.ppf(0.95, len(labels) - 1) * np.sqrt((len(labels) - 1) * logs.var())
    assert np.log(copied.upper / copied.total) == pytest.approx(expected, rel=0.1)
    assert any("Records at one point are alike" in note for note in copied.notes)
    assert "poor-detection-fit" not in codes(copied)


@pytest.mark.parametrize(("richer", "warned"), [(1, False), (3, True)])
def test_more_visits_to_richer_points_are_named(richer, warned):
    rng, visits = np.random.default_rng(1), np.repeat([6, 1], 40)
    point = np.arange(80).repeat(rng.poisson(4 * visits * np.repeat([richer, 1], 40)))
    table = pd.DataFrame(
        {"Sample.Label": point, "Effort": visits[point], "distance": rng.rayleigh(15, len(point))}
    )
    estimate = transects.fit(transects.read(table, sampler="point", **UNITS), 50).estimate()
    assert ("effort-uneven" in codes(estimate)) == warned
