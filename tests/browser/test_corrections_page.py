"""Corrections as a live what-if, in a real browser."""

import pytest
from playwright.sync_api import expect

from estimators import plots
from tests.browser.harness import Screen


def test_a_correction_moves_the_total_the_map_the_link_and_the_report(screen, browser, tmp_path):
    fit = plots.fit(plots.example())
    screen.sees("of the animals that could be seen")
    densest = "Math.max(...model('map image').data.image[0].filter(Number.isFinite))"
    uncorrected = screen.read(densest)

    screen.choose("Add a correction", "Haul-out share")
    expect(screen.control("Corrections")).to_have_value("haulout=0.65:0.05")
    screen.slide("haulout", 0.5)
    screen.slide("SE of haulout", 0.1)
    corrected = fit.estimate(corrections="haulout=0.5:0.1").sentence()
    expect(screen.headline).to_have_text(corrected)
    assert screen.read(densest) == pytest.approx(2 * uncorrected, rel=1e-3)
    screen.reports_what_it_shows(tmp_path)

    screen.until("location.search.includes('0.5:0.1')")
    summary = Screen(browser, f"{screen.page.url}&page=summary")
    expect(summary.headline).to_have_text(corrected)
    summary.sees("a floor that no effort lowers")
    summary.page.close()
