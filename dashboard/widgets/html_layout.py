"""A layout of plain HTML, with controls as its fields and charts as its children.

Panel's own rows, widgets and text panes each cost a model, and each change of text lays every chart out
again. An `HtmlLayout` is one model, and the browser's CSS does the layout.
"""

import json
from collections.abc import Callable
from functools import partial
from importlib.resources import files
from typing import Any

import panel as pn
import param
from panel.custom import Children

from dashboard import assets
from dashboard.patches.layout_component import LayoutComponent
from dashboard.patches.notebooks import changing_the_page
from dashboard.state import changes


class Part:
    """A box of other parts, fields and Panel objects, or else a piece of HTML that can change."""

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


class Field(param.Parameterized):
    """A part whose value the browser can set. `control.js` draws it from its parameters."""

    value = param.Parameter()
    turn = param.Integer(
        0, doc="The count of the browser's changes, by which it knows an old value."
    )

    def state(self) -> str:
        """As one piece of text, which Bokeh passes on far faster than a dictionary."""
        values = {name: getattr(self, name) for name in type(self).param if name != "name"}
        text = json.dumps(values, default=lambda number: number.item())
        # Python writes NaN and Infinity, which are not JSON.
        return json.dumps(json.loads(text, parse_constant=lambda _: None))


def _with_stable_model(child: Any) -> Any:
    """A child whose model is never replaced, as a pane's is by each new chart.

    Panel fails to lay out a child that is replaced while the browser still loads the layout's script.
    """
    if isinstance(child, pn.pane.Pane):
        return pn.Column(child, sizing_mode=child.sizing_mode, margin=0)
    return child


def _script(*names: str) -> str:
    return "\n".join((files("dashboard") / name).read_text("utf-8") for name in names)


class HtmlLayout(LayoutComponent):
    skeleton = param.String()
    parts = param.Dict({}, doc="Each part's HTML and whether it shows.")
    fields = param.Dict({}, doc="Each field's state.")
    objects = Children()
    nested = param.Boolean(
        False, doc="Whether it lays itself out by the width of the layout round it."
    )

    _esm = f"const CONTROL_STYLE = {json.dumps(assets.asset('control.css'))}\n" + _script(
        "patches/lone_layout.js",
        "widgets/control.js",
        "widgets/handles.js",
        "widgets/html_layout.js",
    )
    _stylesheets = [assets.asset("page.css"), assets.asset("text.css")]  # noqa: RUF012

    def __init__(self, root: Part, **settings: Any) -> None:
        parts: dict[str, list[Any]] = {}
        children: list[Any] = []
        self._parts: dict[str, Part] = {}
        self._fields: dict[str, Field] = {}

        def markup(content: Any) -> str:
            if isinstance(content, Field):
                self._fields[name := str(len(self._fields))] = content
                content.param.watch(partial(self._change_field, name), list(type(content).param))
                return f'<div class="child"><div data-field="{name}"></div></div>'
            if not isinstance(content, Part):
                children.append(_with_stable_model(content))
                return '<div class="child" data-child></div>'
            name = str(len(parts))
            parts[name] = [content.html, content.visible]
            content._listeners.append(partial(self._change_part, name))
            self._parts[name] = content
            inside = "".join(map(markup, content.contents))
            return f'<div class="{content.classes}" data-part="{name}">{inside}</div>'

        skeleton, shown = markup(root), {"sizing_mode": "stretch_width", "margin": 0} | settings
        fields = {name: field.state() for name, field in self._fields.items()}
        super().__init__(skeleton=skeleton, parts=parts, fields=fields, objects=children, **shown)
        self.on_msg(lambda event: self._receive(event.data))

    def _change_part(self, name: str, state: list[Any]) -> None:
        changes.gather(self, "parts", {name: state})

    def _change_field(self, name: str, *_: Any) -> None:
        changes.gather(self, "fields", {name: self._fields[name].state()})

    def _receive(self, message: Any) -> None:
        with changing_the_page(), changes.together():
            if field := self._fields.get(message.get("field")):
                field.turn = message["turn"]
                field.value = message["value"]
            elif (part := self._parts.get(message.get("part"))) and part.on_choice:
                part.on_choice(message["choice"])
