"""Any coordinate system gives the same total, and layers that do not meet say why."""

import numpy as np
import pytest
import shapely

from estimators import InputError, plots
from tests.plots import made_up


def estimate(layer, region, **settings):
    return plots.fit(plots.Survey(layer, region, **settings), 3, 8).estimate()


def bare(layer):
    return layer.set_crs(None, allow_override=True)


@pytest.fixture(scope="module")
def expected():
    return estimate(*made_up.on_earth())


@pytest.mark.parametrize(
    ("for_plots", "for_region"),
    [
        (4326, 4326),
        (3857, 3857),
        (3338, 4326),
        (4326, 3338),
        ("+proj=utm +zone=6 +units=km", "+proj=utm +zone=6 +units=us-ft"),
    ],
)
def test_the_system_does_not_change_the_total_or_the_area(expected, for_plots, for_region):
    layer, region = made_up.on_earth()
    found = estimate(layer.to_crs(for_plots), region.to_crs(for_region))
    assert found.total == pytest.approx(expected.total, rel=3e-3)
    assert found.details["area"] == pytest.approx(100, rel=2e-3)


@pytest.mark.parametrize("form", ["jumping", "0 to 360", "cut in two"])
def test_a_region_across_the_180th_meridian(expected, form):
    system = "+proj=laea +lon_0=180 +lat_0=52"
    layer, region = (each.to_crs(4326) for each in made_up.on_earth(origin=-4800, crs=system))
    if form != "jumping":
        region = region.transform(lambda xy: xy % 360)
    if form == "cut in two":
        west, east = (region.clip_by_rect(edge, 0, edge + 10, 90) for edge in (170, 180))
        region = west.union(east.translate(-360))
    found = estimate(layer, region)
    assert found.total == pytest.approx(expected.total, rel=3e-3)
    assert found.details["area"] == pytest.approx(100, rel=2e-3)


def test_a_layer_without_a_system_takes_its_companions(expected):
    layer, region = made_up.on_earth()
    for found in (estimate(bare(layer), region), estimate(layer, bare(region))):
        assert found.total == pytest.approx(expected.total)
        assert any("is taken to share" in note for note in found.notes)


def test_bare_degrees_are_recognised():
    found = estimate(*(bare(each.to_crs(4326)) for each in made_up.on_earth()))
    assert found.details["area"] == pytest.approx(100, rel=2e-3)


def test_metres_that_claim_to_be_degrees_are_not_believed(expected):
    layer, region = made_up.on_earth()
    assert estimate(layer.set_crs(4326, allow_override=True), region).total == pytest.approx(
        expected.total
    )


def test_crs_names_the_system_of_a_bare_layer(expected):
    layer, region = made_up.on_earth()
    found = estimate(bare(layer.to_crs(4326)), region, crs="EPSG:4326")
    assert found.total == pytest.approx(expected.total, rel=1e-4)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda layer: layer.set_geometry(layer.geometry.transform(np.fliplr)), "swapped"),
        (lambda layer: bare(layer.to_crs(4326)), "looks like longitude and latitude"),
        (
            lambda layer: layer.set_geometry(layer.scale(1e-3, 1e-3, origin=(0, 0))),
            "metres and kilometres",
        ),
        (lambda layer: bare(layer.to_crs(3338)), "names no coordinate system"),
        (lambda layer: layer.set_geometry(layer.translate(50_000)), "different surveys"),
    ],
)
def test_layers_that_do_not_overlap_are_refused_with_the_likely_cause(spoil, cause):
    layer, region = made_up.on_earth()
    with pytest.raises(InputError, match=f"do not overlap.*{cause}"):
        plots.Survey(spoil(layer), region)


def test_the_surface_can_be_laid_out_in_degrees():
    layer, region = made_up.on_earth()
    fit = plots.fit(plots.Survey(layer, region))
    surface = fit.surface(80, crs=4326)
    row, column = np.unravel_index(np.nanargmax(surface.density), surface.density.shape)
    hilltop = made_up.layer(
        [shapely.Point(made_up.IN_ALASKA + np.array([6200, 4000]))], 0, made_up.UTM
    )
    assert (
        hilltop.to_crs(4326).geometry[0].distance(shapely.Point(surface.x[column], surface.y[row]))
        < 0.03
    )
    assert np.nanmean(surface.density) * 100 == pytest.approx(fit.estimate().total, rel=0.02)
