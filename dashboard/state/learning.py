"""The lesson on show, worked out on the shared workers."""

import threading
from collections.abc import Iterator
from functools import partial

import param

from dashboard.state.caches import RESULTS
from dashboard.state.jobs import Job, shared_workers
from dashboard.state.settings import Settings
from dashboard.views.terms import TERMS
from estimators.core.options import SEED, Option
from estimators.lessons import LESSONS
from estimators.lessons.lesson import Answer
from estimators.simulation.workers import in_order

GLOSSARY = "glossary"
LESSON = Option(
    "lesson", "Lesson", "", default=next(iter(LESSONS)),
    choices={
        **{name: f"{place}. {lesson.title}" for place, (name, lesson) in enumerate(LESSONS.items(), 1)},
        GLOSSARY: "Glossary",
    },
)  # fmt: skip
TERM = Option("term", "Term", "", choices={term.name: term.name for term in TERMS})
_SETTLE_SECONDS = 0.12


class Learning(param.Parameterized):
    answer = param.Parameter(None, doc="The last one of the lesson on show.")
    busy = param.Boolean(False)
    problem = param.String("")

    def __init__(self) -> None:
        super().__init__()
        self.choice, self.job = Settings.from_options([LESSON, TERM, SEED]), Job(_SETTLE_SECONDS)
        self.controls = {
            name: Settings.from_options(lesson.controls) for name, lesson in LESSONS.items()
        }

    def start(self) -> None:
        self.choice.param.watch(lambda _: setattr(self, "answer", None), "lesson")
        for settings in (self.choice, *self.controls.values()):
            settings.on_change(self._work_out)
        self._work_out()

    def draw_again(self) -> None:
        self.choice.seed += 1

    def _work_out(self) -> None:
        self.job.cancel()
        if (name := self.choice.lesson) not in LESSONS:
            self.busy = False
            return
        values = {**self.controls[name].values(), SEED.name: self.choice.seed}
        self.busy = True
        self.job.start(
            partial(answers, name, values), partial(setattr, self, "answer"), self._finish
        )

    def _finish(self, problem: str) -> None:
        self.param.update(busy=False, problem=problem)


def answers(name: str, values: dict[str, float], cancel: threading.Event) -> Iterator[Answer]:
    """A lesson takes a second or two, so it waits for no place among the long simulations."""
    lesson = LESSONS[name]
    checked = {
        option.name: option.check(values[option.name]) for option in (*lesson.controls, SEED)
    }
    work = partial(in_order, [partial(lesson.answer, **checked)], shared_workers())
    yield from RESULTS.simulated(("lesson", name, *checked.values()), work, "lesson")(cancel)
