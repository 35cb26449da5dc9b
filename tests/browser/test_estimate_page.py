"""The Estimate page, in a real browser."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from estimators import plots
from tests.plots import made_up

ZOOM = "['x_range', 'y_range'].flatMap((r) => [model('map')[r].start, model('map')[r].end])"


@pytest.fixture(scope="module")
def example():
    return plots.example()


@pytest.fixture
def photos(tmp_path):
    """A table of points with areas, and a loose shapefile of the outline."""
    layer, region = made_up.on_earth()
    places = layer.centroid.to_crs(4326)
    table = layer.drop(columns="geometry").assign(lon=places.x, lat=places.y, area_ha=9)
    table.to_csv(tmp_path / "photos.csv", index=False)
    region.to_file(tmp_path / "bay.shp")
    return tmp_path


def shows(screen, estimate):
    expect(screen.headline).to_have_text(estimate.sentence())


def selected(screen, source):
    return sorted(screen.read(f"Array.from(model({source!r}).selected.indices)"))


def test_every_setting_gives_the_librarys_result(screen, example):
    shows(screen, plots.fit(example).estimate())
    screen.sees("Simulated seals in an invented fjord")
    screen.slide("Coarse knots", 3)
    screen.slide("Fine knots", 9)
    fit = plots.fit(example, 3, 9)
    shows(screen, fit.estimate())
    screen.until("model('map points').data.x.length == 12")
    # The charts follow the map, once it has been drawn.
    highest = fit.residuals()["fitted"].max()
    screen.until(f"Math.abs(Math.max(...model('residuals').data.fitted) - {highest}) < 1e-3")
    drawn = screen.column("residuals", "fitted")
    np.testing.assert_allclose(drawn, fit.residuals()["fitted"], atol=1e-3, rtol=1e-5)

    screen.choose("Overdispersion method", "Trimmed (TG)")
    screen.slide("Trim", 0.5)
    screen.slide("Interval level", 0.8)
    shows(screen, fit.estimate(0.8, "TG", 0.5))
    screen.press("Draw again")
    shows(screen, plots.fit(plots.example(2), 3, 9).estimate(0.8, "TG", 0.5))


def test_the_seals_by_upload_give_the_published_values(screen, data, tmp_path):
    screen.upload((data / "seals").glob("*.???"))
    screen.sees("1,002 seen")
    screen.slide("Coarse knots", 4)
    screen.slide("Fine knots", 15)
    screen.until("model('map points').data.x.length == 19")
    line = screen.page.get_by_text(re.compile(r"^The total is \d"))
    for method, (low, high) in {"No correction": (109, 116), "Weighted (WR)": (385, 435)}.items():
        screen.choose("Overdispersion method", method)
        expect(screen.page.locator(".forest .chosen")).to_contain_text(method)
        total, se = (int(n.replace(",", "")) for n in re.findall(r"\d[\d,]+\d", line.inner_text()))
        assert 3950 <= total <= 4110
        assert low <= se <= high
    screen.reports_what_it_shows(tmp_path)


def test_a_table_and_a_loose_shapefile_upload_and_get_their_own_check(screen, photos):
    screen.upload(photos.iterdir(), paced=True)
    shows(screen, plots.fit(plots.read(photos / "photos.csv", photos / "bay.shp")).estimate())
    screen.press("Run 2,000")
    screen.sees(re.compile("Yes: the 90% interval holds"))
    screen.press("Stop")
    screen.sees("The check keeps the broad trend")


def test_my_files_shows_no_total_before_its_files_or_after_bad_ones(screen, photos):
    total = screen.page.get_by_text(re.compile(r"^About \d|2,851")).locator("visible=true")
    screen.press("My files")
    expect(total).to_have_count(0)
    screen.drop(photos.iterdir())
    expect(total).to_have_count(1)
    (photos / "photos.csv").write_text("lon,lat,area_ha,count\n-147,60.5,9,<b>3</b>\n-147,60.5,9,1")
    screen.drop([photos / "photos.csv"])
    screen.sees("'<b>3</b>'")
    expect(total).to_have_count(0)
    for page in ("Summary", "Plan", "Compare"):
        screen.press(page)
        expect(screen.headline).to_have_text(re.compile("^No "))
        expect(total).to_have_count(0)


def test_zoom_survives_a_refit_and_a_change_of_layer(screen):
    whole = screen.read(ZOOM)
    screen.page.mouse.move(*screen.pixel("map", 6, 6))
    screen.page.mouse.wheel(0, -500)
    screen.until(f"model('map').x_range.start != {whole[0]}")
    zoomed = screen.read(ZOOM)
    screen.slide("Coarse knots", 2)
    screen.slide("Fine knots", 5)
    screen.until("model('map points').data.x.length == 7")
    screen.press("Uncertainty")
    screen.sees("Standard error, animals per km²")
    assert screen.read(ZOOM) == pytest.approx(zoomed)


def test_selection_is_linked_both_ways_and_listed(screen):
    screen.press("The paper's plot")
    screen.until("viewOf('raw')?.has_finished()")
    fitted = np.array(screen.column("residuals", "fitted"))
    raw = np.array(screen.column("residuals", "raw"))
    corners = (1, 10), (fitted.max() * 1.1, raw.max() * 1.1)
    screen.drag(*(screen.pixel("raw", *corner) for corner in corners))
    screen.until("model('map units').selected.indices.length")
    boxed = selected(screen, "map units")
    assert set(np.flatnonzero((fitted > 1.2) & (raw > 12))) <= set(boxed)
    assert (raw[boxed] > 8).all()

    plot = int(fitted.argmin())
    middle = (np.mean(screen.column("map units", axis)[plot]) for axis in ("xs", "ys"))
    screen.page.mouse.click(*screen.pixel("map", *middle))
    screen.until("model('residuals').selected.indices.length == 1")
    assert selected(screen, "residuals") == [plot]
    screen.sees("Selected: 1 plot")

    screen.press("Most surprising")
    screen.sees("Selected: 10 plots")
    assert selected(screen, "map units") == selected(screen, "residuals")
    fullest = max(screen.column("residuals", "count"))
    listed = screen.page.locator(".card", has_text="Selected:").locator("tbody td")
    expect(listed.first).to_have_text(f"{fullest:g}")
    screen.press("Clear selection")
    screen.until("!model('map units').selected.indices.length")


def test_coverage_fills_in_and_can_be_stopped_and_a_knot_cell_can_be_chosen(screen, example):
    screen.press("All 8 methods")
    screen.press("Run 2,000")
    screen.sees(re.compile(r"^[1-9]\d* of 2,000 surveys"))
    screen.until("model('coverage by level').data.ys.length == 9")
    screen.until("model('coverage by trim').data.ys.length == 4")
    screen.press("Stop")
    screen.sees("Run 2,000")
    screen.sees("Click a cell")
    screen.page.get_by_title("3 coarse and 8 fine knots").click()
    shows(screen, plots.fit(example, 3, 8).estimate())
    expect(screen.control("Fine knots")).to_have_value("8")


def test_only_the_base_map_asks_for_the_network_and_the_page_works_without_it(screen, example):
    with screen.page.expect_request(re.compile("openstreetmap")):
        screen.press("Streets")
    screen.slide("Fine knots", 9)
    shows(screen, plots.fit(example, fine=9).estimate())
    assert all("openstreetmap" in address for address in screen.outside)
    screen.page.close()
    screen.outside.clear()
    screen.errors[:] = [error for error in screen.errors if "ERR_" not in error]


def test_a_slider_and_its_help_work_by_keyboard(screen, example):
    fine = plots.fit(example).estimate().details["fine"]
    screen.control("Fine knots").press("ArrowRight")
    shows(screen, plots.fit(example, fine=fine + 1).estimate())
    keyboard = screen.page.keyboard
    keyboard.press("Shift+Tab")
    keyboard.type("9.5\n")
    screen.sees("Type a whole number from 0 to 48")
    keyboard.press("ControlOrMeta+A")
    keyboard.type("9\n")
    shows(screen, plots.fit(example, fine=9).estimate())
    for _ in range(2):
        keyboard.press("Shift+Tab")
    screen.sees("Fine knots lie where animals were seen")
