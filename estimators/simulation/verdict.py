"""A study's coverage in words."""

from collections.abc import Mapping
from dataclasses import dataclass

from estimators.core.errors import listing
from estimators.core.formatting import percent
from estimators.core.results import Check, Estimate, headline
from estimators.simulation.study import Study

TOLERANCE = 0.03
"""A coverage this near its level holds, however many replicates show that it is not exact."""

LEAST_FOR_A_VERDICT = 100
_VAGUE = 10
"""An interval this many times as wide as the total says nothing, however often it covers."""
_PHRASES = {
    "holds": "holds for",
    "unchecked": "cannot be checked for",
    "narrow": "falls short for",
    "wide": "is wider than needed for",
    "vague": "is too wide to be of use for",
}

_ANSWERS = {
    "holds": "Yes: the {} interval holds.",
    "wide": "Yes: the {} interval holds, and is wider than needed.",
    "narrow": "No: the {} interval falls short.",
    "vague": "No: the {} interval is too wide to be of use.",
}

UNTESTED = "Corrections are left out of the simulation, which cannot tell whether they are right."


def judged(
    study: Study, level: float, trim: float, estimates: Mapping[str, Estimate] | None = None
) -> dict[str, str]:
    """For each method, a key of `_PHRASES`, allowing for Monte Carlo error.

    `estimates` are the real survey's own, by method.
    """
    slack = max(
        min(TOLERANCE, (1 - level) / 2), 2 * (level * (1 - level) / study.replicates) ** 0.5
    )

    def judgement(method: str, coverage: float, width: float) -> str:
        own = headline(estimates[method]) if estimates and method in estimates else None
        if coverage < level - slack:
            return "narrow"
        if width > _VAGUE * study.mean_truth or (
            own and own.upper - own.lower > _VAGUE * own.estimate
        ):
            return "vague"
        if study._unchecked:
            return "unchecked"
        return "wide" if coverage > level + slack else "holds"

    return {
        str(method): judgement(str(method), row["coverage"], row["width"])
        for method, row in study.metrics(level, trim).iterrows()
    }


def verdict(
    study: Study, names: Mapping[str, str], level: float, trim: float = 0.75,
    estimates: Mapping[str, Estimate] | None = None,
) -> str:  # fmt: skip
    """Which of the named methods' intervals hold, and which do not."""
    judgement = judged(study, level, trim, estimates)
    clauses = [
        f"{phrase} {listing(group, most=len(group))}"
        for kind, phrase in _PHRASES.items()
        if (group := [name for method, name in names.items() if judgement.get(method) == kind])
    ]
    sentence = f"The {percent(level, 4)} interval {'; it '.join(clauses)}."
    if study._unchecked:
        sentence += f" No interval can be vouched for, since {study._unchecked}."
    if failed := sum(study.failures.values()):
        sentence += f" {failed:,} of {study.replicates:,} fits failed, and count as misses."
    return sentence


def with_breaches(words: str, study: Study) -> str:
    """For a report: a verdict on the first line, and what each breach would do on a line of its own."""
    return "\n".join([words, *study._shifts.sentences()])


@dataclass(frozen=True)
class MethodVerdict:
    """Whether one method's interval can be trusted, for a reader who has not met the others."""

    judgement: str
    """A key of `_PHRASES`."""
    answer: str
    evidence: str
    sound_methods: tuple[str, ...]
    """Those whose intervals hold, or are wider than needed."""

    def warnings(self, labels: Mapping[str, str]) -> list[Check]:
        """An interval that fails its check is as much a warning as anything in the data."""
        if self.judgement not in ("narrow", "vague"):
            return []
        remedy = "Do not rely on it, and report it only with this check."
        if self.sound_methods:
            remedy = f"Choose “{labels[self.sound_methods[0]]}”, whose interval holds."
        message = f"{self.answer.removeprefix('No: ').capitalize()} {self.evidence}"
        return [Check("check-failed", message, remedy)]


def method_verdict(
    study: Study, method: str, level: float, trim: float, estimates: Mapping[str, Estimate]
) -> MethodVerdict:
    judgements = judged(study, level, trim, estimates)
    sound = tuple(name for name in estimates if judgements.get(name) in ("holds", "wide"))
    if (judgement := judgements.get(method, "unchecked")) == "unchecked":
        reason = study._unchecked or "the simulation does not run this method"
        return MethodVerdict(judgement, "It cannot be checked,", f"since {reason}.", sound)
    coverage = study.metrics(level, trim).loc[method, "coverage"]
    evidence = (
        f"It caught the true {study._target} in {coverage:.0%} of {study.replicates:,} simulated surveys "
        "like this one."
    )
    if failed := sum(study.failures.values()):
        evidence += f" {failed:,} could not be fitted, and count as misses."
    return MethodVerdict(judgement, _ANSWERS[judgement].format(percent(level, 4)), evidence, sound)


def nearest_recorded(study: Study, level: float, trim: float) -> dict[str, float]:
    """A study records whole percents and steps of trim, and a typed value may lie between them."""
    trims = [method.trim for method in study._methods if method.trim is not None] or [trim]
    return {
        "level": float(min(study._levels, key=lambda recorded: abs(recorded - level))),
        "trim": float(min(trims, key=lambda recorded: abs(recorded - trim))),
    }
