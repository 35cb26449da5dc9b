"""Grid surveys on the Estimate page, in a real browser."""

import re

import pytest
from playwright.sync_api import expect

from estimators import grid
from estimators.grid.studies.simulated import simulate


def test_the_example_follows_its_design_and_its_settings(screen):
    screen.choose("Kind of survey", "Grid of sites")
    screen.sees("Simulated moose")
    for card in (
        "Variograms",
        "Sightability: the share",
        "Which sites to fly next",
        "Random sampling",
    ):
        screen.sees(card)
    screen.slide("Sites flown, high stratum", 40)
    screen.choose("Covariance", "Spherical")
    screen.choose("Add to covariates", "willow")
    fit = grid.fit(
        simulate(high_flown=40).survey,
        "willow",
        covariance="spherical",
        detection_covariates="cover",
    )
    expect(screen.headline).to_have_text(fit.estimate().sentence())
    screen.choose("Estimator", "SPEDAR (predict, then correct)")
    expect(screen.headline).to_have_text(fit.estimate(method="spedar").sentence())
    screen.press("Uncertainty")
    screen.sees("Standard error, animals in a site (SPEDAR)")
    assert screen.column("map cells", "value") == pytest.approx(
        fit.predictions("spedar")["se"].tolist(), rel=1e-4
    )

    screen.drag(screen.pixel("scores", 0, 1), screen.pixel("scores", 8, -1))
    screen.until("model('map units').selected.indices.length > 5")
    screen.press(f"All {len(fit.methods)} methods")
    screen.simulate_until(4)
    screen.choose("Kind of survey", "Plots or photos")
    screen.sees("Simulated seals")


@pytest.mark.journey
def test_togiak_by_upload(screen, data, tmp_path):
    screen.upload((data / "togiak").glob("*.csv"))
    expect(screen.page.locator(".doubt.fault")).to_contain_text("parts of the counts")
    for column in ("adult", "calf", "unknown"):
        screen.choose("Add to count column", column)
        expect(screen.control("Count column")).to_have_value(re.compile(f"{column}$"))
    screen.choose("Strata column", "Strat")
    screen.sees("975 rows have Counted = 0")
    expect(screen.headline).to_have_text(re.compile("About 3,6[4-7]0 animals"))
    screen.sees("Crews saw 42 of 50")
    screen.reports_what_it_shows(tmp_path)
