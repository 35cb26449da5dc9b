"""The Learn page: six lessons, and the glossary."""

from html import escape
from typing import Any

import panel as pn

from dashboard.state.learning import Learning
from dashboard.views.glossary import glossary_html
from dashboard.views.holo import HoloCardView
from dashboard.views.messages import Wording
from dashboard.widgets import boxes
from dashboard.widgets.control import button, control
from dashboard.widgets.html_layout import Part
from estimators.contract.pictures import Card
from estimators.lessons import LESSONS

_WORDING = Wording([])


class LearnPage:
    def __init__(self, learning: Learning) -> None:
        self._learning, self._picture = learning, HoloCardView("lesson", "grows finding")
        self._progress, self._heading = boxes.text(classes="progress"), boxes.text(classes="prose")
        self._notice, self._glossary = boxes.text(classes="prose"), boxes.text()
        self._controls = {
            name: boxes.section("Try it", *(control(settings, key) for key in settings.options))
            for name, settings in learning.controls.items()
        }
        self._again = Part(
            "", button("Draw again", learning.draw_again, "Simulate with the next seed.")
        )
        lessons = control(learning.choice, "lesson", kind="buttons", variant="list")
        sidebar = Part(
            "sidebar", boxes.section("Lessons", lessons), *self._controls.values(), self._again
        )
        self._updating = Part("updating", visible=False)
        self._lesson = Part(
            "stack lesson",
            self._updating,
            self._picture.layout,
            boxes.card("What to notice", self._notice),
        )
        main = Part("main", Part("results", self._heading, self._lesson, self._glossary))
        self.layout = Part("page", self._progress, sidebar, main)
        learning.choice.on_change(self._show_lesson)
        learning.param.watch(self._show_answer, ["answer", "busy", "problem"])
        self._show_lesson()

    def _show_lesson(self) -> None:
        choice = self._learning.choice
        lesson = LESSONS.get(choice.lesson)
        with pn.io.hold():
            for name, part in self._controls.items():
                part.visible = name == choice.lesson
            self._lesson.visible = bool(lesson)
            self._again.visible = bool(lesson and lesson.is_random)
            self._glossary.html = "" if lesson else glossary_html(choice.term)
            title, words = (lesson.question, lesson.setting) if lesson else ("Glossary", "")
            self._heading.html = f"<h1><strong>{escape(title)}</strong></h1><p>{escape(words)}</p>"
            self._notice.html = _WORDING.bullets(lesson.notice if lesson else ())
            self._show_answer()

    def _show_answer(self, *_: Any) -> None:
        learning, answer = self._learning, self._learning.answer
        with pn.io.hold():
            self._progress.html = boxes.WORKING if learning.busy else ""
            self._updating.visible = learning.busy and answer is not None
            if answer and not learning.problem:
                self._picture.show(Card(answer.finding, charts=answer.charts))
            else:
                self._picture.show(Card(learning.problem or "Simulating surveys…"))
