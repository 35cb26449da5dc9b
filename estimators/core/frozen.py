"""Dictionaries and lists that cannot be changed, but compare, print and go to JSON as plain ones do."""

from collections.abc import Mapping
from typing import Any, NoReturn


def _refuse(*_: object, **__: object) -> NoReturn:
    raise TypeError("A result cannot be changed. Work on a copy, such as `to_dict()` gives.")


class FrozenDict(dict[Any, Any]):
    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[type, tuple[Any]]:
        return FrozenDict, (dict(self),)


class FrozenList(list[Any]):
    __setitem__ = __delitem__ = __iadd__ = __imul__ = _refuse
    append = clear = extend = insert = pop = remove = reverse = sort = _refuse

    def __reduce__(self) -> tuple[type, tuple[Any]]:
        return FrozenList, (list(self),)


def freeze(result: object, *names: str) -> None:
    """Freeze these fields of a frozen dataclass, at every depth."""
    for name in names:
        object.__setattr__(result, name, _rebuilt(getattr(result, name), FrozenDict, FrozenList))


def thawed(value: Any) -> Any:
    """A copy that may be changed."""
    return _rebuilt(value, dict, list)


def _rebuilt(value: Any, mapping: type, sequence: type) -> Any:
    if isinstance(value, Mapping):
        return mapping({key: _rebuilt(item, mapping, sequence) for key, item in value.items()})
    if isinstance(value, list | tuple):
        items = [_rebuilt(item, mapping, sequence) for item in value]
        return tuple(items) if isinstance(value, tuple) else sequence(items)
    return value
