"""A newcomer's way about: the welcome, the verdict, pins, the manual, Back and reload."""

import re

import pytest
from playwright.sync_api import expect

from estimators import plots
from tests.browser.harness import Screen


@pytest.mark.journey
def test_the_welcome_leads_in_and_back_retraces_each_step(screen):
    page = screen.page
    screen.slide("Fine knots", 9)
    sentence = plots.fit(plots.example(), fine=9).estimate().sentence()
    expect(screen.headline).to_have_text(sentence)
    screen.press("Read the manual")
    expect(page).to_have_url(re.compile("page=manual"))
    page.get_by_role("link", name="five real, fully mapped populations").click()
    expect(page.get_by_role("heading", name="Real, fully mapped populations")).to_be_in_viewport()
    expect(page).to_have_url(re.compile("manual.topic=validation"))
    screen.press("Plan")
    expect(page).to_have_url(re.compile("page=plan"))
    for heading in ("Validation", "wildtally", sentence):
        page.go_back()
        expect(screen.headline).to_have_text(heading)
    expect(page.get_by_text("New here?")).to_be_hidden()
    screen.choose("Kind of survey", "Grid of sites")
    expect(page).to_have_url(re.compile("kind=grid"))
    page.go_back()
    expect(screen.headline).to_have_text(sentence)
    page.go_forward()
    screen.sees("sites flown")


@pytest.mark.journey
def test_the_badge_agrees_with_the_check_and_a_pin_is_not_lost_unasked(screen):
    page, badge = screen.page, screen.page.locator(".pill:visible")
    expect(badge).to_have_text("Not checked yet")
    expect(page.locator(".forest tbody tr:visible")).to_have_count(2)
    screen.press("Pin")
    screen.press("Run 2,000")
    expect(badge).to_have_text("✓ Interval holds")
    screen.press("Stop")
    screen.press("All 8 methods")
    screen.press("No correction")
    screen.sees(re.compile("The 90% interval falls short. .* Choose “Robust”"))
    expect(badge).to_have_text("⚠ 2 warnings")
    expect(page.locator(".pins tbody th:visible")).to_have_text(
        ["Now. Overdispersion method: No correction", "1. Overdispersion method: Robust"]
    )
    # The study has whole percents only.
    screen.control("Interval level, typed").fill("92.3")
    page.keyboard.press("Enter")
    expect(screen.headline).to_contain_text("92.3% interval")
    screen.sees("The 92% interval falls short")
    screen.press("Explain the words on this page")
    screen.sees("An anchor point of the density map")
    screen.press("Summary")
    expect(badge).to_have_text("⚠ 2 warnings")

    screen.press("Share")
    screen.sees("it cannot hold: 1 pinned run")
    screen.press("Close")
    with page.expect_event("dialog") as asked:
        page.evaluate("setTimeout(() => location.reload())")
    assert asked.value.type == "beforeunload"
    asked.value.dismiss()
    screen.press("Estimate")
    screen.press("Remove pin 1")
    expect(page.locator(".pins:visible")).to_have_count(0)


@pytest.mark.journey
def test_the_link_of_a_plan_from_a_real_survey_opens_the_same_plan(browser, server, data):
    screen = Screen(browser, f"{server.url}?source=case")
    screen.sees("1,002 seen")
    screen.press("Plan")
    screen.press("Plan from this survey")
    screen.sees("Region: Harbor seals")
    words = screen.page.locator(".headline:visible").inner_text()
    expect(screen.page).to_have_url(re.compile("page=plan"))
    screen.page.reload()
    screen.sees("Region: Harbor seals")
    assert screen.page.locator(".headline:visible").inner_text() == words
    screen.page.close()
