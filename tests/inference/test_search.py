"""A search ends at an optimum, and not on a bound, a plateau or a spike."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.spatial.distance import cdist

from estimators import InputError, transects
from estimators.detection.distances import Distances
from estimators.detection.key_functions import DetectionFunction
from estimators.fields.covariance import correlation
from estimators.grid.model.likelihood import _Profile
from estimators.inference.search import NotSettledError, minimum


def test_a_steep_start_does_not_leap_to_the_plateau_beyond_the_minimum():
    def well(point):
        depth = 900 * np.exp(-((point[0] + 1) ** 2))
        wall = 500 * np.exp(2 * point[0])
        return wall - depth, np.array([2 * wall + 2 * (point[0] + 1) * depth])

    scan = np.linspace(-12, 1, 13_001)
    lowest = scan[np.argmin([well([x])[0] for x in scan])]
    assert minimum(well, [1.0], [(-12, 12)], 1e-12, 1e-6)[0] == pytest.approx(lowest, abs=1e-3)


def test_a_search_that_finds_no_value_is_no_result():
    with pytest.raises(NotSettledError):
        minimum(lambda point: (np.nan, np.ones(1)), [0.0], [(-1, 1)], 1e-9, 1e-6)


@settings(max_examples=12)
@given(st.integers(0, 10_000), st.sampled_from(["exponential", "gaussian", "spherical"]))
def test_a_grids_covariance_is_as_likely_as_any_in_a_scan(seed, model):
    rng = np.random.default_rng(seed)
    distances = cdist(*[rng.uniform(0, 20, (50, 2))] * 2)
    field = np.linalg.cholesky(np.exp(-distances / 3)) @ rng.standard_normal(50)
    profile = _Profile(
        distances, np.ones((50, 1)), rng.poisson(np.exp(1 + field)) * 1.0, model, True
    )
    found = profile.maximised().covariance

    def deviance(log_ratio, reach):
        return profile._at(log_ratio, correlation(model, distances / reach))[0]

    scan = min(deviance(q, reach) for q in range(-7, 10, 2) for reach in np.geomspace(0.5, 500, 15))
    assert deviance(np.log(found.partial_sill / found.nugget), found.range) < scan + 1


def estimate(distances, detection="hazard-rate"):
    """Of 1,300 animals, if there were 260 in the strips."""
    table = pd.DataFrame({"Sample.Label": np.arange(len(distances)) % 10, "distance": distances})
    survey = transects.Survey(table.assign(Area=1e7, Effort=1000))
    return transects.fit(survey, 100, detection).estimate()


def seen(seed, shape=2.5):
    rng = np.random.default_rng(seed)
    distances = rng.uniform(0, 100, 260)
    return distances[rng.random(260) < 1 - np.exp(-((distances / 40) ** -shape))]


@given(
    st.integers(0, 10_000),
    st.sampled_from([1, 5, 10]),
    st.sampled_from(["half-normal", "hazard-rate", "spline"]),
)
def test_rounding_distances_moves_the_total_little(seed, step, detection):
    exact, rounded = (
        estimate(d, detection) for d in (seen(seed), (seen(seed) / step).round() * step)
    )
    assert abs(rounded.total - exact.total) < exact.se * 0.75


def test_rounding_is_neither_a_spike_nor_a_lack_of_fit():
    estimates = [estimate((seen(seed) / 15).round() * 15) for seed in range(20)]
    assert np.mean([each.total for each in estimates]) == pytest.approx(1300, rel=0.08)
    assert sum(bool(each.warnings) for each in estimates) <= 2
    assert any("taken as rounded" in " ".join(each.notes) for each in estimates)


def test_a_rounded_distance_has_the_mean_density_of_its_interval():
    def curve(z):
        return 1 - np.exp(-((z / 0.3) ** -2))

    values, edges = np.array([0, 0.2, 0.4]), [1e-9, 0.1, 0.3, 0.5]
    own = Distances(
        DetectionFunction("hazard-rate", np.zeros((1, 0))), values, np.zeros(3, int), rounded=True
    )
    means = np.array([quad(curve, a, b)[0] for a, b in pairwise(edges)]) / np.diff(edges)
    found = np.exp(own.log_densities(np.log([0.3, 2])))
    assert found == pytest.approx(means / quad(curve, 1e-9, 1)[0], rel=1e-4)


def test_a_true_spike_is_refused_and_a_curve_on_its_bound_is_named():
    spiked = np.r_[np.random.default_rng(1).uniform(0, 0.02, 60), seen(1)[:60]]
    with pytest.raises(InputError, match="shrinks to a spike"):
        estimate(spiked)
    step = estimate(np.linspace(0.3, 50, 90))
    assert "detection-on-bound" in {check.code for check in step.warnings}
