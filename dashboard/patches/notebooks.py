"""Changing a page that is shown in a notebook, and no other output of its kernel.

There a page has no thread of its own, and a chart's changes are sent only when someone says so. An
update is several messages, which must not mix with those of another thread. Panel keeps its list
of outputs, and whether each has connected, private.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import panel as pn
from panel.io.notebook import push

_UNSENT = "embedded"
"""Panel keeps the changes of a root with this tag in its document, and sends none."""
_LOCK = threading.RLock()


@contextmanager
def changing_the_page() -> Iterator[None]:
    """It does nothing on a server.

    Panel loses what a thread sends before the browser has connected to a new output. So changes
    are kept until it does, which without a browser is never.
    """
    if pn.state.curdoc is not None and pn.state.curdoc.session_context:
        yield
        return
    with _LOCK:
        for root, _, comm in _our_outputs():
            if not comm._comm and _UNSENT not in root.tags:
                root.tags, comm._on_open = [*root.tags, _UNSENT], _send_changes
        yield
        _send_changes()


def _send_changes(opened: object = None) -> None:
    with _LOCK:
        for root, document, comm in _our_outputs():
            if comm._comm:
                root.tags = [tag for tag in root.tags if tag != _UNSENT]
                push(document, comm)


def _our_outputs() -> Iterator[tuple[Any, Any, Any]]:
    """The root model, document and comm of each output that shows something of wildtally's."""
    for shown, root, document, comm in list(pn.state._views.values()):
        if comm and isinstance(shown, pn.viewable.Viewable) and shown.select(_is_ours):
            yield root, document, comm


def _is_ours(part: object) -> bool:
    return type(part).__module__.startswith("dashboard.")
