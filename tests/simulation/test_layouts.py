import numpy as np
import pytest
import shapely
from scipy.spatial import KDTree

from estimators import InputError
from estimators.simulation.layouts import LAYOUTS, lay_out

LAKE = shapely.box(0, 0, 160, 100).difference(shapely.Point(60, 50).buffer(25))
REGION = shapely.union(LAKE, shapely.Point(200, 50).buffer(20))


def centres(layout, seed=1, fraction=0.1):
    plots = lay_out(REGION, layout, fraction, 2, np.random.default_rng(seed))
    return shapely.get_coordinates(shapely.centroid(plots))


@pytest.mark.parametrize("fraction", [0.05, 0.5, 1])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_plots_cover_the_fraction_inside_the_region_without_overlap(layout, fraction):
    plots = lay_out(REGION, layout, fraction, 2, np.random.default_rng(1))
    assert shapely.area(plots) == pytest.approx(4)
    assert shapely.contains(REGION, shapely.centroid(plots)).all()
    assert shapely.union_all(plots).area == pytest.approx(4 * len(plots))
    # Only three or four flight lines fit at the lowest fraction.
    tolerance = 0.3 if layout == "flight-lines" else 0.05
    assert 4 * len(plots) / REGION.area == pytest.approx(fraction, rel=tolerance)


@pytest.mark.parametrize("layout", sorted(set(LAYOUTS) - {"unbalanced"}))
def test_every_place_is_as_likely_to_be_sampled(layout):
    mean = np.vstack([centres(layout, seed) for seed in range(60)]).mean(axis=0)
    assert mean == pytest.approx(REGION.centroid.coords[0], abs=3)


def test_an_unbalanced_layout_favours_one_end():
    assert centres("unbalanced")[:, 0].mean() < REGION.centroid.x - 15


def test_layouts_range_from_clustered_to_even():
    def gap(layout):
        points = centres(layout)
        return KDTree(points).query(points, [2])[0].mean()

    assert gap("clustered") < gap("random") < gap("balanced") < gap("systematic")


@pytest.mark.parametrize(
    ("fraction", "side", "words"),
    [(1.2, 2, "at most 1"), (0.1, 500, "smaller than the region"), (0.001, 9, "fewer than two")],
)
def test_impossible_layouts_are_refused(fraction, side, words):
    with pytest.raises(InputError, match=words):
        lay_out(REGION, "random", fraction, side, np.random.default_rng(1))
