"""The result in words: the headline, its warnings and its notes. Users' text stays text."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape

from estimators.analysis.options import (
    BY,
    SUBAREA_COLUMN,
    SUBAREA_NAME,
    SUBAREAS,
    WHAT_IF,
    WHAT_IF_IN,
    WHAT_IF_UNIT,
)
from estimators.core.errors import counted
from estimators.core.formatting import number, percent
from estimators.core.options import Option
from estimators.core.results import (
    NOT_IDENTIFIED,
    VOID,
    Check,
    Estimate,
    corrections_sentence,
    headline,
    is_census,
    is_void,
    median_sentence,
)
from estimators.simulation.verdict import MethodVerdict

NO_MAP = '<p class="quiet">This survey has no positions or no outline, so there is no map.</p>'


@dataclass(frozen=True)
class Badge:
    words: str
    look: str


_OF_EVERY_KIND = (BY, SUBAREAS, SUBAREA_NAME, SUBAREA_COLUMN, WHAT_IF, WHAT_IF_IN, WHAT_IF_UNIT)
NO_WARNINGS = Badge("✓ No warnings", "good")


class Wording:
    """Turns the estimators' messages into HTML, with controls' labels in place of flags."""

    def __init__(self, options: Iterable[Option]) -> None:
        self._labels = {option.flag: option.label for option in (*options, *_OF_EVERY_KIND)}

    def __call__(self, message: object) -> str:
        def label(flag: re.Match[str]) -> str:
            return f"“{self._labels[flag[1]]}”" if flag[1] in self._labels else flag[1]

        # A page has menus of the columns.
        brief = re.sub(r" The columns are .*", "", str(message))
        return escape(re.sub(r"`(--[a-z-]+)`", label, brief))

    def alert(self, message: object, kind: str = "fault") -> str:
        role = "alert" if kind == "fault" else "note"
        return f'<p class="alert {kind}" role="{role}">{self(message)}</p>' if message else ""

    def banner(self, warnings: Iterable[Check]) -> str:
        """For a total that the data cannot fix, with the reason and the remedy. Empty otherwise."""
        reasons = " ".join(self(check) for check in warnings if check.code == NOT_IDENTIFIED)
        words = f"<strong>Not identified. {VOID}</strong> {reasons}"
        return f'<p class="alert fault void" role="alert">{words}</p>' if reasons else ""

    def bullets(self, messages: Iterable[object]) -> str:
        return f"<ul>{''.join(f'<li>{self(message)}</li>' for message in messages)}</ul>"

    def headline(
        self,
        strong: str,
        rest: str,
        about: str,
        warnings: Sequence[Check] | None,
        brief: bool = False,
        badge: Badge = NO_WARNINGS,
        settled_elsewhere: bool = False,
    ) -> str:
        """`warnings` is None without a result. The `badge` stands where there are none.

        Warnings with choices may be `settled_elsewhere` on the page, and are then only counted here.
        """
        said = [check for check in warnings or () if not (settled_elsewhere and check.choices)]
        if is_void(warnings or ()):
            badge = Badge("✕ Not identified", "fault")
        elif warnings:
            badge = Badge(f"⚠ {counted(len(warnings), 'warning')}", "warning")
        pill = "" if warnings is None else f'<span class="pill {badge.look}">{badge.words}</span>'
        return (
            f'<div class="headline" role="status">{pill}'
            f"<div><h1><strong>{escape(strong)}</strong>{escape(rest)}</h1>"
            f'<p class="quiet">{escape(about)}</p></div></div>'
            + self.banner(warnings or ())
            + "".join(
                self.alert(check.message if brief else check, "warning")
                for check in said
                if check.code != NOT_IDENTIFIED
            )
        )

    def no_result(self, title: str, reason: str = "") -> str:
        return self.headline(title, "", "", None) + self.alert(reason, "info")


def badge_for(verdict: MethodVerdict | None, checking: bool) -> Badge:
    """Green only when a simulation has borne the interval out."""
    if verdict is None:
        return Badge("Checking…" if checking else "Not checked yet", "neutral")
    if verdict.judgement == "unchecked":
        return Badge("Cannot be checked", "neutral")
    return Badge("✓ Interval holds", "good")


def meaning(estimate: Estimate) -> str:
    """What the interval says, and what the total is of, for someone who has not met one."""
    corrected, is_density = corrections_sentence(estimate), bool(headline(estimate).unit)
    if is_void(estimate.warnings):
        return f"The true number may lie far outside that interval. {corrected}"
    if is_census(estimate):
        return f"Nothing had to be estimated, so the total is as good as the counts. {corrected}"
    return (
        ("The survey gives no area, so it has a density and no total. " if is_density else "")
        + f"The true {'density' if is_density else 'number'} may lie anywhere in that interval, "
        "and is most likely near the estimate. "
        f"Intervals made this way are meant to hold it in {percent(estimate.level, 4)} of surveys. "
        + corrected
    )


def standard_error_sentence(estimate: Estimate) -> str:
    figure, density = headline(estimate), estimate.density
    words = (
        f"The {figure.name} is {number(figure.estimate)}{figure.per}, "
        f"with a standard error (its typical miss) of {number(figure.se)}."
    )
    if density and not figure.unit:
        ends = f"{percent(estimate.level, 4)} interval {density.cells()[2]}"
        words += f" That is a density of {number(density.estimate)}{density.per} ({ends})."
    return f"{words} {median_sentence(estimate)}".strip()
