"""The parts of a page, in the app's style. `assets/page.css` lays them out."""

from html import escape
from typing import Any

import panel as pn

from dashboard.widgets.html_layout import Part

WORKING = '<div class="working" role="progressbar" aria-label="Working"></div>'


def text(html: str = "", classes: str = "", visible: bool = True) -> Part:
    return Part(f"text {classes}", html=html, visible=visible)


def caption(words: str = "") -> Part:
    return text(escape(words), "quiet small")


def section(title: str, *contents: Any, visible: bool = True) -> Part:
    return Part("section", text(f"<h3>{escape(title)}</h3>"), *contents, visible=visible)


def card(title: str, *contents: Any, tools: tuple[Any, ...] = (), classes: str = "") -> Part:
    heading = Part("line", text(f"<h2>{escape(title)}</h2>", "spreads"), *tools)
    return Part(f"card {classes}", heading, *contents)


def charts(*panes: Any) -> Part:
    """Charts side by side, which take whatever height their card has left."""
    return Part("charts", *panes)


def later(**settings: Any) -> pn.Column:
    """A place for something that is built only when it is needed."""
    return pn.Column(**{"sizing_mode": "stretch_width", "margin": 0} | settings)
