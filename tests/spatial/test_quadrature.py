import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from estimators.spatial.kmeans import spread_points
from estimators.spatial.quadrature import Domain


def blob(seed):
    """Several parts, with holes."""
    rng = np.random.default_rng(seed)
    discs = shapely.buffer(
        shapely.points(rng.uniform(0, 10, (9, 2))), rng.uniform(0.3, 2.5, 9), quad_segs=3
    )
    return shapely.union_all(discs[:6]).difference(
        shapely.union_all(shapely.buffer(discs[6:], -0.6))
    )


@given(st.integers(0, 10_000), st.integers(1, 3000))
def test_area_and_centroid_are_exact_at_any_cell_size(seed, cells):
    shape = blob(seed)
    domain = Domain.from_polygons(shape)
    rule = domain.quadrature(domain.cell_side(cells))
    assert rule.weights.sum() == pytest.approx(shape.area, rel=1e-7)
    assert rule.weights @ rule.nodes / shape.area == pytest.approx(
        shape.centroid.coords[0], abs=1e-6
    )


@pytest.mark.parametrize("across", [10, 20, 21, 40])
def test_regular_plots_do_not_alias_against_the_grid(across):
    x, y = (each.ravel() for each in np.meshgrid(np.arange(10), np.arange(10)))
    plots = Domain.from_polygons(shapely.box(x + 0.3, y + 0.3, x + 0.7, y + 0.7))
    rule = Domain.from_polygons(shapely.box(0, 0, 10, 10)).without(plots).quadrature(10 / across)
    assert rule.weights.sum() == pytest.approx(84)


def test_the_error_of_a_smooth_integral_falls_with_the_square_of_the_cell():
    disc = Domain.from_polygons(shapely.Point(0, 0).buffer(2, quad_segs=2000))
    rules = [disc.quadrature(side) for side in (0.2, 0.1)]
    exact = np.pi * (1 - np.exp(-4))
    coarse, fine = (abs(r.weights @ np.exp(-(r.nodes**2).sum(axis=1)) - exact) for r in rules)
    assert coarse / fine == pytest.approx(4, rel=0.2)


@given(st.integers(0, 10_000), st.integers(1, 20))
def test_each_knot_is_the_centroid_of_the_ground_nearest_to_it(seed, number):
    shape = blob(seed)
    knots = spread_points(shape, number)
    cells = shapely.voronoi_polygons(shapely.multipoints(knots), extend_to=shape, ordered=True)
    own = shapely.intersection(shapely.get_parts(cells), shape) if number > 1 else [shape]
    autoregression = shapely.distance(shapely.centroid(own), shapely.points(knots))
    assert len(knots) == number
    assert np.median(autoregression) < 0.1 * np.sqrt(shape.area / number)
