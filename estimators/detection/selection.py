"""Sightability models on subsets of some covariates, ranked by AIC."""

from dataclasses import dataclass
from itertools import combinations

from estimators.core.arrays import FloatArray
from estimators.core.errors import InputError, counted
from estimators.covariates.design import Design
from estimators.covariates.terms import Term, columns_of
from estimators.detection.sightability import Sightability
from estimators.io import columns
from estimators.io.table import Table

_MOST_SUBSET_TERMS = 10


@dataclass(frozen=True, eq=False)
class Candidate:
    terms: tuple[Term, ...]
    design: Design
    model: Sightability


@dataclass(frozen=True, eq=False)
class SightabilityModels:
    """The sightability models of a fit, and the one in use."""

    models: tuple[Candidate, ...]
    chosen: Candidate
    design: FloatArray
    """For the flown sites."""
    variance_by: str


def candidates(
    trials: Table, seen: FloatArray, terms: tuple[Term, ...], required: bool
) -> list[Candidate]:
    """A model for every subset of the terms, from the lowest AIC up.

    With too many terms for that, just the full model, unless the subsets are `required`.
    """
    values = {
        name: columns.read_covariate(trials, name, "--detection-covariates")
        for name in columns_of(terms)
    }
    if len(terms) > _MOST_SUBSET_TERMS and required:
        raise InputError(
            f"All subsets of {len(terms)} sightability covariates are too many. "
            f"Name at most {_MOST_SUBSET_TERMS}."
        )
    sizes = range(len(terms), -1, -1) if len(terms) <= _MOST_SUBSET_TERMS else [len(terms)]
    found = []
    for subset in (subset for size in sizes for subset in combinations(terms, size)):
        design = Design.from_sample(subset, values, len(seen))
        if len(design.names) > max(len(seen) / 2, 1):
            raise trials.error(
                f"{counted(len(seen), 'trial')} are too few for {len(design.names)} coefficients. "
                "Name fewer `--detection-covariates`, or merge categories."
            )
        found.append(Candidate(subset, design, Sightability.fitted_to(design.sampled, seen)))
    return sorted(found, key=lambda candidate: candidate.model.aic)
