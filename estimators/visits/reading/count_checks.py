"""Counts that can be read, but whose blanks, zeros or layout may not mean what they seem to."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import shapely

from estimators.core.choices import choice
from estimators.core.errors import InputError, listing
from estimators.core.results import Check
from estimators.detection.count_matrix import CountMatrix
from estimators.io import columns, dates
from estimators.io.checks import only_presence
from estimators.io.layer import Layer
from estimators.io.table import Table
from estimators.visits.reading import questions
from estimators.visits.reading.columns import SITE_NAMES, seasons, visit_covariates
from estimators.visits.reading.protocols import EACH_VISIT, as_protocol

WRITE_ZERO = "If nothing was seen, write 0: otherwise the total is too high."
_LONGEST_SEASON_DAYS = 300


def blanks(table: Table, count_matrix: CountMatrix) -> Iterator[Check]:
    """Blanks where no zero is ever written."""
    counts, made = count_matrix.counts, count_matrix.occasion_mask
    if count_matrix.protocol in EACH_VISIT:
        could_be_zeros = np.nanmin(counts) == 1
    else:
        could_be_zeros = (count_matrix.protocol == "distance") | ~(counts == 0).any(axis=0)
    if (unclear := (~made & made.any(axis=1, keepdims=True) & could_be_zeros).any(axis=1)).any():
        message = (
            f"{table.name}: a blank count in {table.rows(unclear)} "
            f"is taken as a {count_matrix.occasion} that was not searched."
        )
        yield Check("blank-sites", message, WRITE_ZERO)


def empty_sites(table: Table, count_matrix: CountMatrix) -> Iterator[Check]:
    """Chao's lower bound on the empty sites that go with so many ones and twos."""
    found = count_matrix.seen
    if count_matrix.protocol == "detections":
        found = np.nansum(count_matrix.counts, axis=1)
    ones, twos = ((found == number).sum() for number in (1, 2))
    if found.min() > 0 and ones * (ones - 1) / (2 * twos + 2) > 3:
        yield Check(
            "no-empty-sites",
            f"{table.name}: every site has an animal, although the counts are low.",
            "Add the sites where nothing was seen, or the total is too high.",
        )


def presence(table: Table, count_matrix: CountMatrix) -> Iterator[Check]:
    for check in only_presence(table, count_matrix.seen):
        if count_matrix.protocol == "counts":
            remedy = (
                "If it means one or more, the total is too low: set `--protocol` to detections."
            )
            yield Check(check.code, check.message, remedy, questions.AS_DETECTIONS)
        elif count_matrix.protocol != "detections":
            yield check


def lost_passes(table: Table, names: Sequence[str], count_matrix: CountMatrix) -> Iterator[Check]:
    """A pass that was made has removed animals, even if its count was lost."""
    later = np.logical_or.accumulate(count_matrix.occasion_mask[:, ::-1], axis=1)[:, ::-1]
    if (gaps := later & ~count_matrix.occasion_mask).any():
        yield Check(
            "pass-skipped",
            f"{table.name}: {listing(np.array(names)[gaps.any(axis=0)])} is blank in "
            f"{table.rows(gaps.sum(axis=1) > 0)}, before a pass that has a count. It is taken as never made.",
            "If it was made and its count is lost, the total is too low: delete those sites.",
        )


def sites_twice(layer: Layer) -> Iterator[Check]:
    table = layer.table
    for column in table.matching((*SITE_NAMES, "id"))[:1]:
        labels = pd.Series(columns.read_labels(table, column))
        sites = pd.DataFrame({"label": labels, "place": shapely.to_wkb(layer.shapes)})
        for other in table.matching(SITE_NAMES)[1:]:
            sites[f"{other} too"] = columns.read_labels(table, other)
        if (twice := (sites.duplicated() & (labels != "")).to_numpy()).any():
            message = (
                f"{table.name}: {table.rows(twice)} repeat an earlier row's {column!r} and any position, "
                "but are taken as further sites."
            )
            yield Check("repeated-sites", message, "If they were entered twice, delete the copies.")


def not_repeated(table: Table, names: Sequence[str], count_matrix: CountMatrix) -> Iterator[Check]:
    """Visits that are named, or fall off, like removal passes or distance classes."""
    totals = count_matrix.counts[count_matrix.occasion_mask.all(axis=1)].sum(axis=0)
    fall = count_matrix.protocol == "counts" and totals[0] > 30 and totals[1:].max() < totals[0] / 2
    named = questions.named_protocol(table, names)
    # A pass is also a plain word for a visit.
    if named == "removal" and totals[1:].mean() > 0.8 * totals[0] and "pass" in names[0].lower():
        return
    if protocol := named or ("removal" if fall else None):
        why = "are named" if named else f"fall off ({listing(f'{n:,.0f}' for n in totals)})"
        yield Check(
            "not-repeated",
            f"{table.name}: {listing(names)} {why} like {protocol} counts, but each is taken as a new "
            "search for all the animals.",
            f"If no animal is in two of them, the total is wrong: set `--protocol` to {protocol}.",
            [as_protocol(protocol, names)],
        )


def several_seasons(table: Table, names: Sequence[str]) -> Iterator[Check]:
    by_season = list(seasons(names).values())
    how = "are named for"
    if len(by_season) < 2:
        by_season, how = _seasons_by_date(table, names), "are dated in"
    if len(by_season) > 1:
        yield Check(
            "several-surveys",
            f"{table.name}: {listing(names, 4)} {how} {len(by_season)} seasons, but are taken as "
            "visits to one population, which no animal joined or left.",
            "If they are not, the total is too high: name one season's columns in `--counts`.",
            [choice(f"Only {listing(each, 4)}", counts=",".join(each)) for each in by_season[-12:]],
        )


def _seasons_by_date(table: Table, names: Sequence[str]) -> list[list[str]]:
    """A new one starts where the day of the year goes back at nearly every site, or a year has passed."""
    for stem, series in visit_covariates(table, names).items():
        if not re.search("date|day|doy|jul|year", stem):
            continue
        days = np.column_stack([table.parsed(column)[0] for column in series])
        leap = 0.5 if stem == "year" else _LONGEST_SEASON_DAYS / 2
        if np.isnan(days).all():
            days = _days(table, series)
        elif np.nanmax(days) > 1e7:
            # As in 20140503.
            days, leap = days // 10_000, 0.5
        steps = np.diff(days)
        known = np.isfinite(steps).sum(axis=0)
        starts = np.flatnonzero(
            ((steps < 0) | (steps > leap)).sum(axis=0) > np.maximum(0.9 * known, 4)
        )
        parts = [each.tolist() for each in np.split(np.array(names), starts + 1)]
        if len(parts) > 1 and (np.nanmin(steps) >= 0 or min(map(len, parts)) > 1):
            return parts
    return []


def _days(table: Table, series: Sequence[str]) -> np.ndarray:
    texts = [table.text(column) for column in series]
    try:
        found = dates.read_dates([cell for text in texts for cell in text.unique()], "") or {}
    except InputError:
        found = {}
    numbers = {cell: float(date.toordinal()) for cell, date in found.items()}
    return np.column_stack([text.map(numbers).to_numpy(dtype=float) for text in texts])
