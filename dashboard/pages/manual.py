"""The Manual page."""

from typing import Any

from dashboard.state.settings import Settings
from dashboard.views import manual
from dashboard.views.buttons import choice_button
from dashboard.widgets import boxes
from dashboard.widgets.html_layout import Part
from dashboard.widgets.reader import Reader


class ManualPage:
    def __init__(self, choice: Settings) -> None:
        self._choice, self._contents = choice, boxes.text(classes="contents")
        self._reader = Reader(sizing_mode="stretch_width", margin=0)
        self._contents.on_choice = self._open
        self._reader.param.watch(lambda event: self._open(event.new[0]), "followed")
        sidebar = Part("sidebar", boxes.section("Manual", self._contents))
        self.layout = Part("page", sidebar, Part("main paper", self._reader))
        self._anchor = ""
        choice.on_change(self._show)
        self._show()

    def _open(self, link: str) -> None:
        topic, _, self._anchor = link.partition("#")
        self._choice.topic = None if topic == manual.FIRST else topic

    def _show(self, *_: Any) -> None:
        topics = manual.topics()
        topic = self._choice.topic if self._choice.topic in topics else manual.FIRST
        self._contents.html = "".join(
            choice_button(name, title, name == topic, "entry") for name, title in topics.items()
        )
        self._reader.page, self._anchor = [topic, manual.html_of(topic), self._anchor], ""
