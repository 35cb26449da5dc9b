"""The page and its settings, to and from the query of a URL."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

import param

from dashboard.state.plan_options import MOST_TYPED, stretches
from dashboard.state.settings import Settings
from estimators.core.errors import InputError
from estimators.core.options import Option

_LONGEST_TEXT = 1000
_NONE = "auto"
_QUANTITY = re.compile(r"\d[\d.]{0,20} ?([a-z]{1,3}|%)", re.IGNORECASE)


class Address(param.Parameterized):
    query = param.String("", doc="The settings that differ from their defaults.")
    notes = param.List([], doc="What was wrong with the link.")

    def __init__(self, given: Mapping[str, str]) -> None:
        super().__init__()
        self._waiting = dict(given)
        self._parts: list[Callable[[], Mapping[str, Any]]] = []

    def take(self, prefix: str, settings: Settings) -> dict[str, Any]:
        """Apply the link's values for these settings, and give the values that they replaced."""
        found = {}
        for name, option in settings.options.items():
            if (text := self._waiting.pop(prefix + name, None)) is not None:
                try:
                    found[name] = _value(option, text)
                except (InputError, ValueError):
                    self.note(f"“{option.label}” cannot be {text[:40]}, so it has its usual value.")
        earlier = {name: getattr(settings, name) for name in found}
        settings.param.update(found)
        return earlier

    def names_any(self, prefix: str) -> bool:
        return any(name.startswith(prefix) for name in self._waiting)

    def take_all(self, prefix: str) -> dict[str, str]:
        names = [name for name in self._waiting if name.startswith(prefix)]
        return {name.removeprefix(prefix): self._waiting.pop(name) for name in names}

    def drop_all_but(self, *prefixes: str) -> None:
        """Those of pages that are not yet open wait. Whatever else is left means nothing."""
        for name in [name for name in self._waiting if not name.startswith(prefixes)]:
            del self._waiting[name]
            # Mail programs and social sites add these to any link.
            if not (name.startswith("utm_") or name.endswith("clid")):
                self.note(f"{name[:40]} is no setting here, and is ignored.")

    def keep(self, prefix: str, settings: Settings) -> None:
        """Take the link's values, and hold these settings in the address from now on."""
        usual = settings.values()
        self.take(prefix, settings)
        settings.on_change(self.write)
        self.add(lambda: changed(prefix, settings, usual))

    def add(self, part: Callable[[], Mapping[str, Any]]) -> None:
        self._parts.append(part)
        self.write()

    def write(self) -> None:
        values = {name: value for part in self._parts for name, value in part().items()}
        self.query = urlencode(
            {name: _text(value) for name, value in (values | self._waiting).items()}, safe=",:/^()"
        )

    def note(self, words: str) -> None:
        self.notes = [*self.notes, words][:5]


def changed(prefix: str, settings: Settings, usual: Mapping[str, Any]) -> dict[str, Any]:
    return {
        prefix + name: value
        for name, value in settings.values().items()
        if value != usual.get(name, settings.options[name].default)
    }


def _text(value: object) -> str:
    return _NONE if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def _value(option: Option, text: str) -> Any:
    """A link can set only what the page's own controls can."""
    if text == _NONE and option.default is None:
        return None
    if option.type is bool:
        return option.check({"true": True, "false": False}.get(text.lower(), text))
    if option.is_quantity and _QUANTITY.fullmatch(text):
        return text
    if option.slider:
        beyond_the_slider = option.slider_from or stretches(option)
        span = (0, MOST_TYPED) if beyond_the_slider else option.slider[:2]
        return replace(option, type=int if option.type is int else float, bounds=span).check(
            float(text)
        )
    if len(text) > _LONGEST_TEXT:
        raise ValueError(text)
    return option.check(text if option.type is str else float(text))
