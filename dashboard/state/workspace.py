"""A visitor's files, an analysis for each kind of survey that they have opened, and their pins."""

import param

from dashboard.state.analysis import Analysis
from dashboard.state.caches import FITS
from dashboard.state.fitting import Result, first_result
from dashboard.state.jobs import Job
from dashboard.state.pins import Pin
from dashboard.state.settings import Settings
from dashboard.state.uploads import Uploads
from estimators import kinds
from estimators.analysis.options import BY
from estimators.analysis.recipe import Recipe
from estimators.core.options import Option

KIND = Option(
    "kind",
    "Kind of survey",
    "How the animals were counted. "
    + " ".join(
        f"{kind.label}: {kind.summary.removeprefix('Estimate a total from ')}"
        for kind in kinds.KINDS.values()
    ),
    default=kinds.PLOTS.name,
    choices={name: kinds.KINDS[name].label for name in kinds.KINDS},
)
SOURCE = Option(
    "source",
    "Survey",
    "Try the method on a simulated survey whose true total is known, on a real one from the papers "
    "(downloaded once), or on your own files.",
    default="example",
    choices={"example": "Simulated", "case": "Real", "upload": "My files"},
)
SHOWN = Option(
    "shown",
    "Survey shown",
    "The one on this page. The Compare page has them all.",
    automatic="The last",
)


class Workspace(param.Parameterized):
    analysis = param.ClassSelector(class_=Analysis, doc="That of the kind on show.")
    opening = param.Boolean(False, doc="Whether another kind is being prepared.")
    guessed = param.String("", doc="The kind that the files look like, if they tell.")
    pins = param.List([])
    problem = param.String("")

    def __init__(self, kind: str = KIND.default, source: str = SOURCE.default) -> None:
        super().__init__()
        self.choice = Settings.from_options([KIND, SOURCE, BY, SHOWN])
        self.choice.param.update(kind=kind, source=source)
        self.uploads, self.job = Uploads(), Job()
        self._analyses: dict[str, Analysis] = {}
        self._to_open: Recipe | None = None
        self._open(first_result(kinds.KINDS[self.choice.kind]))
        self.choice.param.watch(lambda _: self._change_kind(), "kind")
        self.uploads.param.watch(lambda _: self._take_uploads(), "tables")

    def pin(self) -> None:
        self.pins = [*self.pins, Pin.from_outcome(self.analysis.outcome())]

    def close(self) -> None:
        self.job.cancel()
        for analysis in self._analyses.values():
            analysis.close()
        self.uploads.close()

    def _take_uploads(self) -> None:
        """The kind changes only when the guess does, so that a visitor can overrule it."""
        self._to_open, scores = self.uploads.recipe, self.uploads.likeness
        for analysis in self._analyses.values():
            analysis.take_uploads()
        best = max(scores, key=lambda name: (scores[name], name == self.choice.kind), default="")
        guess, earlier = best if scores.get(best) else "", self.guessed
        self.guessed = "" if self._to_open else guess
        if self._to_open:
            self.choice.kind = self._to_open.kind.name
        elif guess and guess != earlier:
            self.choice.kind = guess
        self._open_saved()

    def _open_saved(self) -> None:
        if self._to_open and self._to_open.kind is self.analysis.kind:
            recipe, self._to_open = self._to_open, None
            self.analysis.open(recipe)

    def _change_kind(self) -> None:
        self.job.cancel()
        kind = kinds.KINDS[self.choice.kind]
        if kind.name in self._analyses:
            self._show(self._analyses[kind.name])
        else:
            self.analysis.active, self.opening = False, True
            self.job.start(
                lambda _: [FITS.get(("first", kind), lambda: first_result(kind))],
                self._open,
                self._finish,
            )

    def _open(self, first: Result) -> None:
        self._analyses[first.kind.name] = Analysis(first.kind, self.choice, self.uploads, first)
        self._show(self._analyses[first.kind.name])

    def _show(self, analysis: Analysis) -> None:
        for other in self._analyses.values():
            other.active = other is analysis
        self.param.update(analysis=analysis, opening=False)
        self._open_saved()

    def _finish(self, problem: str) -> None:
        self.param.update(opening=False, problem=problem)
