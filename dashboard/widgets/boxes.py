"""The parts of a page, in the app's style. `assets/page.css` lays them out."""

from html import escape
from typing import Any

import panel as pn

from dashboard.assets import asset
from dashboard.state.uploads import Uploads
from dashboard.widgets.sheet import Part
from estimators.io import limits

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


def dropper(uploads: Uploads) -> pn.widgets.FileDropper:
    made = pn.widgets.FileDropper(
        multiple=True,
        # Without a limit of its own, a file too large for the server would vanish in silence.
        max_file_size=f"{limits.most_megabytes()}MB",
        chunk_size=2_000_000,
        previews=[],
        sizing_mode="stretch_width",
        margin=0,
        stylesheets=[asset("dropper.css")],
    )
    made.param.watch(lambda _: uploads.receive(made.value), "value")
    return made
