"""Visits. Each is a page that is built ahead of any connection, and that outlasts a lost one."""

import asyncio
import secrets
import time
from collections.abc import AsyncIterator, Callable, Mapping
from contextlib import asynccontextmanager

from bokeh.document import Document
from panel.io.state import set_curdoc

from dashboard.app import App
from dashboard.state import changes, hosting
from dashboard.state.page_thread import PageThread

_BREAK_SECONDS = 90
"""How long a visit, with its files, waits for a browser that has lost its connection."""
_CLOSED_SECONDS = 5
"""The same for a tab that said it was closing. A proxy that restarts says so too."""
_CALM_SECONDS, _LONGEST_PAUSE_SECONDS = 0.004, 0.5


class ServedVisit:
    def __init__(self, query: Mapping[str, str]) -> None:
        self.key = secrets.token_urlsafe()
        """Whoever has it can take the visit over, so it goes in no address."""
        self._offstage = Document()
        self._thread = PageThread(self._offstage)
        self._release: Callable[[], None] | None = None
        self._timer: asyncio.TimerHandle | None = None
        with set_curdoc(self._offstage), changes.together():
            self.app = App(query)

    def attach(self, document: Document, release: Callable[[], None]) -> None:
        """`release` takes the page out of the document. A page is in one at a time."""
        self._leave_document()
        self._release = release
        self._thread.move_to(document)

    def detach(self, closed: bool = False) -> None:
        """Its work goes on, and it ends unless a browser comes for it soon."""
        self._leave_document()
        seconds = _CLOSED_SECONDS if closed else _BREAK_SECONDS
        self._timer = asyncio.get_running_loop().call_later(seconds, self.end)

    def end(self) -> None:
        global _ended
        self._leave_document()
        self._thread.close()
        _open.pop(self.key, None)
        self.app.close()
        _ended += 1

    def _leave_document(self) -> None:
        if self._timer:
            self._timer.cancel()
        if self._release:
            self._release()
        self._release = self._timer = None
        self._thread.move_to(self._offstage)


_open: dict[str, ServedVisit] = {}
_spares: list[ServedVisit] = []
_builder = asyncio.Lock()
_arriving = _ended = 0


def count() -> int:
    return len(_open) + _arriving


def arriving() -> int:
    return _arriving


def spare() -> int:
    return len(_spares)


def ended() -> int:
    return _ended


def is_full() -> bool:
    return hosting.caps is not None and count() >= hosting.caps.visitors


def known(key: str) -> ServedVisit | None:
    return _open.get(key)


async def begin(query: Mapping[str, str]) -> ServedVisit:
    """A new visit, which is detached. Arrivals take turns."""
    global _arriving
    _arriving += 1
    try:
        async with _turn():
            visit = _spares.pop() if _spares and not query else ServedVisit(query)
    finally:
        _arriving -= 1
    _open[visit.key] = visit
    visit.detach()
    return visit


async def build_spare() -> None:
    """A page for whoever comes next without a link's settings."""
    async with _turn():
        _spares.append(ServedVisit({}))


def end_all() -> None:
    for visit in (*_open.values(), *_spares):
        visit.app.close()


@asynccontextmanager
async def _turn() -> AsyncIterator[None]:
    """Building a page holds up the loop. So requests, and the pages that are open, go first."""
    async with _builder:
        deadline = time.monotonic() + _LONGEST_PAUSE_SECONDS
        while (start := time.monotonic()) < deadline:
            await asyncio.sleep(_CALM_SECONDS)
            if time.monotonic() - start < 5 * _CALM_SECONDS:
                break
        yield
