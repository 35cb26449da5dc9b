"""Counts that look like those of another protocol than the one that they are fitted by."""

import re
from collections.abc import Iterator

import numpy as np
from scipy.special import chdtr, chdtrc, expit

from estimators.core.arrays import FloatArray
from estimators.core.choices import asking
from estimators.core.errors import listing
from estimators.core.results import Check
from estimators.detection.multinomial import Multinomial
from estimators.io.names import words
from estimators.visits.reading.columns import numbered_columns
from estimators.visits.reading.data import SurveyData
from estimators.visits.reading.protocols import as_protocol

_REMOVAL_WORDS = {
    "pass",
    "removal",
    "catch",
    "run",
    "passage",
    "period",
    "interval",
    "min",
    "mins",
    "minutes",
}
_VISIT_WORDS = {"visit", "v", "survey", "occasion", "rep", "replicate", "round", "day", "date"}
_UNLIKELY = 1e-3


def removal_checks(data: SurveyData, detection: Multinomial) -> Iterator[Check]:
    """Refuses or warns of counts that are not those of passes, each without the earlier animals."""
    count_matrix, names = data.count_matrix, data.count_columns
    if count_matrix.protocol != "removal" or not count_matrix.seen.any():
        return
    counts = count_matrix.counts[count_matrix.occasion_mask.all(axis=1) & (count_matrix.seen > 0)]
    probability = float(expit(detection.intercept_only.most_likely[0]))
    ends = np.cumsum(count_matrix.lengths * np.ones(len(names)))
    yield from _repeated_counts(data, counts, 1 - (1 - probability) ** ends[-1])
    # Covariates that change from pass to pass can carry the periods' lengths.
    if np.ptp(detection.design[count_matrix.occasion_mask.all(axis=1)], axis=1).any():
        return
    expected = -np.diff((1 - probability) ** ends, prepend=1)
    catches, expected = counts.sum(axis=0), counts.sum() * expected / expected.sum()
    if len(names) > 2 and expected.min() > 5:
        chi_square = ((catches - expected) ** 2 / expected).sum() / max(_dispersion(counts)[0], 1)
        if chdtrc(len(names) - 2, chi_square) < _UNLIKELY:
            yield Check(
                "catches-uneven",
                f"The catches ({listing(f'{n:,.0f}' for n in catches)}) do not fall by a steady share. "
                "With unequal periods, or animals that differ in how easily they are found, the total "
                "is wrong.",
                "Give their lengths in `--periods`, or name the effort in `--detection-covariates`.",
                [asking("periods")],
            )


def _repeated_counts(data: SurveyData, counts: FloatArray, share_seen: float) -> Iterator[Check]:
    """Counts of the same animals fall little, and are more alike at a site than catches are."""
    table, names, visit = data.table, data.count_columns, data.visit_column
    name_words = set(words(visit or names[0]))
    dispersion, df = _dispersion(counts)
    too_alike = df > 0 and dispersion < 0.85 and chdtr(df, dispersion * df) < _UNLIKELY
    on_several_days = any(
        re.search("date|day", stem) and len(days) == len(names)
        for stem, days in numbered_columns(table).items()
    )
    like_visits = not name_words & _REMOVAL_WORDS and bool(
        name_words & _VISIT_WORDS or on_several_days
    )
    if name_words & _REMOVAL_WORDS and not too_alike:
        return
    why = (
        "they are more alike at each site than catches are"
        if too_alike
        else "they are named or dated as visits"
        if like_visits
        else "they hardly fall"
    )
    message = (
        f"{listing(names)} look like repeated counts of the same animals, since {why}. "
        "Taken as removals, those give a total that is far too high."
    )
    rename = f"rename {visit!r} to pass" if visit else "name them pass1, pass2 and so on"
    remedy = f"Set `--protocol` to counts. Only if each leaves out the animals already counted, {rename}."
    choices = [as_protocol("counts", names)]
    if name_words & _REMOVAL_WORDS:
        remedy = "If each pass counted all animals again, set `--protocol` to counts."
    elif share_seen < 0.6 and (too_alike or like_visits):
        raise table.error(f"{message} {remedy}", choices)
    if too_alike or like_visits or share_seen < 0.6:
        yield Check("repeated-counts", f"{table.name}: {message}", remedy, choices)


def _dispersion(counts: FloatArray) -> tuple[float, int]:
    """Pearson's, about the same shares at every site, with its degrees of freedom. Removal gives 1."""
    counts = counts[:, counts.any(axis=0)]
    if (df := (len(counts) - 1) * (counts.shape[1] - 1)) <= 0 or not len(counts):
        return 1.0, 0
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
    return float(((counts - expected) ** 2 / expected).sum() / df), df
