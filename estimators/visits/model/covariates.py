"""The designs of abundance and detection, scaled on the sites."""

import re
from dataclasses import dataclass

import numpy as np

from estimators.core.arrays import FloatArray
from estimators.core.errors import InputError, counted
from estimators.covariates.design import Design
from estimators.covariates.terms import Columns, Factor, Term, columns_of
from estimators.io import columns
from estimators.io.names import key
from estimators.visits.model.visit_covariates import OBSERVER, filled_in
from estimators.visits.reading.data import SurveyData
from estimators.visits.reading.protocols import EACH_VISIT

_DATE_OR_TIME = re.compile(r"\d{1,4}[-/:. ]\w+.*|[a-z]{3,9}[- ]\d{1,2}\b.*")


@dataclass(frozen=True, eq=False)
class Abundance:
    """The design at the sites as searched, and at sites and cells at 1/length = 0: complete coverage."""

    design: Design
    saturated: FloatArray
    cell_values: Columns
    cells: FloatArray

    @classmethod
    def from_terms(cls, data: SurveyData, terms: tuple[Term, ...]) -> "Abundance":
        grid, sites, count = data.cells.layer.table, len(data.points), len(data.cells.points)
        at_sites, at_cells = {}, {}
        if terms and data.region_area:
            raise InputError(
                "Covariates of abundance must be known throughout the region. Give `--grid` in place "
                "of `--region-area`, or leave out `--covariates`."
            )
        for name in columns_of(terms):
            if rows := data.varying.get(key(name)):
                raise data.table.error(
                    f"{rows} are of one site, but differ in {name!r}. A covariate of abundance must be "
                    "the same on every visit; if it is about the search, name it in "
                    "`--detection-covariates`."
                )
            if data.table.matching([name]) and not grid.matching([name]):
                raise grid.error(
                    f"the covariate {name!r} is needed in every cell too. If it is about the search, name "
                    "it in `--route-length` or `--detection-covariates`."
                )
            at_cells[name] = columns.read_covariate(grid, name)
            if data.table.matching([name]) or (data.cell_of < 0).any():
                at_sites[name] = columns.read_covariate(data.table, name)
            else:
                at_sites[name] = at_cells[name][data.cell_of]
            if at_sites[name].dtype != at_cells[name].dtype:
                raise InputError(f"{name} holds numbers in one file and categories in the other.")
        saturated = dict(at_sites)
        if route := data.route:
            if route in at_sites:
                raise InputError(f"{route} is the route length, so leave it out of `--covariates`.")
            at_sites[route] = columns.read_covariate(data.table, route, "--route-length")
            if not np.ptp(at_sites[route]):
                raise InputError(
                    "Every route is equally long, so what a longer one "
                    "would add is unknown. Leave out `--route-length`."
                )
            saturated[route], at_cells[route] = np.full(sites, np.inf), np.full(count, np.inf)
            terms = (*terms, Term(f"1/{route}", (Factor(route, "inverse"),)))
        design = Design.from_sample(terms, at_sites, sites, at_cells, whitened=True)
        if len(design.names) > sites / 3:
            raise InputError(
                f"{counted(sites, 'site')} are too few for so many covariates. Leave some out."
            )
        return cls(
            design,
            design.at(saturated, sites),
            at_cells,
            design.at(at_cells, count).astype(np.float32),
        )


def detection_design(data: SurveyData, terms: tuple[Term, ...]) -> tuple[Design, list[str]]:
    """One row for each visit that was made, and notes on what was filled in."""
    count_matrix = data.count_matrix
    notes: list[str] = []
    if count_matrix.protocol == "double-observer" and not terms:
        terms = (Term("observer", (Factor(OBSERVER, "plain"),)),)
    values = {
        name: filled_in(data, name, notes)[count_matrix.occasion_mask] for name in columns_of(terms)
    }
    for name, column in values.items():
        if (
            column.dtype == object
            and len(labels := set(column)) > 8
            and all(map(_DATE_OR_TIME.fullmatch, labels))
        ):
            raise data.table.error(
                f"{name} holds dates or times, but not all can be read. Write them as in 2024-05-31 or 06:30."
            )
    design = Design.from_sample(terms, values, int(count_matrix.occasion_mask.sum()), whitened=True)
    repeated = count_matrix.protocol in EACH_VISIT
    records = np.nansum(count_matrix.counts if repeated else count_matrix.seen)
    if len(design.names) > max(2, records / 5):
        raise InputError(
            f"{counted(records, 'record')} are too few for "
            f"{len(design.names)} coefficients of detection. Leave some covariates out."
        )
    return design, notes
