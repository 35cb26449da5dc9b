"""How much the total depends on the number of knots."""

import threading
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain, product
from typing import Any

import numpy as np
import pandas as pd

from estimators.plots import options
from estimators.plots.fitting import fit
from estimators.plots.intervals import model_intervals
from estimators.plots.replicate import TRIMS
from estimators.plots.survey import Survey
from estimators.simulation.workers import Workers, in_order, unpacked

COARSE_COUNTS = (2, 3, 4, 5, 7, 9)
FINE_COUNTS = (4, 8, 12, 16, 24, 32)


def knot_sensitivity(
    survey: Survey,
    coarse: Sequence[int] = COARSE_COUNTS,
    fine: Sequence[int] = FINE_COUNTS,
    *,
    covariates: str | Sequence[str] | None = None,
    overdispersion: str = options.OVERDISPERSION.default,
    trim: float = options.TRIM.default,
) -> pd.DataFrame:
    """The total and its standard error for every pair of knot counts, one row each.

    `reduced` marks pairs that were more than the survey could bear, and were fitted with fewer.
    """
    method, trim = options.OVERDISPERSION.check(overdispersion), options.TRIM.check(trim)
    rows = [
        row for pair in product(coarse, fine) for row in _rows(survey, pair, covariates, [trim])
    ]
    return se_by(pd.DataFrame(rows), method, trim)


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


def se_by(table: pd.DataFrame, method: str, trim: float) -> pd.DataFrame:
    chosen = (table["method"] == method) & ((table["trim"] - trim).abs() < 1e-9)
    return table[chosen].drop(columns=["method", "trim"]).reset_index(drop=True)


def _packed_rows(
    packed: bytes, pair: tuple[int, int], covariates: str | None
) -> list[dict[str, Any]]:
    return list(_rows(unpacked(packed), pair, covariates, TRIMS))


def _rows(
    survey: Survey, pair: tuple[int, int], covariates: Any, trims: Sequence[float]
) -> Iterator[dict[str, Any]]:
    result = fit(survey, *pair, covariates=covariates)
    model = result._model
    reduced = (len(model.knots.coarse), len(model.knots.fine)) != pair
    for method in options.OVERDISPERSION.choices:
        intervals = model_intervals(result._overdispersion, model.whole, method, trims, 0.9)
        for trim, se in zip(trims, np.broadcast_to(intervals.se, len(trims)), strict=True):
            yield {
                "coarse": pair[0],
                "fine": pair[1],
                "method": method,
                "trim": trim,
                "total": intervals.total,
                "se": se,
                "reduced": reduced,
            }
