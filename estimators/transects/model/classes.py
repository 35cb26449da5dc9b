"""The covariate classes of detection: the distinct rows of its design."""

import numpy as np

from estimators.core.arrays import BoolArray, IntArray
from estimators.core.errors import InputError, listing
from estimators.covariates.terms import Term, TermDesign, columns_of
from estimators.io.columns import read_covariate
from estimators.transects.reading.data import SurveyData


def covariate_classes(
    data: SurveyData, terms: tuple[Term, ...], kept: BoolArray
) -> tuple[np.ndarray, IntArray | None, IntArray, TermDesign | None]:
    """The covariate classes of detection, each line's and each sighting's class, and the terms' scaling.

    A covariate known only at the sightings serves the conventional method alone.
    """
    lines, seen = data.line_table, data.sightings
    line = seen.line[kept]
    if not terms:
        return np.zeros((1, 0)), np.zeros(len(lines.frame), dtype=np.intp), 0 * line, None
    names, flag = columns_of(terms), "--detection-covariates"
    flat = seen.table.name == lines.name and seen.table.columns == lines.columns
    of_lines = {
        n: read_covariate(lines, n, flag) for n in names if lines.matching([n]) and not flat
    }
    sightings = seen.table.only(kept)
    values = {
        name: of_lines[name][line] if name in of_lines else read_covariate(sightings, name, flag)
        for name in names
    }
    everywhere = len(of_lines) == len(names)
    for name, column in of_lines.items():
        if column.dtype == object and (unseen := sorted(set(column) - set(values[name]))):
            raise InputError(
                f"Nothing was seen where {name} is {listing(unseen)}, "
                "so detection there is unknown. Merge it with a similar category."
            )
    scaling = TermDesign.from_sample(terms, values, of_lines if everywhere else None)
    classes, place = np.unique(
        scaling.at(of_lines if everywhere else values).T, axis=0, return_inverse=True
    )
    return (classes, place, place[line], scaling) if everywhere else (classes, None, place, scaling)
