"""The Plan page, in a real browser."""

import re

import geopandas as gpd
import pandas as pd
import pytest
from playwright.sync_api import expect

from estimators import planning
from tests.browser.harness import Screen
from tests.plots import made_up


@pytest.fixture
def screen(browser, server):
    """A link that names no survey opens on guesses."""
    screen = Screen(browser, f"{server.url}?page=plan")
    yield screen
    screen.page.close()
    assert screen.errors == screen.outside == []


def design(target, region="5km"):
    return planning.for_target(planning.Setting(1000, region, 10, "50m"), "150m", target)


def test_the_sentence_map_and_pins_follow_the_target(screen):
    expect(screen.headline).to_have_text(design(0.1).sentence())
    screen.press("Pin this design")
    screen.sees("Pinned 1")
    screen.slide("Target CV", 0.2)
    expect(screen.headline).to_have_text(design(0.2).sentence())
    screen.until(f"model('planned plots').data.xs[0].length == {design(0.2).units}")
    expect(screen.page.locator(".ruled tbody tr:visible")).to_contain_text(["20%", "10%"])
    screen.until("model('precision by area rings').get_length() > 4")


def test_a_target_out_of_reach_is_refused_with_the_reason(screen):
    screen.slide("Detection", 0.5)
    screen.slide("Doubt in detection", 0.1)
    expect(screen.page.locator(".section .alert.fault")).to_contain_text("out of reach")


def test_a_plan_can_start_from_the_survey(screen):
    screen.press("Plan from this survey")
    screen.sees("Region: Simulated seals in an invented fjord")
    screen.slide("Group size", 30)
    screen.sees("You changed: Group size")


def test_a_design_in_the_users_own_region_downloads(screen, tmp_path):
    region = made_up.on_earth()[1]
    region.to_file(tmp_path / "bay.gpkg")
    screen.sees("Drop its outline")
    screen.drop([tmp_path / "bay.gpkg"])
    screen.sees("Region: bay.gpkg")
    drawn = gpd.read_file(screen.download(tmp_path, "GeoPackage"))
    assert drawn.crs == region.crs
    assert drawn.centroid.within(region[0]).all()
    assert len(drawn) == design(0.1, "10km").units
    assert pd.read_csv(screen.download(tmp_path, "CSV"))["x"].tolist() == pytest.approx(drawn["x"])


def test_the_cost_axis_follows_the_design_and_any_kind_has_its_table_of_effort(browser, server):
    screen = Screen(browser, f"{server.url}?page=plan&kind=grid")
    screen.sees("with more or fewer sites flown")
    expect(screen.headline).to_have_text(re.compile(r"About \d+ sites, for a CV of"))
    screen.press("Plan from guesses")
    screen.until("model('precision by cost')?.x_range.end < 30000")
    screen.press("Area")
    screen.slide("Area counted", 0.9)
    screen.until("model('precision by cost').x_range.end > 70000")
    screen.page.close()
