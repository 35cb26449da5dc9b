"""A group of options as parameters that widgets can follow."""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any, ClassVar

import param

from estimators.core.options import Option


class Settings(param.Parameterized):
    """The estimators validate the values, so that a bad one gets their message."""

    options: ClassVar[dict[str, Option]]

    @staticmethod
    def from_options(options: Iterable[Option]) -> "Settings":
        return _settings_class(tuple(options))()

    def values(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.options}

    def defaults(self) -> dict[str, Any]:
        return {name: option.default for name, option in self.options.items()}

    def on_change(self, callback: Callable[[], None]) -> None:
        self.param.watch(lambda *_: callback(), list(self.options))


@cache
def _settings_class(options: tuple[Option, ...]) -> type[Settings]:
    members = {o.name: param.Parameter(o.default, label=o.label, doc=o.help) for o in options}
    return type("Settings", (Settings,), {**members, "options": {o.name: o for o in options}})
