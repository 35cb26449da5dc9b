"""Plots and regions of awkward shapes. With no knots, each total can be worked out by hand."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from shapely import box

from estimators import InputError, plots
from tests.plots import made_up


def flat(shapes, counts, region=made_up.SQUARE, **settings):
    return plots.fit(made_up.survey(np.array(shapes), counts, region, **settings), 0, 0).estimate()


def test_unequal_plots_are_weighted_by_area():
    assert flat([box(0, 0, 10, 10), box(50, 50, 80, 80)], [10, 40]).total == pytest.approx(500)


def test_holes_and_separate_parts_have_their_true_area():
    region = shapely.union_all(
        [made_up.SQUARE.difference(box(40, 40, 60, 60)), box(900, 0, 950, 20)]
    )
    estimate = flat([box(0, 0, 10, 10), box(910, 5, 920, 15)], [1, 3], region)
    assert estimate.total == pytest.approx(0.02 * (10_000 - 400 + 1000))


def test_parts_of_a_region_that_overlap_count_once():
    region = gpd.GeoSeries([box(0, 0, 60, 100), box(40, 0, 100, 100)])
    assert flat([box(0, 0, 10, 10), box(80, 0, 90, 10)], [1, 1], region).total == pytest.approx(100)


@pytest.mark.parametrize(
    ("edges", "density", "seen"), [("inside", 16 / 150, 16), ("shared", 16 / 200, 13)]
)
def test_a_plot_across_the_outline(edges, density, seen):
    estimate = flat([box(0, 0, 10, 10), box(95, 0, 105, 10)], [10, 6], edges=edges)
    assert estimate.observed == seen
    assert estimate.total == pytest.approx(seen + density * (10_000 - 150))
    assert "edge-plots" in made_up.codes(estimate)


def test_animals_counted_outside_are_set_aside_aloud():
    estimate = flat([box(0, 0, 10, 10), box(20, 0, 30, 10), box(200, 0, 210, 10)], [1, 1, 50])
    assert estimate.total == pytest.approx(100)
    assert any("1 plot outside the region, with 50 animals" in str(c) for c in estimate.warnings)


@pytest.mark.parametrize(("overlap", "total"), [("twice", 1200), ("once", 1600), ("auto", 1200)])
def test_overlapping_plots(overlap, total):
    estimate = flat([box(0, 0, 10, 10), box(5, 0, 15, 10)], [12, 12], overlap=overlap)
    assert estimate.total == pytest.approx(total)
    assert ("plots-overlap" in made_up.codes(estimate)) == (overlap == "auto")


def test_every_row_entered_twice_changes_nothing_but_draws_a_warning():
    shapes = made_up.lattice()
    counts = made_up.hill_counts(shapes)
    once, twice = (
        plots.fit(made_up.survey(np.tile(shapes, times), np.tile(counts, times)), 3, 8).estimate()
        for times in (1, 2)
    )
    assert (twice.observed, twice.total, twice.se) == pytest.approx(
        (once.observed, once.total, once.se), rel=1e-3
    )
    assert "plots-overlap" in made_up.codes(twice)


@pytest.mark.parametrize(
    ("columns", "settings"),
    [
        ({"area_ha": 9}, {}),
        ({"Area (km2)": 0.09}, {}),
        ({"area": 90_000}, {}),
        ({"size": 9}, {"area": "size", "area_unit": "ha"}),
        ({}, {"area": "9ha"}),
    ],
)
def test_points_with_an_area_are_square_plots(columns, settings):
    squares, region = made_up.on_earth()
    x, y = made_up.centres(squares.geometry).T
    points = pd.DataFrame({"x": x, "y": y, "count": squares["count"], **columns})
    expected = plots.fit(plots.Survey(squares, region)).estimate()
    found = plots.fit(plots.Survey(points, region, **settings)).estimate()
    assert (found.total, found.se) == pytest.approx((expected.total, expected.se), rel=1e-6)


def test_points_need_an_area_and_degrees_need_its_unit():
    squares, region = made_up.on_earth()
    points = squares.set_geometry(squares.centroid)
    with pytest.raises(InputError, match="their size is needed"):
        plots.Survey(points, region)
    with pytest.raises(InputError, match="unit of the plot areas"):
        plots.Survey(points.to_crs(4326).assign(area=9), region.to_crs(4326))


def test_an_area_in_the_wrong_unit_draws_a_warning():
    squares, region = made_up.on_earth()
    points = squares.set_geometry(squares.centroid).assign(area=9)
    assert "tiny-sample" in made_up.codes(plots.fit(plots.Survey(points, region)).estimate())


def test_an_outline_that_crosses_itself_is_repaired_with_a_note():
    bow_tie = shapely.Polygon([(0, 0), (100, 100), (100, 0), (0, 100)])
    estimate = flat([box(0, 45, 10, 55), box(90, 45, 100, 55)], [1, 1], bow_tie)
    assert estimate.total == pytest.approx(50)
    assert any("repaired" in note for note in estimate.notes)


def test_lines_need_a_width():
    with pytest.raises(InputError, match="`strip_width`"):
        flat([box(0, 0, 9, 9), shapely.LineString([(20, 20), (30, 30)])], [1, 1])


def test_plots_and_region_the_wrong_way_round_are_named():
    squares, region = made_up.on_earth()
    with pytest.raises(InputError, match="wrong way round"):
        plots.Survey(region, squares)
