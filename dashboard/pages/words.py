"""The glossary's entries for the words that are on a page, without leaving it."""

import re
from collections.abc import Callable, Iterable, Iterator

from dashboard.views.buttons import choice_button
from dashboard.views.glossary import glossary_html, terms_in
from dashboard.widgets import boxes
from dashboard.widgets.html_layout import Part

_LABEL = "Explain the words on this page"


def words_card(texts: Callable[[], Iterable[str]]) -> Part:
    """`texts` is asked only when the card is opened."""
    switch, entries = boxes.text(choice_button("words", _LABEL, False)), boxes.text()

    def toggle(_: str) -> None:
        opening = not entries.html
        switch.html = choice_button("words", _LABEL, opening)
        entries.html = glossary_html(None, terms_in(" ".join(texts()))) if opening else ""

    switch.on_choice = toggle
    return Part("results", switch, entries)


def visible_text(part: Part) -> Iterator[str]:
    if part.visible:
        yield re.sub(r"<[^>]*>", " ", part.html or "")
        for inside in part.contents:
            if isinstance(inside, Part):
                yield from visible_text(inside)
