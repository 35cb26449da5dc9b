"""How much the total depends on the number of knots."""

import threading
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain, product
from typing import Any

import numpy as np
import pandas as pd

from estimators.core.corrections import Corrections, CorrectionsLike
from estimators.core.docstrings import documented
from estimators.plots import options
from estimators.plots.fitting import fit
from estimators.plots.model.totals import model_total
from estimators.plots.studies.replicate import TRIMS
from estimators.plots.survey import Survey
from estimators.simulation.workers import Workers, in_order, unpacked

COARSE_COUNTS = (2, 3, 4, 5, 7, 9)
FINE_COUNTS = (4, 8, 12, 16, 24, 32)


@documented(
    options.COVARIATES,
    *options.INTERVAL,
    survey="From `read` or `example`.",
    coarse="The numbers of coarse knots to try.",
    fine="The numbers of fine knots to try.",
    method="Another name for `overdispersion`. If both are None, it is 'robust'.",
)
def knot_sensitivity(
    survey: Survey,
    coarse: Sequence[int] = COARSE_COUNTS,
    fine: Sequence[int] = FINE_COUNTS,
    *,
    covariates: str | Sequence[str] | None = None,
    overdispersion: str | None = None,
    trim: float = options.TRIM.default,
    method: str | None = None,
    corrections: CorrectionsLike = None,
) -> pd.DataFrame:
    """How the total and its standard error depend on the numbers of knots.

    Returns
    -------
    One row a pair of `coarse` and `fine`: the `total` and `se` in animals, and whether the knots
    were `reduced` because the survey could not bear so many.

    Examples
    --------
    >>> from estimators import plots
    >>> len(plots.knot_sensitivity(plots.example(), [2, 4], [8]))
    2
    """
    method = options.chosen_method(overdispersion, method) or "robust"
    trim = options.TRIM.check(trim)
    rows = [
        row for pair in product(coarse, fine) for row in _rows(survey, pair, covariates, [trim])
    ]
    return se_by(pd.DataFrame(rows), method, trim, Corrections.parse(corrections))


def knot_table(
    packed_survey: bytes, covariates: str | None, workers: Workers, cancel: threading.Event
) -> Iterator[pd.DataFrame]:
    """The same for every method and trim, so that choosing among them needs no further fit.

    Yields the table once it is whole, and nothing if it is cancelled.
    """
    pairs = list(product(COARSE_COUNTS, FINE_COUNTS))
    tasks = (partial(_packed_rows, packed_survey, pair, covariates) for pair in pairs)
    parts = list(in_order(tasks, workers, cancel))
    if len(parts) == len(pairs):
        yield pd.DataFrame(list(chain(*parts)))


def se_by(table: pd.DataFrame, method: str, trim: float, corrections: Corrections) -> pd.DataFrame:
    chosen = table[(table["method"] == method) & ((table["trim"] - trim).abs() < 1e-9)]
    total, se = corrections.applied(chosen["total"], chosen["se"])
    return chosen.assign(total=total, se=se).drop(columns=["method", "trim"]).reset_index(drop=True)


def _packed_rows(
    packed: bytes, pair: tuple[int, int], covariates: str | None
) -> list[dict[str, Any]]:
    return list(_rows(unpacked(packed), pair, covariates, TRIMS))


def _rows(
    survey: Survey, pair: tuple[int, int], covariates: Any, trims: Sequence[float]
) -> Iterator[dict[str, Any]]:
    result = fit(survey, *pair, covariates=covariates)
    model = result._fitted.model
    reduced = (len(model.knots.coarse), len(model.knots.fine)) != pair
    for method in options.OVERDISPERSION.choices:
        total = model_total(result._fitted.overdispersion, model.whole, method, trims)
        for trim, se in zip(trims, np.broadcast_to(total.se, len(trims)), strict=True):
            yield {
                "coarse": pair[0],
                "fine": pair[1],
                "method": method,
                "trim": trim,
                "total": total.estimate,
                "se": se,
                "reduced": reduced,
            }
