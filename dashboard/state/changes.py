"""Many small changes to a page's text, sent as one. Panel's cost is by the change, not by its size."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

_local = threading.local()


@contextmanager
def together() -> Iterator[None]:
    if getattr(_local, "waiting", None) is not None:
        yield
        return
    _local.waiting = {}
    try:
        yield
    finally:
        waiting, _local.waiting = _local.waiting, None
        for (owner, name), entries in waiting.items():
            gather(owner, name, entries)


def gather(owner: Any, name: str, entries: Mapping[str, Any]) -> None:
    """Update a parameter that holds a dictionary: at once, or at the end of `together`."""
    if (waiting := getattr(_local, "waiting", None)) is None:
        setattr(owner, name, {**getattr(owner, name), **entries})
    else:
        waiting.setdefault((owner, name), {}).update(entries)
