"""Repeat visits on the Estimate page, in a real browser."""

import re

import pytest
from playwright.sync_api import expect

from estimators import visits
from estimators.visits.kind import KIND
from estimators.visits.reading import template
from estimators.visits.studies.simulated import simulate
from tests.dashboard.test_repeat_visits import counts


def test_the_example_follows_its_design_and_a_click_shows_a_site(screen):
    screen.choose("Kind of survey", "Repeat visits")
    screen.sees("Simulated birds")
    for card in (
        "From the naive count",
        "Detection: the chance",
        "Abundance: what",
        "What the total",
    ):
        screen.sees(card)
    screen.slide("Sites", 60)
    screen.slide("Visits to each", 4)
    screen.choose("Spatial field and site noise", "Off")
    fit = visits.fit(simulate(60, 4).survey, **KIND.example_model, field=False)
    expect(screen.headline).to_have_text(fit.estimate().sentence())
    expect(screen.page.get_by_role("button", name="Field", exact=True)).to_have_count(0)
    screen.press("Occurrence")
    screen.sees("Chance of at least one animal")
    screen.page.mouse.click(
        *screen.pixel("map", *(screen.column("map units", axis)[11] for axis in ("xs", "ys")))
    )
    screen.sees("How many live at one site (row 12)")
    screen.until("model('residuals').selected.indices[0] == 11")
    screen.simulate_until(2)


@pytest.mark.journey
def test_counts_without_positions_have_no_map_and_can_be_read_as_occupancy(screen, tmp_path):
    counts().drop(columns=["x", "y"]).to_csv(sites := tmp_path / "sites.csv", index=False)
    screen.upload([sites])
    screen.press("Repeated counts: all animals are counted each time")
    screen.sees("The counts against those expected")
    screen.press("Zero-inflated")
    screen.sees("In use: Zero-inflated")
    screen.choose("Occupancy", "On")
    expect(screen.headline).to_contain_text("occupied sites")
    screen.sees("Share occupied")
    expect(screen.control("Spatial field and site noise")).to_have_count(0)


@pytest.mark.journey
def test_the_jay_by_upload(screen, data, tmp_path):
    screen.upload((data / "jay").glob("*.csv"))
    screen.sees("439 seen at 238 sites")
    screen.choose("Route length column", "length")
    screen.choose("Add to covariates", "forest")
    screen.sees(re.compile("the routes reached"))
    screen.sees("1/length")
    screen.reports_what_it_shows(tmp_path)


@pytest.mark.journey
def test_one_file_of_two_seasons_is_asked_about(screen, tmp_path):
    found = template.OTHERS["detections"].sheets()["sites"].filter(like="det")
    seasons = [
        found.rename(columns=lambda name, y=y: name.replace("det", f"det{y}")) for y in (23, 24)
    ]
    seasons[0].join(seasons[1]).to_csv(path := tmp_path / "wrens.csv")
    screen.upload([path])
    screen.press("Season 24: det241, det242, det243 and det244")
    screen.sees("seem to say only whether")
    screen.sees("det231")
    screen.press("Detections: estimate the cells occupied")
    screen.sees(re.compile(r"About \d+ .*occupied"))
