"""The plots, lines or sites that are selected, as a list."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from dashboard.views.tables import table_html
from estimators.core.formatting import number

_MOST_LISTED = 200


def selection_html(units: pd.DataFrame, places: Sequence[int]) -> str:
    """`units` is that of a `Card`. The highest counts come first."""
    chosen = units.iloc[list(places)].sort_values("count", ascending=False, kind="stable")
    rows = [
        [str(label), number(count), f"{fitted:,.2f}", f"{count - fitted:+,.2f}".replace("-", "−")]
        for label, count, fitted in chosen[["count", "fitted"]][:_MOST_LISTED].itertuples()
    ]
    table = table_html([["Row", "Counted", "Expected", "Residual"], *rows]).replace("nan", "")
    if len(chosen) > _MOST_LISTED:
        table += f'<p class="quiet small">The {_MOST_LISTED} highest counts are listed.</p>'
    return table


def most_surprising(units: pd.DataFrame, most: int = 10) -> list[int]:
    """The places of the largest Freeman-Tukey residuals, which a tiny expectation cannot inflate."""
    count, fitted = (units[name].to_numpy(dtype=float).clip(0) for name in ("count", "fitted"))
    residuals = np.nan_to_num(np.abs(np.sqrt(count) + np.sqrt(count + 1) - np.sqrt(4 * fitted + 1)))
    return sorted(np.argsort(-residuals, kind="stable")[:most].tolist())
