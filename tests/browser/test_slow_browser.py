"""Results that arrive while the browser is still loading the page's scripts."""

import pytest
from playwright.sync_api import expect

from tests.browser.harness import Screen
from tests.browser.visitor import field_change, frames

# Holds back the module that has these words in it, until `release` is called.
HOLD_BACK = """(() => {
    const released = new Promise((resolve) => window.release = resolve)
    let held
    const holding = (load) => Object.assign(async (url, ...rest) => {
        if ((await (await fetch(url)).text()).includes(%r)) {
            window.waiting = true
            await released
        }
        return load(url, ...rest)
    }, load)
    Object.defineProperty(window, "importShim", {get: () => held, set: (load) => held = holding(load)})
})()"""
# The document's own list keeps discarded models for half a minute.
MODELS = "Bokeh.documents[0].roots().flatMap((root) => [...root.references()])"
CHARTS = f"{MODELS}.filter((found) => found.type == 'Figure')"
DRAWN = "(chart) => Bokeh.index.find_one(chart)?.el.isConnected && chart.inner_width > 0"
COVARIATES = f"""{MODELS}.flatMap((layout) => Object.entries(layout.data?.fields ?? {{}})
    .filter(([, state]) => JSON.parse(state).label == "Covariates")
    .map(([field]) => [layout.id, field]))[0]"""
KEEP_THE_SOCKET = """window.WebSocket = class extends WebSocket {
    constructor(...given) { super(...given); window.socket = this }
}"""


@pytest.mark.journey
@pytest.mark.parametrize("words", ["function render(id)", "data-child"], ids=["panel", "layout"])
def test_charts_that_are_replaced_before_a_script_has_loaded_are_drawn(browser, server, words):
    screen = Screen(browser, "about:blank", wait=False)
    screen.page.add_init_script(HOLD_BACK % words)
    screen.page.add_init_script(KEEP_THE_SOCKET)
    screen.page.goto(f"{server.url}?kind=visits")
    screen.until("window.waiting && Bokeh.documents[0]?.roots()[0].children.length")
    first = screen.read(f"{CHARTS}.map((chart) => chart.id)")
    # No control is on the screen yet. A link's own settings have the same effect, at no set time.
    for frame in frames("PATCH-DOC", field_change(*screen.read(COVARIATES), "forest", 1)):
        screen.page.evaluate("(frame) => socket.send(frame)", frame)
    screen.until(f"{CHARTS}.some((chart) => !{first}.includes(chart.id))")
    screen.read("release()")
    expect(screen.headline).to_be_visible()
    screen.until(f"{CHARTS}.every({DRAWN})")
    screen.page.close()
    assert screen.errors == []


@pytest.mark.journey
@pytest.mark.parametrize("link", ["kind=visits&sim.site_count=238", "kind=visits&source=case"])
def test_a_links_result_that_comes_before_the_page_is_drawn_reaches_its_charts(
    browser, server, link, request
):
    if "case" in link:
        request.getfixturevalue("data")
    screen = Screen(browser, "about:blank", wait=False)
    screen.page.add_init_script(HOLD_BACK % "data-child")
    screen.page.goto(f"{server.url}?{link}")
    screen.until("window.waiting && model('map units')?.get_length() == 238")
    screen.read("release()")
    screen.sees("at 238 sites")
    screen.draws_the_same_as(f"{server.url}?{link}")
    screen.page.close()
    assert screen.errors == []
