"""Line transects on the Estimate page, in a real browser."""

import re

import pytest
from playwright.sync_api import expect

from estimators import transects
from estimators.transects.kind import KIND
from estimators.transects.studies.simulated import simulate


def test_the_example_follows_its_design_and_its_settings(screen):
    screen.choose("Kind of survey", "Distance sampling")
    screen.sees("Simulated whales")
    for card in ("Detection: the chance", "Each year's total", "The field: how", "How alike two"):
        screen.sees(card)
    screen.sees("Covariates: what density goes with")
    expect(screen.page.get_by_alt_text(re.compile("^Map: Groups per .*, 202"))).to_have_count(5)
    screen.press("Field SD")
    screen.sees("Standard deviation of the field")
    screen.choose("Lines", "Parallel")
    screen.slide("Truncation", 5)
    screen.slide("Mesh points", 200)
    screen.choose("Detection curve", "Hazard rate")
    screen.choose("Year", "2022")
    survey = simulate(pattern="parallel").survey
    fit = transects.fit(
        survey,
        **KIND.example_model | {"truncation": 5, "detection": "hazard-rate", "mesh_nodes": 200},
    )
    expect(screen.headline).to_have_text(fit.estimate(year=2022).sentence())
    screen.press("Mesh")
    screen.until("model('map mesh').data.xs.length > 0")
    screen.drag(screen.pixel("counts", 0.15, 0.5), screen.pixel("counts", 0.6, 1.5))
    screen.until("model('map units').selected.indices.length > 3")
    screen.simulate_until(2)


@pytest.mark.journey
def test_uploads_with_and_without_positions(screen, data, tmp_path):
    screen.upload([data / "minke/flatfile.csv"])
    screen.sees("90 groups seen")
    screen.slide("Truncation", 1.5)
    expect(screen.headline).to_have_text(re.compile("About 17,200 groups"))
    expect(screen.page.get_by_text("Where they are")).to_be_hidden()
    screen.sees("Each stratum's total")
    screen.drop((data / "dolphins").glob("*.gpkg"))
    screen.sees("segments.gpkg with sightings.gpkg")
    screen.sees("Where they are")
    screen.reports_what_it_shows(tmp_path)
