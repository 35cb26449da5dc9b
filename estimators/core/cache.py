"""Work that a refit of the same survey can use again."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

T = TypeVar("T")


class Cache:
    """The last value for each name. Threads may share it, and it is not sent to the workers."""

    def __init__(self) -> None:
        self._last: dict[Hashable, tuple[object, Any]] = {}

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return Cache, ()

    def get(self, name: Hashable, settings: object, make: Callable[[], T]) -> T:
        last = self._last.get(name)
        if last is None or last[0] != settings:
            last = self._last[name] = settings, make()
        return last[1]
