"""What a visitor waits for, timed in a real browser."""

import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Browser

from benchmarks import sized
from benchmarks.measure import Figure, real_survey
from dashboard.state.fitting import first_result
from estimators import kinds
from estimators.core.results import phrases
from tests.browser.harness import Screen, chromium, served

# From a slider's input event until a data source has changed and the next frame has been drawn.
_TIMED_MOVE = """
(input, [value, source]) => new Promise((resolve) => {
    const watched = model(source), start = performance.now()
    const changed = () => {
        if (Object.values(watched.data).some((column) => column.length)) {
            watched.properties.data.change.disconnect(changed)
            requestAnimationFrame(() => setTimeout(() => resolve((performance.now() - start) / 1000)))
        }
    }
    watched.properties.data.change.connect(changed)
    input.value = value
    input.dispatchEvent(new Event("input"))
})
"""
# From a choice of kind until its headline shows and every chart on the screen has been drawn.
_TIMED_KIND = """
(menu, [kind, total]) => new Promise((resolve, reject) => {
    const start = performance.now()
    const isDrawn = () => {
        const views = [...Bokeh.index.all_views()].filter((view) => view.el?.isConnected)
        const charts = views.filter((view) => view.model.type == "Figure" && view.el.checkVisibility())
        return views.some((view) => view.shadow_el?.querySelector("h1")?.textContent.includes(total))
            && charts.some((view) => view.model.name == "map")
            && charts.every((view) => view.has_finished())
    }
    const look = () => {
        const seconds = (performance.now() - start) / 1000
        if (isDrawn()) resolve(seconds)
        else if (seconds > 20) reject(new Error(`${kind} was not drawn`))
        else setTimeout(look, 30)
    }
    menu.value = kind
    menu.dispatchEvent(new Event("change"))
    look()
})
"""
_TIMED_PAN = """
new Promise((resolve) => {
    const range = model("map").x_range, step = (range.end - range.start) / 100, start = performance.now()
    range.have_updated_interactively = true  // Or else it would snap back to its data.
    range.setv({start: range.start + step, end: range.end + step})
    requestAnimationFrame(() => requestAnimationFrame(() => resolve((performance.now() - start) / 1000)))
})
"""
_SIMULATION_DONE = "Run 2,000"


def figures() -> Iterator[Figure]:
    seals = [path for path in real_survey("seals").iterdir() if path.stem in ("plots", "extent")]
    with served() as server, chromium() as browser:
        loads = [_first_result(browser, server.url) for _ in range(4)][1:]
        yield Figure(
            "First result on screen, warm server", statistics.median(loads), "s", at_most=2.5
        )
        yield from _changes_of_kind(browser, server.url)

        screen = Screen(browser, server.url)
        screen.upload(seals)
        screen.sees("1,002 seen")
        screen.sees("Click a cell")
        screen.sees(_SIMULATION_DONE)
        resting, busy, curves = [], [], []
        for knots in (12, 15, 18, 20, 14):
            resting.append(_moved(screen, knots, "map image"))
            curves.append(_moved(screen, knots + 1, "coverage by level"))
            busy.append(_moved(screen, knots - 1, "map image"))
            screen.press("Stop")
            screen.page.wait_for_timeout(1500)
        for name, times, most in (
            ("Knot slider to repainted map, seals", resting, 0.2),
            ("The same while coverage is filling in", busy, 0.4),
            ("Knot slider to first coverage curve, seals", curves, 2),
        ):
            beside = f"slowest of {len(times)}: {max(times):.2f} s"
            yield Figure(name, statistics.median(times), "s", beside, at_most=most)
        screen.page.close()
        yield from _many_plots(browser, server.url)


def _changes_of_kind(browser: Browser, url: str) -> Iterator[Figure]:
    """Each of three visitors opens the other kinds for the first time, and then goes back to the first."""
    first, *others = kinds.KINDS.values()
    times: dict[str, list[float]] = {kind.name: [] for kind in (*others, first)}
    for _ in range(3):
        screen = Screen(browser, url)
        for name in times:
            screen.page.wait_for_timeout(1500)
            total = phrases(first_result(kinds.KINDS[name]).fit.estimate())[0]
            times[name].append(
                screen.control("Kind of survey").evaluate(_TIMED_KIND, [name, total])
            )
        screen.page.close()
    for name, each in times.items():
        beside = f"slowest of {len(each)}: {max(each):.2f} s"
        yield Figure(f"Change of kind to {name}", statistics.median(each), "s", beside, at_most=1.5)


def _many_plots(browser: Browser, url: str) -> Iterator[Figure]:
    measured = []
    for times in (1, 100):
        screen = Screen(browser, url)
        with tempfile.TemporaryDirectory() as scratch:
            for role, layer in sized.plots(times).items():
                layer.to_parquet(Path(scratch, f"{role}.parquet"))
            start = time.perf_counter()
            screen.upload(Path(scratch).iterdir())
            screen.sees(f"in {2000 * times:,} plots")
        shown = time.perf_counter() - start
        screen.press("Stop")
        screen.page.wait_for_timeout(3000)
        measured.append((shown, statistics.median(screen.read(_TIMED_PAN) for _ in range(9))))
        screen.page.close()
    for name, few, many in zip(("upload to map", "repaint after a pan"), *measured, strict=True):
        yield Figure(f"200,000 plots: {name}", many, "s", f"{few:.2f} s with 2,000")


def _first_result(browser: Browser, url: str) -> float:
    """From the request until every chart is drawn, in a browser with an empty cache."""
    screen = Screen(browser, url)
    elapsed = screen.read("performance.now()") / 1000
    screen.sees(_SIMULATION_DONE)
    screen.sees("Click a cell")
    screen.page.close()
    return float(elapsed)


def _moved(screen: Screen, knots: int, source: str) -> float:
    return float(screen.control("Fine knots").evaluate(_TIMED_MOVE, [knots, source]))
