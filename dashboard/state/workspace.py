"""A visitor's files, and an analysis for each kind of survey that they have opened."""

import param

from dashboard.state.analysis import Analysis, Result, first_result
from dashboard.state.jobs import Job
from dashboard.state.settings import Settings
from dashboard.state.uploads import Uploads
from estimators import kinds
from estimators.options import Option

KIND = Option(
    "kind",
    "Kind of survey",
    "How the animals were counted. "
    + " ".join(
        f"{kind.label}: {kind.summary.removeprefix('Estimate a total from ')}"
        for kind in map(kinds.declared, kinds.KINDS)
    ),
    default=kinds.KINDS[0],
    choices={name: kinds.declared(name).label for name in kinds.KINDS},
)
SOURCE = Option(
    "source",
    "Survey",
    "Try the method on a simulated survey whose true total is known, or bring your own files.",
    default="example",
    choices={"example": "Simulated", "upload": "My files"},
)


class Workspace(param.Parameterized):
    analysis = param.ClassSelector(class_=Analysis, doc="That of the kind on show.")
    opening = param.Boolean(False, doc="Whether another kind is being prepared.")
    problem = param.String("")

    def __init__(self) -> None:
        super().__init__()
        self.choice, self.uploads, self.job = Settings.of([KIND, SOURCE]), Uploads(), Job()
        self._analyses: dict[str, Analysis] = {}
        self._open(first_result(kinds.declared(self.choice.kind)))
        self.choice.param.watch(lambda _: self._change_kind(), "kind")

    def _change_kind(self) -> None:
        self.job.cancel()
        kind = kinds.declared(self.choice.kind)
        if kind.name in self._analyses:
            self._show(self._analyses[kind.name])
        else:
            self.opening = True
            self.job.start(lambda _: [first_result(kind)], self._open, self._finish)

    def _open(self, first: Result) -> None:
        self._analyses[first.kind.name] = Analysis(first.kind, self.choice, self.uploads, first)
        self._show(self._analyses[first.kind.name])

    def _show(self, analysis: Analysis) -> None:
        for other in self._analyses.values():
            other.active = other is analysis
        self.param.update(analysis=analysis, opening=False)

    def _finish(self, problem: str) -> None:
        self.param.update(opening=False, problem=problem)
