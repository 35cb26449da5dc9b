"""A visitor's files, an analysis for each kind of survey that they have opened, and their pins."""

from dataclasses import dataclass, replace

import param

from dashboard.state.analysis import Analysis
from dashboard.state.caches import FITS
from dashboard.state.fitting import Result, first_result
from dashboard.state.jobs import Job
from dashboard.state.pins import Pin
from dashboard.state.settings import Settings
from dashboard.state.snapshots import SurveySnapshot
from dashboard.state.trust import Trust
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

_DISPLAY = (
    Option(
        "methods", "Methods shown", "",
        default="chosen", choices={"chosen": "Chosen", "all": "All methods"},
    ),
    Option(
        "residuals", "Residual plot", "",
        default="plain", choices={"plain": "Plain", "paper": "The paper's"},
    ),
)  # fmt: skip
_MOST_PINS = 20


@dataclass(frozen=True)
class Missing:
    """What a page says in place of numbers, while it has none that belong to its controls."""

    title: str
    reason: str = ""
    loading: bool = False


class Workspace(param.Parameterized):
    analysis = param.ClassSelector(class_=Analysis, doc="That of the kind on show.")
    opening = param.Boolean(False, doc="Whether another kind is being prepared.")
    pins = param.List([])
    problem = param.String("")
    awaiting_link = param.Boolean(False, doc="Whether a link's settings have yet to be fitted.")
    changed = param.Event(doc="The analysis on show, its result or its state has changed.")

    def __init__(self, kind: str = KIND.default, source: str = SOURCE.default) -> None:
        super().__init__()
        self.choice = Settings.from_options([KIND, SOURCE, BY, SHOWN])
        self.choice.param.update(kind=kind, source=source)
        self.uploads, self.job = Uploads(), Job()
        self.display = Settings.from_options(_DISPLAY)
        self._analyses: dict[str, Analysis] = {}
        self._trusts: dict[str, Trust] = {}
        self._to_open: Recipe | None = None
        self._guessed = ""
        self._open(first_result(kinds.KINDS[self.choice.kind]))
        self.choice.param.watch(lambda _: self._change_kind(), "kind")
        self.uploads.param.watch(lambda _: self._take_uploads(), "tables")
        self.uploads.param.watch(self._announce, "busy")
        self.param.watch(self._announce, ["analysis", "opening", "problem", "awaiting_link"])
        # After the analyses have heard of the choice.
        self.choice.param.watch(self._announce, ["source", "shown"], precedence=1)

    def trust_in(self, analysis: Analysis) -> Trust:
        return self._trusts[analysis.kind.name]

    def missing(self) -> Missing | None:
        """None if the analysis on show has the result of the chosen survey and settings."""
        analysis = self.analysis
        if analysis.kind.name != self.choice.kind:
            if self.opening:
                return Missing("Opening the survey…", loading=True)
            return Missing("This kind of survey could not be opened", self.problem)
        if self.awaiting_link or (analysis.stale and (analysis.busy or self.uploads.busy)):
            return Missing("Working out the total…", loading=True)
        if analysis.waiting:
            needed = "Drop them on the Estimate page. A link never holds anyone's own files."
            return Missing("No files yet", needed)
        if analysis.stale:
            return Missing("No total for these settings", analysis.problem)
        return None

    def snapshot(self) -> SurveySnapshot:
        """For files and the report, which warn of a failed check as the page does."""
        trust = self.trust_in(self.analysis)
        shown = self.analysis.snapshot(trust.for_the_report())
        return replace(shown, outcome=shown.outcome.warned(trust.warnings()))

    def present_run(self) -> Pin:
        return Pin.from_outcome(
            self.analysis.outcome().warned(self.trust_in(self.analysis).warnings())
        )

    def pin(self) -> None:
        if not (self.missing() or self.analysis.busy):
            self.pins = [*self.pins, self.present_run()][-_MOST_PINS:]

    def unpin(self, place: int) -> None:
        self.pins = [pin for held, pin in enumerate(self.pins) if held != place]

    def close(self) -> None:
        self.job.cancel()
        for analysis in self._analyses.values():
            analysis.close()
        for trust in self._trusts.values():
            trust.job.cancel()
        self.uploads.close()

    def _announce(self, *_: object) -> None:
        self.param.trigger("changed")

    def _take_uploads(self) -> None:
        """The kind changes only when the guess does, so that a visitor can overrule it."""
        self._to_open, scores = self.uploads.recipe, self.uploads.likeness
        for analysis in self._analyses.values():
            analysis.take_uploads()
        best = max(scores, key=lambda name: (scores[name], name == self.choice.kind), default="")
        guess, earlier = best if scores.get(best) else "", self._guessed
        self._guessed = "" if self._to_open else guess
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
        analysis = Analysis(first.kind, self.choice, self.uploads, first)
        self._analyses[first.kind.name], self._trusts[first.kind.name] = analysis, Trust(analysis)
        states = ["estimates", "busy", "waiting", "survey_problem", "model_problem"]
        analysis.param.watch(self._announce, states)
        self.trust_in(analysis).param.watch(self._announce, "running")
        self._show(analysis)

    def _show(self, analysis: Analysis) -> None:
        for other in self._analyses.values():
            other.active = other is analysis
        self.param.update(analysis=analysis, opening=False)
        self._open_saved()

    def _finish(self, problem: str) -> None:
        self.param.update(opening=False, problem=problem)
