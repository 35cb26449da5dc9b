"""A study's coverage in one sentence."""

from collections.abc import Mapping

from estimators.core.errors import listing
from estimators.core.formatting import percent
from estimators.simulation.study import Study

TOLERANCE = 0.03
"""A coverage this near its level holds, however many replicates show that it is not exact."""

LEAST_FOR_A_VERDICT = 100


UNTESTED = "Corrections are left out of the simulation, which cannot tell whether they are right."


def judged(study: Study, level: float, trim: float) -> dict[str, str]:
    """For each method: "holds", "narrow" or "wide", allowing for Monte Carlo error."""
    slack = max(
        min(TOLERANCE, (1 - level) / 2), 2 * (level * (1 - level) / study.replicates) ** 0.5
    )
    return {
        str(method): "holds"
        if abs(share - level) <= slack
        else "narrow"
        if share < level
        else "wide"
        for method, share in study.metrics(level, trim)["coverage"].items()
    }


def verdict(study: Study, names: Mapping[str, str], level: float, trim: float = 0.75) -> str:
    """Which of the named methods' intervals hold, and which do not."""
    judgement = judged(study, level, trim)
    phrases = {
        "holds": "holds for",
        "narrow": "falls short for",
        "wide": "is wider than needed for",
    }
    clauses = [
        f"{phrase} {listing(group, most=len(group))}"
        for kind, phrase in phrases.items()
        if (group := [name for method, name in names.items() if judgement.get(method) == kind])
    ]
    sentence = f"The {percent(level, 4)} interval {'; it '.join(clauses)}."
    if failed := sum(study.failures.values()):
        sentence += f" {failed:,} of {study.replicates:,} fits failed, and count as misses."
    return sentence
