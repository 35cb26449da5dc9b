"""Slow work away from the page. A newer request cancels an older one, whose result is never shown."""

import asyncio
import logging
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from typing import Any

from dashboard.patches.notebooks import changing_the_page
from dashboard.state import changes, hosting
from dashboard.state.page_thread import PageThread
from estimators.core.errors import InputError
from estimators.simulation.workers import LocalProcesses

Work = Callable[[threading.Event], Iterable[Any]]
"""Yields results, each more complete than the last, and stops soon after the event is set."""

_log = logging.getLogger(__name__)
_REDRAW_SECONDS = 0.6
_REPAINT_SECONDS = 0.05


@cache
def shared_workers() -> LocalProcesses:
    """The one pool of every visitor's simulations."""
    return LocalProcesses(background=True)


def explained(error: Exception) -> str:
    """What a page may say of an error. A traceback goes to the log alone."""
    if isinstance(error, InputError):
        return error.with_flags
    _log.error("Unexpected error", exc_info=error)
    return (
        f"This could not be worked out ({type(error).__name__}). The server's log has the details."
    )


def queued(queue: str, make: Callable[[], Any]) -> Work:
    """Work that runs in the server's own process, once it has a place in a queue."""

    def work(cancel: threading.Event) -> Iterator[Any]:
        with hosting.a_place_among(queue, cancel) as placed:
            results = [make()] if placed else []
        yield from results

    return work


def after_a_repaint(action: Callable[[], None]) -> None:
    """Let the browser draw what it has been sent. It would draw it all together, and later."""
    if page := PageThread.current():
        asyncio.get_running_loop().call_later(_REPAINT_SECONDS, page.post, action)
    else:
        action()


class Job:
    """Runs one piece of work at a time in a thread, and hands its results to the page's own thread."""

    def __init__(self, delay: float = 0.0) -> None:
        """`delay` lets a slider come to rest before costly work starts."""
        self._delay = delay
        self._page = PageThread.current()
        self._cancel = threading.Event()
        self._lock = threading.Lock()
        self._thread: threading.Thread | None = None

    def start(self, work: Work, show: Callable[[Any], None], finish: Callable[[str], None]) -> None:
        """`finish` gets the error's message, or an empty one."""
        self.cancel()
        if self._page:
            self._page.note_activity()
        self._cancel = threading.Event()
        arguments = work, show, finish, self._cancel
        self._thread = threading.Thread(target=self._run, args=arguments, daemon=True)
        self._thread.start()

    def cancel(self) -> None:
        self._cancel.set()

    def wait(self) -> None:
        """For scripts and tests, which have no page to wake them."""
        while (thread := self._thread) and thread.is_alive():
            thread.join()

    def _run(
        self,
        work: Work,
        show: Callable[[Any], None],
        finish: Callable[[str], None],
        cancel: threading.Event,
    ) -> None:
        if cancel.wait(self._delay):
            return
        with self._lock:
            unshown, shown_at, problem = [], -_REDRAW_SECONDS, ""
            try:
                for result in () if cancel.is_set() else work(cancel):
                    unshown = [result]
                    if time.monotonic() - shown_at > _REDRAW_SECONDS:
                        self._on_page(partial(show, unshown.pop()), cancel)
                        shown_at = time.monotonic()
            except Exception as error:
                problem = "" if cancel.is_set() else explained(error)
            for result in unshown:
                self._on_page(partial(show, result), cancel)
            self._on_page(partial(finish, problem), cancel)

    def _on_page(self, action: Callable[[], None], cancel: threading.Event) -> None:
        def unless_stale() -> None:
            if not cancel.is_set():
                action()

        if cancel.is_set():
            return
        if self._page:
            self._page.post(unless_stale)
        else:
            with changing_the_page(), changes.together():
                unless_stale()
