"""Covariate terms such as `depth,depth^2,log(area),a:b`. They are parsed and never evaluated."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from estimators.core.arrays import FloatArray
from estimators.core.errors import InputError, listing

Columns = Mapping[str, NDArray[Any]]
"""Floats for a quantity, strings for a category."""
Levels = Mapping[str, tuple[str | float, ...]]
"""The categories of each column that holds names, or is named in `factor`."""

_NAME = r"([^,:^/()]+?)"
_FORMS = {
    "factor": rf"(?:as\.)?factor\(\s*{_NAME}\s*\)",
    "log": rf"log\(\s*{_NAME}\s*\)",
    "inverse": rf"1\s*/\s*{_NAME}",
    "square": rf"{_NAME}\s*\^\s*2",
    "plain": _NAME,
}
_RATIO = re.compile(r"([^\s:1]1*|\w\s+1)\s*/")
"""a/b is read as a:1/b."""
_FUNCTIONS = {"log": np.log, "inverse": np.reciprocal, "square": np.square, "plain": np.positive}


@dataclass(frozen=True)
class Factor:
    column: str
    form: str


@dataclass(frozen=True)
class Term:
    """A product of factors."""

    text: str
    factors: tuple[Factor, ...]


def parse_terms(terms: str | Sequence[str] | None) -> tuple[Term, ...]:
    """Read a comma-separated list of terms.

    >>> [(f.column, f.form) for term in parse_terms("log(a):b, c^2") for f in term.factors]
    [('a', 'log'), ('b', 'plain'), ('c', 'square')]
    >>> [f.form for term in parse_terms("length1 / dur, a:1/b") for f in term.factors]
    ['plain', 'inverse', 'plain', 'inverse']
    >>> parse_terms("factor(sea state)")[0].factors
    (Factor(column='sea state', form='factor'),)
    """
    texts = terms.split(",") if isinstance(terms, str) else terms or ()
    return tuple(
        Term(
            text,
            tuple(_factor(part.strip(), text) for part in _RATIO.sub(r"\1:1/", text).split(":")),
        )
        for text in dict.fromkeys(filter(None, map(str.strip, texts)))
    )


def columns_of(terms: Sequence[Term]) -> list[str]:
    return list(dict.fromkeys(factor.column for term in terms for factor in term.factors))


@dataclass(frozen=True, eq=False)
class TermDesign:
    """Terms as rows of a design, centred and scaled as they were on the sampled units."""

    terms: tuple[Term, ...]
    levels: Levels
    names: tuple[str, ...]
    centre: FloatArray
    scale: FloatArray

    @classmethod
    def from_sample(
        cls, terms: tuple[Term, ...], sample: Columns, others: Columns | None = None
    ) -> "TermDesign":
        """`others` holds the units to predict. A category that only they have is refused."""
        levels = {
            factor.column: tuple(np.unique(sample[factor.column]))
            for term in terms
            for factor in term.factors
            if factor.form == "factor" or sample[factor.column].dtype.kind != "f"
        }
        _rows(terms, levels, others or sample)
        rows = _rows(terms, levels, sample)
        design = np.array(list(rows.values()))
        centre, scale = design.mean(axis=1), design.std(axis=1)
        for kept, name in enumerate(rows, 1):
            if scale[kept - 1] <= 1e-12 * abs(centre[kept - 1]):
                raise InputError(
                    f"The covariate {name} is the same in every sampled unit. Leave it out."
                )
            scaled = (design[:kept] - centre[:kept, None]) / scale[:kept, None]
            if np.linalg.matrix_rank(scaled, rtol=1e-9) < kept:
                raise InputError(f"The covariate {name} repeats those before it. Leave it out.")
        return cls(terms, levels, tuple(rows), centre, scale)

    @property
    def unscaling(self) -> FloatArray:
        """Turns an intercept and these terms' coefficients into those of the terms as given."""
        matrix = np.diag(np.r_[1, 1 / self.scale])
        matrix[0, 1:] = -self.centre / self.scale
        return matrix

    def unscaled(self, values: Columns) -> FloatArray:
        return np.array(list(_rows(self.terms, self.levels, values).values()))

    def at(self, values: Columns) -> FloatArray:
        return np.asarray((self.unscaled(values) - self.centre[:, None]) / self.scale[:, None])


def _factor(text: str, term: str) -> Factor:
    for form, pattern in _FORMS.items():
        if match := re.fullmatch(pattern, text):
            return Factor(match[1], form)
    raise InputError(
        f"The covariate {term!r} is not understood. A term is name, name^2, 1/name, log(name), "
        "factor(name), a:b or a/b."
    )


def _rows(terms: Sequence[Term], levels: Levels, values: Columns) -> dict[str, FloatArray]:
    rows = {}
    for term in terms:
        for parts in product(*(_factor_rows(f, levels, values, term) for f in term.factors)):
            label = ", ".join(level for level, _ in parts if level)
            name = f"{term.text} = {label}" if label else term.text
            rows[name] = np.prod([row for _, row in parts], axis=0)
    return rows


def _factor_rows(
    factor: Factor, levels: Levels, values: Columns, term: Term
) -> list[tuple[str, FloatArray]]:
    """One row for a quantity; for a category, an indicator for each level but the first."""
    column = values[factor.column]
    if factor.form != "factor" and column.dtype.kind == "f":
        with np.errstate(all="ignore"):
            row = _FUNCTIONS[factor.form](column)
        if not np.isfinite(row).all():
            raise InputError(
                f"The covariate {term.text} cannot be formed where {factor.column} is "
                f"{column[~np.isfinite(row)][0]:g}. Use another term, or correct the value."
            )
        return [("", row)]
    known = levels[factor.column]
    if factor.form not in ("plain", "factor"):
        raise InputError(f"{factor.column} holds categories, so {term.text} has no meaning.")
    if unknown := sorted(set(column) - set(known)):
        raise InputError(
            f"No sampled unit has {factor.column} = {listing(map(level_name, unknown))}, so density there is "
            "unknown. Merge it with a similar category, or leave the covariate out."
        )
    return [(level_name(level), (column == level).astype(float)) for level in known[1:] or known]


def level_name(level: str | float) -> str:
    return level if isinstance(level, str) else f"{level:.10g}"


def categorical(terms: Sequence[Term]) -> set[str]:
    """The columns whose numbers stand for categories, so that none may be averaged or interpolated."""
    return {factor.column for term in terms for factor in term.factors if factor.form == "factor"}


def usual_values(sample: Columns, levels: Levels) -> dict[str, NDArray[Any]]:
    """Each covariate's mean or commonest category, as an array of one."""

    def commonest(values: NDArray[Any]) -> NDArray[Any]:
        categories, times = np.unique(values, return_counts=True)
        return categories[[times.argmax()]]

    return {
        name: commonest(values) if name in levels else values.mean(keepdims=True)
        for name, values in sample.items()
    }
