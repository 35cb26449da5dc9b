"""Changing a page that is shown in a notebook.

There a page has no thread of its own, and a chart's changes are sent only when someone says so. An
update is several messages, which must not mix with those of another thread.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from weakref import WeakKeyDictionary

import panel as pn
from panel.io.notebook import push

_CONNECT_SECONDS = 10
_LOCK = threading.RLock()
_FIRST_SEEN: WeakKeyDictionary[Any, float] = WeakKeyDictionary()


@contextmanager
def changing_the_page() -> Iterator[None]:
    """It does nothing on a server."""
    if pn.state.curdoc is not None and pn.state.curdoc.session_context:
        yield
        return
    with _LOCK:
        yield
        for document, comm in _outputs():
            if comm._comm:
                push(document, comm)


def wait_for_the_browser() -> None:
    """Panel loses what is sent before a new output has connected."""
    for _, comm in _outputs():
        deadline = _FIRST_SEEN.setdefault(comm, time.monotonic()) + _CONNECT_SECONDS
        while not comm._comm and time.monotonic() < deadline:
            time.sleep(0.05)


def _outputs() -> list[tuple[Any, Any]]:
    return [(document, comm) for _, _, document, comm in list(pn.state._views.values()) if comm]
