"""A real server and a real browser, for the tests and the benchmarks."""

import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil
from playwright.sync_api import Browser, Locator, expect, sync_playwright

from tests.browser.chromium import installed

PATIENCE_SECONDS = 60
SERVE = (sys.executable, "-m", "dashboard", "serve", "--port", "0", "--no-browser")
_ONLY_THIS_COMPUTER = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1"
# Without a graphics card, Chromium would imitate one, which costs more than drawing directly.
_FLAGS = [_ONLY_THIS_COMPUTER, "--no-proxy-server", "--disable-gpu"]
_ADDRESS = r"(?:wildtally is|Bokeh app running) at:? (\S+)"
_POLL_MILLISECONDS = 100
_HURRIED_UPLOADS = {
    "allowMinimumUploadDuration": False,
    "itemInsertInterval": 0,
    "maxParallelUploads": 100,
}
_HELPERS = """
window.model = (name) =>
    Bokeh.documents.flatMap((d) => [...d.all_models]).findLast((m) => m.name === name)
window.viewOf = (name) => Bokeh.index.find_one(model(name))
"""
# Each chart on the screen: its labels, the spans of its axes (a map's middle), and the size of its data.
_CHARTS = """JSON.stringify([...Bokeh.index.all_views()]
    .filter((view) => view.model.type == "Figure" && view.el.checkVisibility())
    .map(({model, frame}) => [
        model.name,
        [...model.below, ...model.left].map((axis) => axis.axis_label),
        [frame.x_range, frame.y_range].map(({start, end}) =>
            (model.match_aspect ? (start + end) / 2 : end - start).toPrecision(2)),
        model.renderers.map((each) => each.data_source?.get_length() ?? 0),
    ]).sort())"""
# FilePond, the drop zone, asks for 60 frames a second for as long as a page is open, unless it
# finds a painter to join. Its uploads wait for its animations, so this one takes many steps a frame.
_THRIFTY_PAINTER = """{
    const painter = window.__framePainter = {readers: [], writers: []}
    const paint = () => {
        setTimeout(paint, window.dropping ? 50 : 250)
        painter.readers.forEach((read) => read())
        for (let step = 0; step < 15; step++)
            painter.writers.forEach((write) => write(performance.now()))
    }
    paint()
}"""
# A spinner or a progress bar has the page drawn 60 times a second, while the server needs the cores.
_STILL_SPINNERS = """{
    const attach = Element.prototype.attachShadow
    Element.prototype.attachShadow = function (options) {
        const root = attach.call(this, options)
        root.addEventListener("animationstart", ({target}) => {
            for (const animation of target.getAnimations())
                if (animation.effect.getTiming().iterations == Infinity) animation.pause()
        })
        return root
    }
}"""

expect.set_options(timeout=PATIENCE_SECONDS * 1000)


@dataclass(frozen=True)
class Server:
    url: str
    process: "subprocess.Popen[bytes]"
    log: Path


@contextmanager
def served(
    command: Sequence[str] = SERVE, folder: Path | None = None, env: Mapping[str, str] | None = None
) -> Iterator[Server]:
    with tempfile.TemporaryDirectory() as scratch, (Path(scratch) / "log").open("wb") as output:
        log = Path(output.name)
        env = {**(os.environ if env is None else env), "PYTHONFAULTHANDLER": "1"}
        process = subprocess.Popen(command, stdout=output, stderr=output, cwd=folder, env=env)
        try:
            deadline = time.monotonic() + 2 * PATIENCE_SECONDS
            while not (found := re.search(_ADDRESS, log.read_text("utf-8"))):
                if process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"The server did not start:\n{log.read_text('utf-8')}")
                time.sleep(0.05)
            yield Server(found[1], process, log)
        finally:
            _stop(process, log)


def _stop(process: "subprocess.Popen[bytes]", log: Path) -> None:
    """A server that outlives SIGTERM is an error, which shows its log and where each thread stood."""
    process.terminate()
    try:
        process.wait(PATIENCE_SECONDS)
    except subprocess.TimeoutExpired:
        family = [server := psutil.Process(process.pid), *server.children(recursive=True)]
        if os.name == "posix":
            process.send_signal(signal.SIGABRT)  # faulthandler writes the threads to the log.
        for survivor in psutil.wait_procs(family, timeout=5)[1]:
            with suppress(psutil.NoSuchProcess):
                survivor.kill()
        raise RuntimeError(f"The server did not stop:\n{log.read_text('utf-8')}") from None


@contextmanager
def chromium() -> Iterator[Browser]:
    """A browser that can reach no other computer."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=installed(), args=_FLAGS)
        yield browser
        browser.close()


class Screen:
    """One visitor's page, with what went wrong on it and what it asked of other hosts."""

    def __init__(
        self, browser: Browser, url: str, width: int = 1366, height: int = 768, wait: bool = True
    ) -> None:
        self.page = browser.new_page(viewport={"width": width, "height": height})
        self.page.set_default_timeout(PATIENCE_SECONDS * 1000)
        self.errors: list[str] = []
        self.outside: list[str] = []
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("console", self._note_message)
        self.page.on("request", self._note_request)
        for script in (_HELPERS, _THRIFTY_PAINTER, _STILL_SPINNERS):
            self.page.add_init_script(script)
        self.page.goto(url)
        if wait:
            self.connection_is("live")
        # The document can be idle before the nested parts of the page have been laid out.
        if wait and "page=" not in url:
            self.until("viewOf('map')?.has_finished() && viewOf('map').el.isConnected")

    @property
    def headline(self) -> Locator:
        return self.page.locator("h1:visible")

    def control(self, label: str) -> Locator:
        return self.page.get_by_label(label, exact=True).locator("visible=true")

    def press(self, label: str) -> None:
        self.page.get_by_role("button", name=label, exact=True).locator("visible=true").click()

    def slide(self, label: str, value: float) -> None:
        self.control(label).fill(f"{value:g}")

    def choose(self, label: str, choice: str) -> None:
        self.control(label).select_option(label=choice)

    def drop(self, paths: Iterable[Path], paced: bool = False) -> None:
        """`paced` keeps the second or so for which FilePond makes every upload seem to last."""
        field = self.page.locator(".filepond--root:visible input[type=file]")
        field.evaluate(
            "(_, options) => FilePond.setOptions(options)", {} if paced else _HURRIED_UPLOADS
        )
        self.page.evaluate("window.dropping = true")
        field.set_input_files(list(paths))

    def upload(self, paths: Iterable[Path], paced: bool = False) -> None:
        self.press("My files")
        self.drop(paths, paced)

    def download(self, folder: Path, *labels: str) -> Path:
        """Press these buttons in turn, and keep the file that comes of it."""
        with self.page.expect_download() as download:
            for label in labels:
                self.press(label)
        download.value.save_as(path := folder / download.value.suggested_filename)
        return path

    def reports_what_it_shows(self, folder: Path) -> None:
        """The report opens offline, and has the page's headline, a map, and no squeezed column."""
        page = self.page.context.browser.new_page(offline=True)  # type: ignore[union-attr]
        page.on("console", self._note_message)
        page.goto(self.download(folder, "Report").as_uri())
        expect(self.headline).to_have_text(page.locator("h1").inner_text())
        assert page.locator(".first img").evaluate("(image) => image.naturalWidth") > 0
        heights = page.locator(".forest tr").evaluate_all(
            "(rows) => rows.map((r) => r.offsetHeight)"
        )
        assert max(heights) < 40
        page.close()

    def draws_the_same_as(self, url: str) -> None:
        """As a fresh visit to that address does."""
        fresh = Screen(self.page.context.browser, url)  # type: ignore[arg-type]
        expect(fresh.headline).to_have_text(self.headline.inner_text())
        deadline = time.monotonic() + PATIENCE_SECONDS / 4
        while self.read(_CHARTS) != fresh.read(_CHARTS) and time.monotonic() < deadline:
            self.page.wait_for_timeout(_POLL_MILLISECONDS)
        drawn, expected = (json.loads(each.read(_CHARTS)) for each in (self, fresh))
        assert drawn == expected != [], f"\n{drawn}\n{expected}"
        fresh.page.close()

    def simulate_until(self, curves: int) -> None:
        """Press Run, wait for a curve for each method, and stop."""
        self.page.get_by_role("button", name=re.compile(r"^Run \d")).click()
        self.until(f"model('coverage by level').data.ys.length == {curves}")
        self.press("Stop")

    def sees(self, words: str | re.Pattern[str]) -> None:
        expect(self.page.get_by_text(words).locator("visible=true").first).to_be_visible()

    def connection_is(self, state: str) -> None:
        self.until(f"document.documentElement.dataset.connection == {state!r}")

    def read(self, expression: str) -> Any:
        return self.page.evaluate(expression)

    def until(self, expression: str) -> None:
        self.page.wait_for_function(expression, polling=_POLL_MILLISECONDS)

    def column(self, source: str, name: str) -> list[Any]:
        return list(self.read(f"Array.from(model({source!r}).data[{name!r}])"))

    def pixel(self, chart: str, x: float, y: float) -> tuple[float, float]:
        """Where on the page a chart draws a point."""
        east, north = self.read(
            f"""(() => {{
                const view = viewOf({chart!r})
                view.el.scrollIntoView({{block: "nearest"}})
                const box = view.canvas_view.el.getBoundingClientRect()
                return [box.left + view.frame.x_scale.compute({x}), box.top + view.frame.y_scale.compute({y})]
            }})()"""
        )
        return east, north

    def drag(self, start: tuple[float, float], end: tuple[float, float]) -> None:
        mouse = self.page.mouse
        mouse.move(*start)
        mouse.down()
        mouse.move(*end, steps=4)
        mouse.up()

    def _note_message(self, message: Any) -> None:
        if message.type == "error":
            self.errors.append(message.text)

    def _note_request(self, request: Any) -> None:
        if not re.match(r"data:|blob:|http://(localhost|127\.0\.0\.1)[:/]", request.url):
            self.outside.append(request.url)
