"""Settings of the whole process, for threads whose work overlaps.

`warnings.catch_warnings` and threadpoolctl each put back what they found, so the thread that ends
last would put back another's change for good.
"""

import threading
import warnings
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack
from functools import partial
from typing import Any


class Overlapping:
    """A context that the first thread to come enters, and the last to go leaves."""

    def __init__(self, make: Callable[[], AbstractContextManager[Any]]) -> None:
        self._make, self._stack = make, ExitStack()
        self._lock, self._inside = threading.Lock(), 0

    def __enter__(self) -> None:
        with self._lock:
            if not self._inside:
                self._stack.enter_context(self._make())
            self._inside += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._inside -= 1
            if not self._inside:
                self._stack.close()


NO_WARNINGS = Overlapping(partial(warnings.catch_warnings, action="ignore"))
