"""The warnings that every kind shares, each with one rule and one wording."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from estimators.core.arrays import FloatArray
from estimators.core.corrections import Corrections, plain_name
from estimators.core.errors import counted, listing
from estimators.core.formatting import number, percent
from estimators.core.results import Check, Interval, UnusedColumns
from estimators.core.total import has_long_tail

FEW_GROUPS = 6
_FACTORS = re.compile(r".*(factor|multiplier)|[sv]?cf|correction|(mean)?(group|cluster)?size")
_DETECTION = re.compile(r"(detect(ion|ability)|sightability)(prob(ability)?)?")


def imprecise(interval: Interval, figure: str = "total") -> Iterator[Check]:
    if interval.se > interval.total / 2 > 0:
        message = (
            f"The standard error is {percent(interval.se / interval.total, 2)} of the {figure}."
        )
        yield Check("imprecise", message, f"Quote the interval, never the {figure} alone.")


def far_from_design_based(interval: Interval, design_based: Interval) -> Iterator[Check]:
    total, simple = interval.total, design_based.total
    if simple and not 2 / 3 < total / simple < 3 / 2 and abs(total - simple) > design_based.se:
        yield Check(
            "far-from-design-based",
            f"The total is far from the design-based {number(simple)}. That is right only if the "
            "search was much thicker in some parts than in others.",
            "Look at the map, and compare the total with a simpler model's.",
        )


def extrapolation(share: float, where: str) -> Iterator[Check]:
    """`share` of the region lies `where`, such as "more than 5 km from any line"."""
    if share > 0.1:
        yield Check(
            "extrapolation",
            f"{percent(share, 2)} of the region lies {where}. Density there is a guess, and the "
            "interval may not allow for that.",
            "Search there too, or cut the region down to the ground that was surveyed.",
        )


def few_groups(groups: int, noun: str, subject: str = "The error") -> Iterator[Check]:
    """`noun` is what was drawn, such as a strip or a block."""
    if groups < FEW_GROUPS:
        yield Check(
            "few-groups",
            f"{subject} rests on only {counted(groups, noun)}, so it is itself uncertain.",
            f"Next time, spread the same area over more {noun}s.",
        )


def long_tail(draws: FloatArray) -> Iterator[Check]:
    if has_long_tail(draws):
        yield Check(
            "long-tail",
            "The data do not rule out very large totals, so the median is given in place of the mean.",
            "Quote the interval, and try fewer covariates or a firmer prior.",
        )


def detection_ignored(method: str, seen: float, better: str) -> Iterator[Check]:
    if seen < 1:
        message = f"{method} takes every animal as seen, but only about {percent(seen, 2)} are."
        yield Check("detection-ignored", f"{message} The total is too low.", f"Use {better}.")


def subarea_checks(parts: Sequence[Mapping[str, Any]]) -> Iterator[Check]:
    if outside := [part["name"] for part in parts if part["inside"] < 0.99]:
        message = f"Some subareas reach beyond the region ({listing(outside)})."
        yield Check("subarea-outside", message, "Their totals cover only the part inside.")
    remedy = "For a closer figure, sample more in it, and estimate it as a region of its own."
    for part in parts:
        if part["warning"] and part["inside"]:
            yield Check("subarea-doubtful", f"Subarea {part['name']}: {part['warning']}", remedy)


def correction_checks(corrections: Corrections, models_detection: bool) -> Iterator[Check]:
    for each in corrections:
        if each.value > 1 and _FACTORS.fullmatch(plain_name(each.name)):
            yield Check(
                "correction-inverted",
                f"The total is divided by {each.name}, which is named like something to multiply by.",
                f"To multiply by {each.value:g}, give {1 / each.value:.4g} in `--corrections`.",
            )
        if models_detection and _DETECTION.fullmatch(plain_name(each.name)):
            yield Check(
                "corrected-twice",
                f"The model already allows for missed animals, and {each.name} does so again.",
                "Keep it only for those that the model cannot know of, and name it for them.",
            )


def unsettled(warnings: Iterable[Check], corrections: Corrections) -> Iterator[Check]:
    """Without those about unused columns that have been given as corrections."""
    given = {plain_name(each.name) for each in corrections}
    for check in warnings:
        if not (isinstance(check, UnusedColumns) and given >= {*map(plain_name, check.columns)}):
            yield check
