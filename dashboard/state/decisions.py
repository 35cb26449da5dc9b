"""The choices that a visitor has made about their files, so that each can be undone."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from dashboard.state.analysis import Analysis
from dashboard.state.roles import NONE
from estimators.analysis.options import BY
from estimators.analysis.outline import ROLE, Outline
from estimators.core.choices import Choice

_OUTLINE, _KIND = "outline", "kind"


@dataclass(frozen=True, eq=False)
class Decision:
    label: str
    before: Mapping[str, Any]
    after: Mapping[str, Any]


class Decisions:
    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis
        self._made: list[Decision] = []

    @property
    def standing(self) -> list[Decision]:
        """In order. One that other files or the other controls have overruled is forgotten."""
        values, kept = self._values(), []
        for decision in reversed(self._made):
            if all(values[name] == value for name, value in decision.after.items()):
                kept.append(decision)
                values |= decision.before
        self._made = kept[::-1]
        return list(self._made)

    def choose(self, choice: Choice) -> None:
        values = self._values()
        settings: dict[str, Any] = dict(choice.settings)
        if settings.get(_KIND) == self._analysis.kind.name:
            self._analysis.kind_is_confirmed = True
            self._analysis.catch_up()
        if _KIND in settings:
            self._analysis.choice.kind = settings[_KIND]
            return
        for name, value in settings.items():
            group = self._analysis.group_of(name)
            if group and value is None:
                settings[name] = group.options[name].default
            elif group and group.options[name].cumulative and values[name]:
                parts = f"{values[name]},{value}".split(",")
                settings[name] = ",".join(dict.fromkeys(part.strip() for part in parts))
        self.make(choice.label, settings)

    def take_outline(self, outline: Outline) -> None:
        self.make(f"Use {outline.name}", {_OUTLINE: outline})

    def make(self, label: str, settings: Mapping[str, Any]) -> None:
        standing, before = self.standing, self._values()
        self._set({**self._one_region(settings), **settings}, follow_files=True)
        after = {name: value for name, value in self._values().items() if value != before[name]}
        if after:
            self._made = [*standing, Decision(label, {name: before[name] for name in after}, after)]

    def undo(self) -> None:
        if standing := self.standing:
            self._made = standing[:-1]
            self._set(standing[-1].before, follow_files=False)

    def _one_region(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        """A file, an outline and an area each take the place of the others."""
        analysis = self._analysis
        area = analysis.kind.file_or_setting.get(ROLE, "")
        if settings.get(area):
            return {_OUTLINE: None} | ({ROLE: NONE} if analysis.roles.tables()[ROLE] else {})
        no_area = {area: None} if area else {}
        if settings.get(_OUTLINE):
            return no_area
        if ROLE in settings:
            return {_OUTLINE: None} | ({} if settings[ROLE] == NONE else no_area)
        return {}

    def _values(self) -> dict[str, Any]:
        analysis = self._analysis
        values = {
            name: value for group in analysis.groups for name, value in group.values().items()
        }
        return values | {BY.name: analysis.choice.by, _OUTLINE: analysis.outline}

    def _set(self, settings: Mapping[str, Any], follow_files: bool) -> None:
        analysis, roles = self._analysis, self._analysis.roles.chosen
        with analysis.one_refit():
            roles.param.update({name: settings[name] for name in settings if name in roles.options})
            if follow_files:
                analysis.follow_files()
            else:
                analysis.tables_read.accept()
            for name, value in settings.items():
                setattr(analysis.group_of(name) or analysis, name, value)
