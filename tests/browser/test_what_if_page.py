"""Habitat as a what-if on the Estimate page, in a real browser."""

import pytest
from playwright.sync_api import expect

from estimators import analysis, grid
from estimators.grid.kind import KIND


@pytest.mark.journey
def test_a_slider_and_a_drawn_unit_change_the_what_if_and_never_the_total(screen, tmp_path):
    fit = grid.fit(grid.example(), "willow", **KIND.example_model)
    screen.choose("Kind of survey", KIND.label)
    screen.choose("Add to covariates", "willow")
    screen.choose("Covariate on the map", "willow")
    screen.until("Math.min(...model('map cells').data.value) > 1")
    screen.press("Per cent")
    screen.control("Change or new value").focus()
    for _ in range(3):
        screen.page.keyboard.press("ArrowLeft")
    screen.sees(fit.what_if("willow=-3%").sentence())
    expect(screen.headline).to_have_text(fit.estimate().sentence())

    screen.press("Draw a unit")
    screen.sees("Click the unit's corners")
    screen.headline.scroll_into_view_if_needed()
    west, south, east, north = fit.survey.region.total_bounds / 1000
    for number, (x, y) in enumerate([(0.2, 0.2), (0.7, 0.3), (0.5, 0.8)], 1):
        screen.page.mouse.click(*screen.pixel("map", x * (east - west), y * (north - south)))
        screen.until(f"model('unit draft').data.x.length == {number}")
        screen.page.wait_for_timeout(350)  # Or else two clicks make a double one.
    screen.press("Finish")
    screen.choose("Where to change it", "Unit 1")
    screen.sees("down by 3% in Unit 1")
    saved = analysis.run(screen.download(tmp_path, "Export", "Save analysis")).what_if
    assert 0 < saved["changed"] < 0.5
    screen.sees(saved["sentence"])
    screen.page.reload()
    screen.sees(saved["sentence"])
    screen.press("Reset")
    screen.sees("The survey's own total stays")
