"""Finding the glossary's terms in a text, and showing them."""

import re
from collections.abc import Iterable
from functools import cache
from html import escape

from dashboard.views.terms import TERMS, Term

_MOST_LINKS = 3
_EVERYDAY = ("Plot", "Region", "Simulation", "Site", "Effort", "Expected")
"""A control's help links to these last."""


def terms_in(text: str) -> list[Term]:
    return [term for term in TERMS if re.search(term.mention, text, re.IGNORECASE)]


def mentioned(label: str, about: str) -> list[str]:
    """The terms in a control's label, and then those in its help."""
    return list(_linked(label, about))


@cache
def _linked(label: str, about: str) -> tuple[str, ...]:
    names = dict.fromkeys(term.name for text in (label, about) for term in terms_in(text))
    return tuple(sorted(names, key=_EVERYDAY.__contains__)[:_MOST_LINKS])


def glossary_html(chosen: str | None, terms: Iterable[Term] = TERMS) -> str:
    """The `chosen` term stands first."""
    entries = "".join(
        f'<div class="{"chosen" if term.name == chosen else ""}"><dt>{escape(term.name)}</dt>'
        f"<dd>{escape(term.meaning)}</dd></div>"
        for term in sorted(terms, key=lambda term: term.name != chosen)
    )
    return f'<dl class="glossary">{entries}</dl>'
