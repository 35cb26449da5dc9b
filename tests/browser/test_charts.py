"""Charts in a real browser: their axes, their words, base maps, and a saved page of HoloViews objects."""

import io
import re

import holoviews as hv
import numpy as np
import pytest
from bokeh.embed import file_html
from bokeh.resources import INLINE
from matplotlib import image
from playwright.sync_api import expect

from dashboard import charts
from tests.browser.harness import Screen
from tests.fits import small_fit

FAILED = re.compile("The base map could not be loaded")
FIGURES = "[...Bokeh.index.all_views()].filter((v) => v.model.type == 'Figure' && v.el.offsetWidth)"
# The browser remembers the models of a kind that has left the page.
ONLY_SHOWN = f"""void (window.model = (name) =>
    {FIGURES}.flatMap((v) => [...v.model.references()]).find((m) => m.name === name))"""


def fits_its_data(screen, chart, across, up):
    """The axes end just past the dots."""
    for axis, column in (("x", across), ("y", up)):
        screen.until(
            f"""(() => {{
                const top = Math.max(...model('residuals').data.{column})
                const {{end}} = model({chart!r}).{axis}_range
                return end >= top && end < 1.3 * top
            }})()"""
        )


def shows_the_whole_region(screen):
    screen.until(
        """(() => {
            if (!model('map')) return false
            const {x_range, y_range} = model('map'), {xs, ys} = x_range.renderers[0].data_source.data
            const shares = [[xs, x_range], [ys, y_range]].map(([values, {start, end}]) => {
                const [low, high] = [Math.min, Math.max].map((f) => f(...values.flat(3)))
                return start <= low && end >= high ? (high - low) / (end - start) : NaN
            })
            return Math.max(...shares) > 0.85
        })()"""
    )


def test_axes_words_and_selection_follow_the_survey_after_a_change_of_kind(screen):
    screen.read(ONLY_SHOWN)
    words = screen.page.get_by_role("img", name=re.compile("^Map: Animals per km²"))
    before = words.get_attribute("aria-label")
    screen.page.mouse.move(*screen.pixel("map", 6, 6))
    screen.page.mouse.wheel(0, -600)
    screen.until("model('map').x_range.start > 0")
    screen.choose("Kind of survey", "Repeat visits")
    screen.sees("Simulated birds")
    shows_the_whole_region(screen)
    # As it does after 30 s, the browser forgets the plots' charts, and must be sent them again.
    screen.read("Bokeh.documents[0]._recompute_all_models()")
    screen.choose("Kind of survey", "Plots or photos")
    screen.sees("Simulated seals")
    screen.press("Most surprising")
    screen.until("model('map units')?.selected.indices.length")

    screen.slide("Population", 500)
    screen.until("Math.max(...model('residuals').data.count) < 15")
    fits_its_data(screen, "counts", "fitted", "count")
    screen.until("['map units', 'residuals'].every((n) => !model(n).selected.indices.length)")
    expect(words).not_to_have_attribute("aria-label", before)
    screen.page.set_viewport_size({"width": 390, "height": 800})
    shows_the_whole_region(screen)

    screen.choose("Kind of survey", "Repeat visits")
    screen.until(f"{FIGURES}.length > 8 && {FIGURES}.every((v) => v.el.offsetWidth > 280)")
    described = screen.page.get_by_role("img", name=re.compile(r"^(Map: |.*Chart of ).*\d"))
    # The maps of the two covariates are still images.
    expect(described).to_have_count(screen.read(f"{FIGURES}.length") + 2)


def test_a_base_map_is_drawn_and_its_failure_is_said(browser, server):
    screen = Screen(browser, server.url)
    image.imsave(tile := io.BytesIO(), np.zeros((256, 256, 3)), format="png")
    screen.page.route(
        re.compile("arcgisonline"),
        lambda route: route.fulfill(
            body=tile.getvalue(), headers={"Access-Control-Allow-Origin": "*"}
        ),
    )
    screen.press("Streets")
    screen.sees(FAILED)
    screen.press("Imagery")
    screen.until(
        "[...model('map').renderers[0].tile_source.tiles.values()].some((t) => t.loaded)"
        " && model('map').renderers[0].tile_source.url.includes('Imagery')"
    )
    expect(screen.page.get_by_text(FAILED)).to_be_hidden()
    screen.page.close()


def test_a_saved_map_keeps_one_scale_and_shares_its_selection_with_the_residuals(browser, tmp_path):
    fit = small_fit("plots")
    drawn = hv.render(charts.survey_map(fit) + charts.residuals(fit), backend="bokeh")
    figures = [child for child, *_ in drawn.children]
    for figure, name in zip(figures, ("map", "residuals"), strict=True):
        figure.name = name
        (dots,) = (each for each in figure.renderers if "count" in each.data_source.data)
        dots.data_source.name = f"{name} dots"
    (saved := tmp_path / "map.html").write_text(file_html(drawn, INLINE), "utf-8")
    screen = Screen(browser, saved.as_uri(), wait=False)
    screen.until("window.Bokeh?.documents[0]?.is_idle")
    x, y = (figures[0].x_range.start, figures[0].y_range.start)
    (left, bottom), (right, top) = screen.pixel("map", x, y), screen.pixel("map", x + 5e3, y + 5e3)
    assert right - left == pytest.approx(bottom - top, rel=0.01)

    counts = np.array(screen.column("residuals dots", "count"))
    place = int(counts.argmax())
    at = (screen.column("residuals dots", axis)[place] for axis in "xy")
    screen.page.mouse.click(*screen.pixel("residuals", *at))
    screen.until(f"String(model('map dots').selected.indices) == '{place}'")
    screen.page.close()
