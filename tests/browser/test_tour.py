"""Every page and example, with outside requests blocked; and links to them."""

import re

import pytest
from playwright.sync_api import expect

from estimators import kinds, plots
from estimators.cases.catalogue import for_kind
from estimators.lessons import LESSONS
from tests.browser.harness import Screen

PUBLISHED = {"plots": "About 4,0", "grid": "About 3,6", "transects": "About 2", "visits": "About 2"}
SIDEWAYS = """(all) => all.filter((box) => box.offsetParent && (
    box.scrollWidth > box.clientWidth + 1 || box.getBoundingClientRect().right > innerWidth
)).length"""


@pytest.mark.journey
@pytest.mark.parametrize("name", kinds.KINDS)
def test_each_case_study_beside_its_published_result_and_in_summary(browser, server, data, name):
    screen, case = (
        Screen(browser, f"{server.url}?kind={name}&source=case", wait=False),
        for_kind(name),
    )
    screen.sees(case.published)
    screen.sees(case.credit)
    expect(screen.headline).to_have_text(re.compile(PUBLISHED[name]))
    sentence = screen.headline.inner_text()
    screen.press("Summary")
    # The Estimate page's small maps, now hidden, are PNGs.
    expect(screen.page.locator("img[alt^='Map'][src^='data:image/svg']")).to_be_visible()
    expect(screen.headline).to_have_text(sentence)
    screen.sees("Twice")
    screen.press("Simulated")
    screen.sees(re.compile("^S(imulated|eals)"))
    screen.page.close()
    assert screen.errors == screen.outside == []


@pytest.mark.journey
@pytest.mark.parametrize(("width", "height"), [(1366, 768), (820, 1180), (390, 844)])
def test_every_page_opens_and_nothing_runs_off_the_side(browser, server, width, height):
    screen = Screen(browser, server.url, width, height)
    pages = {
        "Estimate": "Where they are",
        "Summary": re.compile("^Falling about"),
        "Plan": "What more area buys",
        "Compare": re.compile("^A fall of"),
        "Learn": "The simple average is",
        "Manual": "Headline figures",
    }
    for page, words in pages.items():
        screen.press(page)
        screen.sees(words)
        # On a phone, a table of eleven columns scrolls within its card.
        tables = "" if width < 640 and page == "Plan" else ", .scrolls"
        boxes = screen.page.locator(f".card, .sidebar, .main, .masthead{tables}")
        assert (page, boxes.evaluate_all(SIDEWAYS)) == (page, 0)
    screen.page.close()
    assert screen.errors == screen.outside == []


@pytest.mark.journey
def test_each_lesson_follows_its_controls_and_help_leads_to_the_glossary(screen):
    screen.page.locator(".control", has_text="Fine knots").get_by_role(
        "button", name="Help"
    ).hover()
    screen.press("Glossary: Knot")
    expect(screen.page.locator(".glossary .chosen dt")).to_have_text("Knot")
    for place, lesson in enumerate(LESSONS.values(), 1):
        screen.press(f"{place}. {lesson.title}")
        first = lesson.controls[0]
        screen.slide(first.label, value := first.slider[0])
        values = {option.name: option.default for option in lesson.controls} | {first.name: value}
        screen.sees(lesson.answer(**values, seed=1).finding)


@pytest.mark.journey
def test_share_gives_a_link_to_the_same_screen(browser, screen):
    screen.slide("Fine knots", 9)
    screen.slide("Population", 2000)
    screen.choose("Overdispersion method", "Weighted (WR)")
    screen.press("Uncertainty")
    sentence = (
        plots.fit(plots.example(population=2000), fine=9).estimate(overdispersion="WR").sentence()
    )
    expect(screen.headline).to_have_text(sentence)
    screen.press("Plan")
    screen.slide("Group size", 30)
    expect(screen.page).to_have_url(re.compile("plan.cluster_size=30"))
    screen.press("Share")
    other = Screen(browser, screen.page.locator("dialog textarea").input_value())
    expect(other.control("Group size")).to_have_value("30")
    expect(other.headline).to_have_text(screen.headline.inner_text())
    other.press("Estimate")
    expect(other.headline).to_have_text(sentence)
    other.sees("Standard error, animals per km²")
    other.page.close()


def test_a_bad_link_falls_back_with_a_note(browser, server):
    screen = Screen(browser, server.url + "?coarse=<b>x</b>&fine=9&level=nan&covariates=nothing")
    screen.sees("“Coarse knots” cannot be <b>x</b>")
    screen.sees("Its settings do not work, so the usual ones are shown")
    expect(screen.headline).to_have_text(plots.fit(plots.example()).estimate().sentence())
    screen.page.close()
