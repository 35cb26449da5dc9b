"""Caches that all visitors share. Only the built-in examples have a key, so no upload gets in."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from typing import Any, TypeVar
from weakref import WeakValueDictionary

from dashboard.state import hosting
from dashboard.state.jobs import Work

T = TypeVar("T")


class Cache:
    """The most recently used values. When thirty visitors ask for one at once, it is made once."""

    def __init__(self, size: int) -> None:
        self._size, self._guard = size, threading.Lock()
        self._values: OrderedDict[Hashable, Any] = OrderedDict()
        self._locks: WeakValueDictionary[Hashable, threading.Lock] = WeakValueDictionary()

    def get(self, key: Hashable | None, make: Callable[[], T]) -> T:
        if key is None:
            return make()
        with self._lock_for(key):
            if (value := self.known(key)) is None:
                self._keep(key, value := make())
            return value

    def known(self, key: Hashable | None) -> Any:
        with self._guard:
            if key in self._values:
                self._values.move_to_end(key)
            return self._values.get(key)

    def simulated(self, key: Hashable | None, work: Work, queue: str = "simulation") -> Work:
        """Long work on the workers. It waits for a place, and its last result is kept if it finishes."""

        def cached(cancel: threading.Event) -> Iterator[Any]:
            lock = threading.Lock() if key is None else self._lock_for(key)
            while not lock.acquire(timeout=0.1):
                if cancel.is_set():
                    return
            try:
                if (result := self.known(key)) is not None:
                    yield result
                    return
                with hosting.a_place_among(queue, cancel) as placed:
                    for result in work(cancel) if placed else ():
                        yield result
                if key is not None and result is not None and not cancel.is_set():
                    self._keep(key, result)
            finally:
                lock.release()

        return cached

    def _lock_for(self, key: Hashable) -> threading.Lock:
        with self._guard:
            return self._locks.setdefault(key, threading.Lock())

    def _keep(self, key: Hashable, value: Any) -> None:
        with self._guard:
            self._values[key] = value
            while len(self._values) > self._size:
                self._values.popitem(last=False)


SURVEYS, FITS, RESULTS = Cache(8), Cache(12), Cache(300)
"""`RESULTS` holds what is small: studies, tables and pictures."""
