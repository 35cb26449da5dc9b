"""A design matrix with an intercept: one row a unit."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimators.core.arrays import FloatArray
from estimators.covariates.terms import Columns, Term, TermDesign


@dataclass(frozen=True, eq=False)
class Design:
    """Terms are centred and scaled on the `sample`."""

    sample: Columns
    rows: int
    scaling: TermDesign | None
    whitened: bool
    """Whether they are also made uncorrelated, so that one weak prior suits all."""

    @classmethod
    def from_sample(
        cls, terms: tuple[Term, ...], sample: Columns, rows: int, others: Columns | None = None,
        whitened: bool = False,
    ) -> "Design":  # fmt: skip
        return cls(
            sample, rows, TermDesign.from_sample(terms, sample, others) if terms else None, whitened
        )

    @property
    def names(self) -> tuple[str, ...]:
        return ("intercept", *(self.scaling.names if self.scaling else ()))

    @cached_property
    def sampled(self) -> FloatArray:
        return self.at(self.sample, self.rows)

    @cached_property
    def unscaling(self) -> FloatArray:
        """Turns coefficients into those of the terms as they were given."""
        return self.scaling.unscaling @ self._whitening if self.scaling else np.eye(1)

    def at(self, values: Columns, rows: int) -> FloatArray:
        return self._scaled(values, rows) @ self._whitening

    def _scaled(self, values: Columns, rows: int) -> FloatArray:
        return np.vstack([np.ones(rows), *(self.scaling.at(values) if self.scaling else ())]).T

    @cached_property
    def _whitening(self) -> FloatArray:
        if not self.whitened:
            return np.eye(len(self.names))
        root = np.linalg.qr(self._scaled(self.sample, self.rows), mode="r") / np.sqrt(self.rows)
        return np.linalg.inv(root * np.sign(root.diagonal())[:, None])
