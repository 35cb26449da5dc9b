"""The way from any thread to that of a served page."""

import asyncio
import operator
import time
import weakref
from collections import deque
from collections.abc import Callable
from contextlib import suppress

import panel as pn
from bokeh.document import Document
from panel.io.state import set_curdoc

from dashboard.state import changes

_THREADS: "weakref.WeakKeyDictionary[Document, PageThread]" = weakref.WeakKeyDictionary()
_last_activity = 0.0


class PageThread:
    """Runs actions in their order, in whichever document the page then is."""

    def __init__(self, document: Document, ready: bool = True) -> None:
        self._ready = ready
        self._waiting: deque[Callable[[], None]] = deque()
        # Bokeh allows a callback to be added from any thread, but loses it if a hold ends just then.
        self._soon: Callable[[Callable[[], None]], object] = operator.call
        with suppress(RuntimeError):  # Someone's own server may build pages in a pool of threads.
            self._soon = asyncio.get_running_loop().call_soon_threadsafe
        self.move_to(document)

    @staticmethod
    def current() -> "PageThread | None":
        """None in a notebook or a script."""
        if (document := pn.state.curdoc) is None:
            return None
        if document not in _THREADS and document.session_context:
            # In someone's own app. Panel drops what changes while the browser is still drawing it.
            pn.state.onload(PageThread(document, ready=False)._start)
        return _THREADS.get(document)

    def move_to(self, document: Document) -> None:
        """One without a session is the place for a page that no browser shows."""
        self._document, self._served = weakref.ref(document), bool(document.session_context)
        _THREADS[document] = self
        self.note_activity()
        self._wake_for_all()

    def post(self, action: Callable[[], None]) -> None:
        self._waiting.append(action)
        self._wake_soon()

    def note_activity(self) -> None:
        if self._served:
            note_activity()

    def close(self) -> None:
        self._ready = False
        self._waiting.clear()

    def _start(self) -> None:
        self._ready = True
        self._wake_for_all()

    def _wake_for_all(self) -> None:
        for _ in range(len(self._waiting)):
            self._wake_soon()

    def _wake_soon(self) -> None:
        with suppress(RuntimeError):  # The server has stopped.
            self._soon(self._wake)

    def _wake(self) -> None:
        if not self._ready or (document := self._document()) is None:
            return
        if not self._served:
            self._act(document)
        elif document.session_context:
            # These callbacks have no order, so each takes whichever action is next.
            document.add_next_tick_callback(lambda: self._act(document))

    def _act(self, document: Document) -> None:
        if document is self._document() and self._waiting:
            self.note_activity()
            with set_curdoc(document), pn.io.hold(), changes.together():
                self._waiting.popleft()()


def note_activity() -> None:
    global _last_activity
    _last_activity = time.monotonic()


def idle_seconds() -> float:
    """Since a page was last asked for, or one that a browser shows changed or started work."""
    return time.monotonic() - _last_activity
