"""Totals of occupied cells, in which a cell counts once whatever its size, and which have a ceiling."""

from dataclasses import replace

import numpy as np
from scipy.special import betaincinv

from estimators.core.total import Total
from estimators.visits.model.layout import Layout
from estimators.visits.reading.data import SurveyData

_QUANTILES = (np.arange(400) + 0.5) / 400


def in_whole_cells(layout: Layout, data: SurveyData) -> Layout:
    """A cell with sites in it is as occupied as they are on average."""
    inside = data.cell_of >= 0
    sites = np.bincount(data.cell_of[inside], minlength=len(layout.free))
    return replace(
        layout, free=1.0 * (sites == 0), weights=inside / np.maximum(sites[data.cell_of], 1)
    )


def capped(total: Total, most: float) -> Total:
    """With the interval of a beta distribution between its floor and `most`."""
    span = most - total.floor
    share = (total.estimate - total.floor) / span if span > 0 else 0
    if not (0 < share < 1 and total.se > 0):
        return Total(min(total.estimate, most), 0.0)
    size = max(share * (1 - share) * (span / float(total.se)) ** 2 - 1, 0.1)
    quantiles = betaincinv(size * share, size * (1 - share), _QUANTILES)
    return replace(total, draws=total.floor + span * quantiles)


def occupied(units: str, noun: str | None) -> str:
    """What the total is of. It must not pass for a number of the animals that `noun` names.

    >>> occupied("cells", None), occupied("cells", "owls"), occupied("sites", "occupied ponds")
    ('occupied cells', 'cells occupied by owls', 'occupied ponds')
    """
    if not noun:
        return f"occupied {units}"
    return noun if "occupied" in noun.casefold() else f"{units} occupied by {noun}"
