"""Repeat visits of types that the model does not fit: plain counts, detections, and unequal periods."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from scipy.special import chdtr, chdtrc, expit

from estimators.core.arrays import FloatArray
from estimators.core.errors import InputError, listing
from estimators.core.results import Check
from estimators.detection.count_matrix import CountMatrix
from estimators.detection.multinomial import Multinomial
from estimators.io.checks import twos_expected
from estimators.io.names import key, words
from estimators.io.table import Table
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
_VISIT_WORDS = {"visit", "v", "survey", "occasion", "rep", "replicate", "round", "day"}
_PROTOCOLS = {
    "removal": {"pass", "removal", "catch"},
    "distance": {"dc", "dist", "distance", "band"},
}
_PERIOD = re.compile(r"\D*(\d+(?:\.\d+)?)\s*[a-z]*\s*(?:[-–_.]|to)\s*(\d+(?:\.\d+)?)\D*", re.I)
_UNLIKELY = 1e-3


def not_histories(table: Table, names: Sequence[str]) -> InputError:
    """For columns that give one number a site and visit."""
    for protocol, usual_words in _PROTOCOLS.items():
        if usual_words & set(words(names[0])):
            return table.error(
                f"{listing(names)} are no encounter histories. If they are what their names say, set "
                f"`--protocol` to {protocol}.",
                [as_protocol(protocol, names)],
            )
    if max(np.nanmax(table.parsed(name)[0], initial=0) for name in names) <= 1:
        return table.error(
            f"{listing(names)} seem to say only whether the species was detected on each visit. "
            "Occupancy, and abundance from such detections, are not supported yet."
        )
    return table.error(
        f"{listing(names)} seem to be each visit's count, which does not say which animals were seen "
        "again. Such repeated counts are not supported yet, and any other protocol would give them a "
        "wrong total. Removal is only for counts that leave out the animals of earlier passes."
    )


def refuse_site_histories(table: Table, column: str, count_matrix: CountMatrix) -> None:
    """With one row a site, a history may be the species' and not an animal's."""
    if count_matrix.seen.max() == 1 and twos_expected(count_matrix.seen) > 3:
        raise table.error(
            f"every site has just one history in {column!r}, so these seem to be detections of the "
            "species, not of animals. Occupancy, and abundance from such detections, are not supported "
            "yet. If each is one animal, give them in a table of their own with `--animals`."
        )


def removal_checks(data: SurveyData, detection: Multinomial) -> Iterator[Check]:
    """Refuses or warns of counts that are not those of equal passes, each without the earlier animals."""
    count_matrix, table, names = data.count_matrix, data.table, data.count_columns
    if count_matrix.protocol != "removal" or not count_matrix.seen.any():
        return
    counts = count_matrix.counts[count_matrix.occasion_mask.all(axis=1) & (count_matrix.seen > 0)]
    probability = float(expit(detection.intercept_only.most_likely[0]))
    yield from _repeated_counts(table, names, counts, 1 - (1 - probability) ** len(names))
    # Covariates that change from pass to pass can carry the periods' lengths.
    if np.ptp(detection.design[count_matrix.occasion_mask.all(axis=1)], axis=1).any():
        return
    if len(set(lengths := _lengths_of_periods(table, names))) > 1:
        raise table.error(
            f"{listing(names)} are periods of unequal length ({listing(f'{n:g}' for n in lengths)}), "
            "and removal in such periods is not supported yet. Add neighbours up into equal periods."
        )
    expected = (1 - probability) ** np.arange(len(names))
    catches, expected = counts.sum(axis=0), counts.sum() * expected / expected.sum()
    if len(names) > 2 and expected.min() > 5:
        chi_square = ((catches - expected) ** 2 / expected).sum() / max(_dispersion(counts)[0], 1)
        if chdtrc(len(names) - 2, chi_square) < _UNLIKELY:
            yield Check(
                "catches-uneven",
                f"The catches ({listing(f'{n:,.0f}' for n in catches)}) do not fall by a steady share. "
                "With unequal periods, or animals that differ in how easily they are found, the total "
                "is wrong.",
                "Add periods up into equal ones, or name the effort in `--detection-covariates`.",
            )


def _repeated_counts(
    table: Table, names: Sequence[str], counts: FloatArray, share_seen: float
) -> Iterator[Check]:
    """Counts of the same animals fall little, and are more alike at a site than catches are."""
    name_words = set(words(names[0]))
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
        f"{listing(names)} look like repeated counts of the same animals, since {why}. Those are not "
        "supported yet, and taken as removals they give a total that is far too high."
    )
    remedy = (
        "Only if each leaves out the animals already counted, name them pass1, pass2 and so on."
    )
    if name_words & _REMOVAL_WORDS:
        remedy = "Check that each pass leaves out the animals already counted."
    elif share_seen < 0.6 and (too_alike or like_visits):
        raise table.error(f"{message} {remedy}")
    if too_alike or like_visits or share_seen < 0.6:
        yield Check("repeated-counts", f"{table.name}: {message}", remedy)


def _dispersion(counts: FloatArray) -> tuple[float, int]:
    """Pearson's, about the same shares at every site, with its degrees of freedom. Removal gives 1."""
    counts = counts[:, counts.any(axis=0)]
    if (df := (len(counts) - 1) * (counts.shape[1] - 1)) <= 0 or not len(counts):
        return 1.0, 0
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
    return float(((counts - expected) ** 2 / expected).sum() / df), df


def _lengths_of_periods(table: Table, names: Sequence[str]) -> list[float]:
    """From names such as 0-3min and 3-5min, or min3 and min5, or columns of durations. Else empty."""
    spans = [(float(span[1]), float(span[2])) for span in map(_PERIOD.fullmatch, names) if span]
    if len(spans) == len(names):
        # Whole minutes may be counted, as in 0-2, 3-5 and 6-8.
        inclusive = all(start == end + 1 for (_, end), (start, _) in pairwise(spans))
        lengths = [round(end - start + inclusive, 6) for start, end in spans]
        # In 0-3, 4-6 and 7-9, the 0 is the start of the first minute.
        lengths[0] -= inclusive and spans[0][0] == 0 and lengths[0] != lengths[1]
        return lengths
    ends = [re.fullmatch(r"\D*(\d+)\D*", name) for name in names]
    if all(ends) and "min" in key(names[0]):
        marks = [float(end[1]) for end in ends if end]
        if (np.diff(marks) > 0).all():
            return np.diff(marks if marks[0] == 0 else [0, *marks]).tolist()
    for stem, series in numbered_columns(table).items():
        if (
            re.match("dur|minutes", stem)
            and len(series) == len(names)
            and not {*series.values()} & {*names}
        ):
            values = np.array([table.parsed(column)[0] for column in series.values()])
            if np.isfinite(values).all() and not np.ptp(values, axis=1).any():
                # They may also be the times at which equal periods ended.
                steps = np.diff(values[:, 0], prepend=0)
                return (values[:, 0] if np.ptp(steps) else steps).tolist()
    return []
