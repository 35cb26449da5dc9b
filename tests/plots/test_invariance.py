"""What must not change the total."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from estimators import plots
from estimators.plots.options import OVERDISPERSION
from tests.plots import made_up

BAY = shapely.Polygon(
    [(0, 0), (100, 8), (92, 70), (55, 98), (4, 62)], [[(20, 20), (31, 22), (24, 33)]]
)
seeds = st.integers(0, 10_000)


def drawn(seed):
    shapes = made_up.lattice()
    shapes = shapes[shapely.contains(BAY, shapes)]
    return shapes, made_up.hill_counts(shapes, seed)


def estimate(shapes, counts, region=BAY):
    return plots.fit(made_up.survey(shapes, counts, region), 3, 9).estimate()


def assert_alike(one, other):
    assert other.total == pytest.approx(one.total, rel=2e-3)
    assert other.se == pytest.approx(one.se, rel=1e-2)


@given(seeds, st.floats(0, 2 * np.pi))
def test_rotation(seed, angle):
    shapes, counts = drawn(seed)
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    turned, region = (shapely.transform(each, lambda xy: xy @ turn) for each in (shapes, BAY))
    assert_alike(estimate(shapes, counts), estimate(turned, counts, region))


@given(seeds, st.floats(-1e7, 1e7), st.floats(-1e7, 1e7), st.floats(-1, 4))
def test_shift_and_unit(seed, east, north, power):
    shapes, counts = drawn(seed)
    moved, region = (
        shapely.transform(each, lambda xy: xy * 10**power + [east, north]) for each in (shapes, BAY)
    )
    assert_alike(estimate(shapes, counts), estimate(moved, counts, region))


@given(seeds)
def test_order_of_rows(seed):
    shapes, counts = drawn(seed)
    order = np.random.default_rng(seed).permutation(len(counts))
    assert_alike(estimate(shapes, counts), estimate(shapes[order], counts[order]))


def test_the_same_input_gives_the_very_same_result():
    assert estimate(*drawn(1)).to_dict() == estimate(*drawn(1)).to_dict()


@given(seeds, st.floats(0.002, 3), st.floats(0, 30), st.integers(0, 12), st.integers(0, 48))
def test_any_counts_and_knots_give_a_sound_answer_or_a_warning(seed, mean, clumping, coarse, fine):
    rng = np.random.default_rng(seed)
    shapes = made_up.lattice(12, 4)
    expected = mean * made_up.hill(*made_up.centres(shapes).T)
    counts = rng.poisson(rng.gamma(expected / (clumping + 1e-6), clumping + 1e-6))
    fit = plots.fit(made_up.survey(shapes, counts), coarse, fine)
    for method in OVERDISPERSION.choices:
        result = fit.estimate(0.9, method)
        assert np.isfinite([result.total, result.se, result.upper]).all()
        assert counts.sum() - 1e-9 <= result.lower <= result.total <= result.upper
    # These plots are even, so the simple average is a fair yardstick.
    assert result.total == pytest.approx(result.design_based.total, rel=0.5) or fit.checks()
