"""The settings that belong to one source of data: the example, the case study, or a visitor's files.

An example's covariates, drawn units and typed text mean nothing for an upload, and the other way round.
"""

from collections.abc import Mapping
from typing import Any

from dashboard.state.settings import Settings
from estimators.cases import catalogue
from estimators.contract.kind import Kind
from estimators.core.options import CORRECTIONS, NOUN

TYPED = (CORRECTIONS, NOUN)
"""Free text, which may be wrong."""
Drawn = Mapping[str, str]


class SourceSettings:
    """It keeps those of the other sources aside, until one is chosen again."""

    def __init__(
        self, kind: Kind, design: Settings, model: Settings, interval: Settings, heading: Settings
    ) -> None:
        self._kind, self._model, self._interval, self._heading = kind, model, interval, heading
        self._design, self.example = design, kind.example(design.values())
        self.source = "example"
        self._aside: dict[str, tuple[dict[str, Any], Drawn, dict[str, Any]]] = {
            source: (self.usual_model(source), {}, self._texts()) for source in ("upload", "case")
        }

    def usual_model(self, source: str) -> dict[str, Any]:
        case = catalogue.for_kind(self._kind.name)
        models = {"example": self.example.model, "case": case.model if case else {}}
        return {**self._model.defaults(), **models.get(source, {})}

    def usual_interval(self, source: str) -> Mapping[str, Any]:
        return self.example.interval if source == "example" else {}

    def follow_example(self) -> bool:
        """Another example starts afresh. It says whether that one is on show."""
        earlier, self.example = self.example, self._kind.example(self._design.values())
        if self.example == earlier:
            return False
        typed = {option.name: self.example.interval.get(option.name) for option in TYPED}
        if self.source != "example":
            texts = dict.fromkeys(self._texts()) | typed
            self._aside["example"] = self.usual_model("example"), {}, texts
            return False
        self._model.param.update(self.usual_model("example"))
        self._interval.param.update(typed)
        return True

    def change_to(self, source: str, drawn: Drawn) -> Drawn:
        """It takes the old source's drawn units, and gives those of the new one."""
        self._aside[self.source] = self._model.values(), drawn, self._texts()
        self.source = source
        model, drawn, texts = self._aside[source]
        self._model.param.update(model)
        for name, text in texts.items():
            setattr(self._heading if name in self._heading.options else self._interval, name, text)
        return drawn

    def forget_upload(self) -> None:
        """For another survey's files. Its author may well be the same."""
        usual = self.usual_model("upload")
        if self.source != "upload":
            self._aside["upload"] = usual, {}, dict.fromkeys(self._texts())
            return
        self._model.param.update(usual)
        self._interval.param.update({option.name: None for option in TYPED})
        self._heading.param.update(title=None, place=None, date=None)

    def _texts(self) -> dict[str, Any]:
        typed = {option.name: getattr(self._interval, option.name) for option in TYPED}
        return typed | self._heading.values()
