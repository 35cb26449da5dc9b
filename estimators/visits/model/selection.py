"""The data as one model sees them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from estimators.core.cache import Cache
from estimators.core.choices import choice
from estimators.core.errors import InputError, counted, listing
from estimators.core.formatting import number
from estimators.core.results import Check
from estimators.covariates.terms import Term, columns_of
from estimators.io.names import key
from estimators.visits.model.visit_covariates import by_visit
from estimators.visits.reading import checks
from estimators.visits.reading.columns import visit_covariates
from estimators.visits.reading.data import SurveyData
from estimators.visits.reading.protocols import EACH_VISIT
from estimators.visits.reading.sizes import region_cells

_MOST_CELLS = 500_000


def for_model(
    data: SurveyData, abundance: tuple[Term, ...], detection: tuple[Term, ...], occupancy: bool
) -> tuple[SurveyData, list[str]]:
    """Also notes on the visits that were left out."""
    notes: list[str] = []
    in_use = columns_of(abundance)
    if data.count_matrix.protocol in EACH_VISIT:
        data, in_use = _without_gaps(data, detection, notes), [*in_use, *columns_of(detection)]
    if doubts := (*_of_one_visit(data, detection), *_in_other_units(data, abundance)):
        data = replace(data, warnings=(*data.warnings, *doubts))
    if data.periods_guessed and _carry_the_periods(data, detection):
        data = replace(data, count_matrix=replace(data.count_matrix, periods=None), cache=Cache())
        notes.append("The periods' lengths are left to the covariates of detection.")
    if occupancy:
        data = _by_the_site(data)
        data = replace(data, warnings=(*data.warnings, *checks.occupancy_checks(data)))
    used = {key(name) for name in in_use}
    warnings = tuple(check for check in data.warnings if not checks.is_settled_by(check, used))
    return data if warnings == data.warnings else replace(data, warnings=warnings), notes


def _without_gaps(data: SurveyData, terms: tuple[Term, ...], notes: list[str]) -> SurveyData:
    """A visit whose covariate is missing is left out, as in unmarked."""
    matrix, table = data.count_matrix, data.table
    kept = matrix.occasion_mask
    for name in columns_of(terms):
        if (gaps := kept & ~by_visit(data, name, [])[1]).any():
            kept = kept & ~gaps
            notes.append(
                f"{table.name}: {name} is missing for {counted(gaps.sum(), 'visit')} "
                f"({table.rows(gaps.sum(axis=1) > 0)}), which this model leaves out."
            )
    if not notes:
        return data
    if not kept.any():
        raise table.error("no visit has all the covariates of detection. Leave some out.")
    counts = np.where(kept, matrix.counts, np.nan)
    matrix = replace(matrix, counts=counts, seen=np.nan_to_num(counts).max(axis=1))
    return data.cache.get(
        "without gaps", kept.tobytes(), lambda: replace(data, count_matrix=matrix, cache=Cache())
    )


def _of_one_visit(data: SurveyData, terms: tuple[Term, ...]) -> Iterator[Check]:
    """A term such as date1 gives every visit the first one's date."""
    named = set(data.table.matching(columns_of(terms)))
    if not named or data.count_matrix.protocol not in EACH_VISIT:
        return
    for stem, series in visit_covariates(data.table, data.count_columns).items():
        if own := [column for column in series if column in named]:
            kept = [
                term.text
                for term in terms
                if not set(data.table.matching(columns_of([term]))) & {*own}
            ]
            yield Check(
                "one-visits-covariate",
                f"Every visit is given the value in {listing(own)}, and not its own.",
                f"For each visit's own, name {stem} in `--detection-covariates`.",
                [choice(f"Use each visit's {stem}", detection_covariates=",".join([*kept, stem]))],
            )


def _in_other_units(data: SurveyData, terms: tuple[Term, ...]) -> Iterator[Check]:
    """Sites without positions cannot be compared with their own cells, but only with the whole grid."""
    if data.placed or data.region_area or not data.has_grid:
        return
    tables = data.table, data.cells.layer.table
    for name in columns_of(terms):
        values = [
            table.parsed(column)[0] for table in tables for column in table.matching([name])[:1]
        ]
        if len(values) == 2 and 0 < 3 * np.ptp(values[1]) < np.ptp(values[0]):
            at_sites, in_cells = (
                f"{number(each.min())} to {number(each.max())}" for each in values
            )
            yield Check(
                "covariates-differ",
                f"{name} runs from {at_sites} at the sites, but only from {in_cells} in the grid.",
                "Give both files the same unit, or the total is wrong.",
            )


def _carry_the_periods(data: SurveyData, terms: tuple[Term, ...]) -> bool:
    """Whether a covariate differs between the passes, and in the same way at every site."""
    complete = data.count_matrix.occasion_mask.all(axis=1)
    columns = (by_visit(data, name, [])[0][complete] for name in columns_of(terms))
    return any((each == each[:1]).all() and (each != each[:, :1]).any() for each in columns)


def _by_the_site(data: SurveyData) -> SurveyData:
    """Occupancy is that of a site, and not of a hectare."""
    if not (data.cells.unit_area and data.has_area):
        return data

    def rescaled() -> SurveyData:
        cells, usual = data.cells, float(data.sizes.mean())
        if data.region_area:
            if cells.sizes.sum() / usual > _MOST_CELLS:
                raise InputError(
                    f"`--region-area` holds over {_MOST_CELLS:,} sites, too many to count the occupied "
                    "ones. Leave it out: the share occupied is the same."
                )
            cells = region_cells(cells.areas[: len(data.sizes)], cells.areas.sum(), _MOST_CELLS)
        cells = replace(cells, unit_area=cells.usual_area * usual)
        return replace(data, cells=cells, sizes=data.sizes / usual, cache=Cache())

    return data.cache.get("by the site", None, rescaled)
