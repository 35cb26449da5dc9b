"""A page's result at one moment, from which files can be made while the settings move on."""

import threading
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

from estimators.analysis import outputs
from estimators.analysis.programme import Programme
from estimators.analysis.recipe import Recipe
from estimators.analysis.single import Outcome, checksums_of, subareas_of
from estimators.analysis.what_if import what_if_of


@dataclass(frozen=True, eq=False)
class SurveySnapshot:
    outcome: Outcome
    """Without its management units and its what-if, which take time."""
    many: Recipe | None
    """If the survey is one of several, their recipe."""
    uploads: Mapping[str, bytes]
    lock: threading.Lock
    coverage: str = ""

    def recipe(self) -> Recipe:
        return self.many or self.outcome.to_save()

    def headed(self, heading: Mapping[str, str | None]) -> Self:
        """It has the analysis's own heading already."""
        return self

    def report(self) -> bytes:
        from dashboard.report.survey import survey_report

        with self.lock:
            return survey_report(self._with_units(), self.coverage)

    def file(self, name: str) -> bytes:
        with self.lock:
            return outputs.survey_files(self._with_units())[name]()

    def _with_units(self) -> Outcome:
        recipe, fit = self.outcome.recipe, self.outcome.fit
        what_if = what_if_of(recipe, fit, self.outcome.whole)
        return replace(self.outcome, subareas=subareas_of(recipe, fit), what_if=what_if)


@dataclass(frozen=True, eq=False)
class ProgrammeSnapshot:
    programme: Programme
    many: Recipe
    uploads: Mapping[str, bytes]

    def recipe(self) -> Recipe:
        return replace(self.many, checksums=checksums_of(*self.programme.estimates.values()))

    def headed(self, heading: Mapping[str, str | None]) -> Self:
        """The heading may have changed since the surveys were estimated."""
        cleared = {name: text or "" for name, text in heading.items()}
        # A simulated programme has a title of its own.
        if self.many.source == "example":
            cleared["title"] = cleared["title"] or self.many.title
        return replace(self, many=self.many.headed(**cleared))

    def report(self) -> bytes:
        from dashboard.report.programme import programme_report

        return programme_report(self.programme, self.many)

    def file(self, name: str) -> bytes:
        return outputs.programme_files(self.programme)[name]()


Snapshot = SurveySnapshot | ProgrammeSnapshot
"""Its methods may be slow."""
