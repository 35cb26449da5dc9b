"""What reading a survey has to say of its files."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from estimators.core.choices import Choice, Guess
from estimators.core.results import Check


@dataclass
class Remarks:
    notes: list[str] = field(default_factory=list)
    warnings: list[Check] = field(default_factory=list)

    def note(self, note: str, choices: Iterable[Choice] = ()) -> None:
        """With choices, it is a guess that one click undoes."""
        others = tuple(choices)
        self.notes.append(Guess(note, others) if others else note)

    def warn(self, code: str, message: str, remedy: str, choices: Iterable[Choice] = ()) -> None:
        self.warnings.append(Check(code, message, remedy, tuple(choices)))
