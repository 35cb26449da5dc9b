"""Buttons within a part's HTML. They cost a page no model, and reach its `on_choice`."""

from html import escape


def choice_button(
    choice: str, label: str, pressed: bool | None = None, look: str = "chip", name: str = ""
) -> str:
    """`pressed` is None unless the button is a switch. `name` is read aloud for a label that is a symbol."""
    state = "" if pressed is None else f' aria-pressed="{str(pressed).lower()}"'
    spoken = f' aria-label="{escape(name)}"' if name else ""
    return f'<button class="{look}" data-choice="{escape(choice)}"{state}{spoken}>{escape(label)}</button>'
