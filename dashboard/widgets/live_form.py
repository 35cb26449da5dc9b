"""A form whose buttons, menus and fields follow from data, as one model however many they are."""

from collections.abc import Callable, Iterable
from html import escape
from pathlib import Path
from typing import Any

import param
from panel.custom import JSComponent

from dashboard import assets
from dashboard.patches.notebooks import changing_the_page
from dashboard.state import changes


class Markup:
    """Writes the controls of one state of a form, and notes what each does.

    A control's `key` must say what it is about, so that a late click does nothing else.
    """

    def __init__(self) -> None:
        self.actions: dict[str, Callable[[Any], None]] = {}

    def button(
        self, label: str, act: Callable[[], None], look: str = "", key: str = "", more: str = ""
    ) -> str:
        action = self.action(key or label, lambda _: act())
        return f'<button type="button" class="{look}" {action} {more}>{escape(label)}</button>'

    def select(
        self, label: str, choices: Iterable[tuple[str, str]], value: str, act: Callable[[str], None]
    ) -> str:
        """The `label` is for those who cannot see what stands beside it."""
        known = dict(choices)
        options = "".join(
            f'<option value="{escape(each)}"{" selected" if each == value else ""}>{escape(text)}</option>'
            for each, text in known.items()
        )
        action = self.action(label, lambda picked: act(picked) if picked in known else None)
        return f'<select aria-label="{escape(label)}" {action}>{options}</select>'

    def field(
        self, label: str, value: str, act: Callable[[str], None], hint: str = "", verb: str = "Set"
    ) -> str:
        """A `verb` other than Set takes what was typed, and leaves the field empty."""
        submit = self.action(f"{verb} {label}", lambda typed: act(str(typed).strip()))
        return (
            f'<form class="field"><label>{escape(label)} <input name="value" data-action="{escape(label)}" '
            f'aria-label="Type: {escape(label)}" '
            f'value="{escape(value)}" placeholder="{escape(hint)}" spellcheck="false" autocomplete="off"'
            f"{' data-clears' if verb != 'Set' else ''}></label>"
            f'<button {submit} aria-label="{escape(f"{verb}: {label}")}">{verb}</button></form>'
        )

    def action(self, key: str, act: Callable[[Any], None]) -> str:
        self.actions[key := " ".join(key.split())] = act
        return f'data-action="{escape(key)}"'


class LiveForm(JSComponent):
    html = param.String()

    _bundle = Path(__file__).with_suffix(".js")
    _stylesheets = [assets.asset("text.css"), assets.asset("form.css")]  # noqa: RUF012

    def __init__(self, **settings: Any) -> None:
        super().__init__(**{"sizing_mode": "stretch_width", "margin": 0} | settings)
        self._markup = Markup()
        self.on_msg(lambda event: self.act(event.data["action"], event.data["value"]))

    def show(self, html: str = "", markup: Markup | None = None) -> None:
        """The caller escapes whatever came from a user."""
        self._markup, self.html = markup or Markup(), html

    def act(self, action: str, value: Any = "") -> None:
        if act := self._markup.actions.get(action):
            with changing_the_page(), changes.together():
                act(value)
