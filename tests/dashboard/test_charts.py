"""`dashboard.charts`: every picture as a HoloViews object, in the right place and with the right numbers."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache

import holoviews as hv
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely
from bokeh.models import GlyphRenderer, Plot, Selection

from dashboard import charts
from dashboard.report.charts import card_image
from dashboard.views import alt_text, geometry
from dashboard.views.coverage import Coverage
from dashboard.views.holo import HoloChartView
from dashboard.views.residuals import Residuals
from dashboard.views.survey_map import SurveyMap
from estimators import InputError, analysis, planning, plots, simulation
from estimators.contract.pictures import Card, Chart, Series
from estimators.kinds import KINDS
from tests.fits import small_fit
from tests.plots import made_up

pytestmark = pytest.mark.filterwarnings("ignore:The L.*_FORMATTER:DeprecationWarning")


@cache
def hill(crs=made_up.UTM, origin=(500_000, 6_700_000)):
    photos, bay = made_up.on_earth(origin=np.array(origin), crs=crs)
    return plots.fit(plots.Survey(photos, bay), 3, 4), photos


@cache
def study():
    return simulation.run(plots.scenario("plots-1"), 3, workers=1)


def drawn_points(overlay):
    """Where Bokeh draws each element of points, from the bottom up."""
    figure = hv.render(overlay, backend="bokeh")
    return [
        np.column_stack([each.data_source.data[getattr(each.glyph, axis)] for axis in "xy"])
        for each in figure.renderers
        if type(getattr(each, "glyph", None)).__name__ == "Scatter"
    ]


def shared_selections(*models):
    found = {each for model in models for each in model.select({"type": Selection})}
    return [each.tags[0] for each in found if each.js_property_callbacks and each.tags]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.journey
def test_every_chart_of_a_fit_is_there_and_draws_with_both_backends(kind):
    fit, known = small_fit(kind), KINDS[kind]
    found = charts.of(fit)
    own = [c.name for card in known.pictures.cards(fit, fit.estimate(), ()) for c in card.charts]
    maps = [f"{layer} map" for layer in known.layers.choices]
    assert {*maps, "residuals", "intervals", *own} <= found.keys()
    for name in found.keys() - maps[1:-1]:
        figures = list(hv.render(found[name], backend="bokeh").select({"type": Plot}))
        assert figures
        for figure in figures:
            assert figure.elements[0].html_attributes["aria-label"], name
    for name in (maps[0], "residuals", *own[:1]):
        assert hv.renderer("matplotlib").get_plot(found[name]).state.axes


@pytest.mark.parametrize("kind", KINDS)
def test_a_map_and_its_residuals_share_one_selection(kind):
    fit = small_fit(kind)
    views = SurveyMap(fit), Residuals(fit)
    composed = hv.render(charts.survey_map(fit, "density") + charts.residuals(fit), backend="bokeh")
    tags = shared_selections(composed, *(view.__panel__().get_root() for view in views))
    assert len(tags) >= 4
    assert len(set(tags)) == 1
    assert tags[0] not in shared_selections(hv.render(charts.residuals(hill()[0]), backend="bokeh"))


@pytest.mark.parametrize(
    ("crs", "origin"),
    [
        (made_up.UTM, (500_000, 6_700_000)),
        ("EPSG:32660", (705_000, 5_700_000)),  # Over the 180th meridian.
        ("EPSG:3031", (300_000, -1_300_000)),  # Analysed on another plane, since it distorts areas.
    ],
)
def test_a_users_points_land_on_their_plots_in_whatever_coordinates(crs, origin):
    fit, photos = hill(crs, origin)
    survey_map, middles = charts.survey_map(fit), photos.centroid
    import geoviews as gv

    own, degrees = (shapely.get_coordinates(each) for each in (middles, middles.to_crs(4326)))
    added = survey_map * gv.Points(degrees) * hv.Points(own) * hv.Scatter(degrees)
    counted, *_, first, second, third = drawn_points(gv.tile_sources.OSM * added)
    for points in (first, second, third):
        assert points == pytest.approx(counted, abs=2)
    world = 2 * np.pi * 6_378_137
    on_tiles = shapely.get_coordinates(middles.to_crs(3857))
    assert (counted - on_tiles + 1) % world == pytest.approx(1, abs=1)
    assert np.ptp(counted[:, 0]) < 100_000


def test_a_survey_with_no_place_on_earth_is_drawn_in_its_own_coordinates():
    fit, photos = hill(None)
    middles = shapely.get_coordinates(photos.centroid)
    assert drawn_points(charts.survey_map(fit))[0] == pytest.approx(middles)
    for draw in (charts.survey_map, SurveyMap):
        with pytest.raises(InputError, match="no place on the Earth"):
            draw(fit, base_map="imagery")


def test_the_map_has_the_corrected_density_in_its_place():
    fit = hill()[0]
    image = charts.survey_map(fit, "density", corrections="seen=0.5").get(0)
    surface = fit.surface(300).to_xarray()
    for x, y in ((506_200, 6_704_000), (503_000, 6_706_000)):
        where = pyproj.Transformer.from_crs(fit.survey.crs, image.crs).transform(x, y)
        density = surface["density"].sel(x=x, y=y, method="nearest").item()
        assert image[where] == pytest.approx(2 * density, rel=0.05)


def test_options_reach_the_figure():
    changed = charts.survey_map(hill()[0]).opts(width=500, title="Bay", backend="bokeh")
    figure = hv.render(changed, backend="bokeh")
    assert (figure.width, figure.title.text) == (500, "Bay")


def test_what_cannot_be_drawn_is_refused_with_the_reason():
    table = pd.DataFrame({"count": [3, 0, 5, 1, 0, 2], "area_km2": 1.0})
    unmapped = plots.fit(plots.Survey(table, region_area="100km2"))
    assert not [name for name in charts.of(unmapped) if name.endswith("map")]
    for draw, reason in (
        (lambda: charts.survey_map(unmapped), "no positions"),
        (lambda: charts.survey_map(hill()[0], "depth"), "'density', 'se'"),
        (lambda: charts.survey_map(hill()[0], base_map="roads"), "'imagery'"),
        (lambda: charts.residuals(small_fit("grid"), squared=True), "Only a plot survey"),
        (lambda: charts.of(hill()[0].survey), "not a Survey"),
        (lambda: charts.coverage(study(), "best"), "'robust'"),
        (lambda: charts.coverage(study(), level=0.123), "did not record"),
    ):
        with pytest.raises(InputError, match=reason):
            draw()


def test_coverage_curves_are_the_studys_in_a_notebook_and_on_the_page():
    table = study().coverage()
    wanted = table.loc[table["method"] == "OD", "coverage"].to_numpy()
    assert charts.coverage(study()).Overlay.I.Curve.OD["y"] == pytest.approx(wanted)
    view = Coverage(study())
    view.show(study(), "OD", 0.9, only=["OD", "srs"])
    (figure,) = view._row.children
    lines = figure.select_one({"name": "coverage by level"}).data
    assert lines["name"] == ["srs", "OD"]
    assert lines["ys"][1] == pytest.approx(wanted, rel=1e-5)
    view.show(study(), "OD", 0.9, only=["OD", "TG"])
    assert len(view._row.children) == 2


def test_the_charts_of_a_plan_and_of_many_surveys_draw_with_both_backends():
    fit, bay = hill()[0], made_up.on_earth()[1]
    design = planning.Design(planning.Setting(1000, "10km", 10, "50m"), "500m", 0.1)
    planned = charts.plan_map(design, bay)
    assert np.isnan(planned.Polygons.Plot["x"]).sum() + 1 == design.units
    years = {"2020": fit.estimate(), "2022": fit.estimate(corrections="seen=0.5")}
    for chart in (planned, charts.precision(design), charts.trend(analysis.compare(years))):
        assert list(hv.render(chart, backend="bokeh").select({"type": GlyphRenderer}))
        assert hv.renderer("matplotlib").get_plot(chart).state.axes


def test_a_surface_keeps_its_values_and_its_system_in_xarray():
    fit = hill()[0]
    for crs in (None, "EPSG:4326"):
        surface = fit.surface(20, crs)
        dataset = surface.to_xarray()
        assert dataset["se"].sel(x=surface.x[7], y=surface.y[3]) == surface.se[3, 7]
        assert pyproj.CRS(dataset.attrs["crs"]) == surface.crs
        assert pyproj.CRS.from_cf(dataset["spatial_ref"].attrs) == surface.crs
    assert "crs" not in hill(None)[0].surface(20).to_xarray().attrs


def rising(top, label):
    return Chart("rise", "Year", label, [Series("line", [0, 10], [1, top])], axes="from zero")


def test_a_chart_on_a_page_follows_its_data_with_its_axes_and_its_words():
    view = HoloChartView(rising(5, "Seals"))
    view.show(later := rising(500, "Moose"))
    figure = view.figure
    assert figure.renderers[0].data_source.data["y"].tolist() == [1, 500]
    assert (figure.y_range.start, figure.y_range.end) == geometry.limits(later)[1]
    assert 500 < figure.y_range.end < 600
    assert (figure.left[0].axis_label, figure.sizing_mode) == ("Moose", "stretch_both")
    assert "Moose against Year" in figure.html_attributes["aria-label"]
    assert "500 at 10" in figure.html_attributes["aria-label"]


def test_a_maps_words_say_where_the_animals_are():
    fit, photos = hill()
    pictures, estimate = KINDS["plots"].pictures, fit.estimate()
    ground, layer = pictures.ground(fit, estimate), pictures.layer(fit, estimate, "density", None)
    flipped = replace(layer, values=np.add.outer(-layer.y, layer.x))
    assert "highest in the south-east" in alt_text.of_map(ground, flipped)
    assert f"none in {(photos['count'] == 0).sum()} of 256 plots" in alt_text.of_map(ground, layer)


def test_report_images_drawn_in_threads_are_those_drawn_alone():
    cards = [Card("Rise", charts=[rising(top, "Seals")]) for top in (5, 50, 500)]
    with ThreadPoolExecutor(3) as pool:
        together = list(pool.map(card_image, cards))
    assert together == [card_image(card) for card in cards]
    assert (
        'alt="Rise. Chart of Seals against Year. A line goes from 1 at 0 to 50 at 10."'
        in together[1]
    )


@pytest.mark.journey
def test_the_pages_and_the_report_leave_a_notebooks_settings_alone():
    script = """
import holoviews as hv, matplotlib, panel as pn, sys
from bokeh.io import curdoc
from matplotlib import pyplot
hv.extension("matplotlib")
pyplot.ion()
def settings():
    return (hv.Store.current_backend, dict(matplotlib.rcParams), pyplot.get_fignums(), curdoc().theme,
            curdoc().roots, {name: repr(value) for name, value in pn.config.param.values().items()})
before = settings()
from dashboard.report.charts import card_image
from dashboard.views.plan_charts import PlanCharts
from estimators import planning
from estimators.contract.pictures import Card
from estimators.planning.pictures import precision_charts
import dashboard.notebook
design = planning.Design(planning.Setting(1000, "1km"), "50m", 0.1)
PlanCharts(design)
card_image(Card("", charts=precision_charts(design)[:1]))
assert settings() == before
assert "geoviews" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)
