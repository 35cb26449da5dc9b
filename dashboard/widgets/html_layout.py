"""A layout of plain HTML, with charts and controls as its children.

Panel's own rows and text panes each cost a model, and each change of text lays every chart out
again. An `HtmlLayout` is one model, and the browser's CSS does the layout.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import panel as pn
import param
from panel.custom import Children, JSComponent

from dashboard import assets
from dashboard.state import changes
from dashboard.state.notebooks import changing_the_page


class Part:
    """A box of other parts and Panel objects, or else a piece of HTML that can change."""

    def __init__(
        self, classes: str = "", *contents: Any, html: str | None = None, visible: bool = True
    ) -> None:
        self.classes, self.contents = classes, contents
        self._html, self._visible = html, visible
        self.on_choice: Callable[[str], None] | None = None
        """Gets the `data-choice` of a button in the HTML that is pressed."""
        self._listeners: list[Callable[[list[Any]], None]] = []

    @property
    def html(self) -> str | None:
        """The caller escapes whatever came from a user."""
        return self._html

    @html.setter
    def html(self, html: str) -> None:
        self._change(html, self._visible)

    @property
    def visible(self) -> bool:
        return self._visible

    @visible.setter
    def visible(self, visible: bool) -> None:
        self._change(self._html, visible)

    def _change(self, html: str | None, visible: bool) -> None:
        if (html, visible) != (self._html, self._visible):
            self._html, self._visible = html, visible
            for notify in self._listeners:
                notify([html, visible])


def _with_stable_model(child: Any) -> Any:
    """A child whose model is never replaced, as a pane's is by each new chart.

    Panel fails to lay out a child that is replaced while the browser still loads the layout's script.
    """
    if isinstance(child, pn.pane.Pane):
        return pn.Column(child, sizing_mode=child.sizing_mode, margin=0)
    return child


class HtmlLayout(JSComponent):
    skeleton = param.String()
    parts = param.Dict({}, doc="Each part's HTML and whether it shows.")
    objects = Children()
    nested = param.Boolean(
        False, doc="Whether it lays itself out by the width of the layout round it."
    )

    _bundle = Path(__file__).with_suffix(".js")
    _stylesheets = [assets.asset("page.css"), assets.asset("text.css")]  # noqa: RUF012

    def __init__(self, root: Part, **settings: Any) -> None:
        parts: dict[str, list[Any]] = {}
        children: list[Any] = []
        self._by_name: dict[str, Part] = {}

        def markup(content: Any) -> str:
            if not isinstance(content, Part):
                children.append(_with_stable_model(content))
                return '<div class="child" data-child></div>'
            name = str(len(parts))
            parts[name] = [content.html, content.visible]
            content._listeners.append(partial(self._change, name))
            self._by_name[name] = content
            inside = "".join(map(markup, content.contents))
            return f'<div class="{content.classes}" data-part="{name}">{inside}</div>'

        shown = {"sizing_mode": "stretch_width", "margin": 0}
        super().__init__(skeleton=markup(root), parts=parts, objects=children, **shown | settings)

    def _change(self, name: str, state: list[Any]) -> None:
        changes.gather(self, "parts", {name: state})

    def _handle_msg(self, data: Any) -> None:
        if (part := self._by_name.get(data["part"])) and part.on_choice:
            with changing_the_page():
                part.on_choice(data["choice"])

    def _on_msg(self, ref: str, manager: Any, msg: Any) -> None:
        # Only a notebook's messages come this way.
        with changing_the_page():
            super()._on_msg(ref, manager, msg)

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> Any:
        with changing_the_page():
            return super()._repr_mimebundle_(include, exclude)

    @classmethod
    def _patch_datamodel_ref(cls, props: Any, ref: str) -> None:
        # Panel would walk every chart to tag the data models among them, but children tag their own.
        if f"__ref:{ref}" not in props.tags:
            props.tags = [*props.tags, f"__ref:{ref}"]
