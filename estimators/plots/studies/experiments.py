"""Ver Hoef and Jansen's four experiments, as they were run, which is not quite as printed."""

import numpy as np
import shapely

from estimators.plots.reading.layout import Layout
from estimators.simulation.populations import (
    DoubleCluster,
    Mixture,
    Population,
    SquareClusters,
    Trend,
    Uniform,
)

_BOX = (0.0, 0.0, 10.0, 10.0)
_LOOSE, _TIGHT = (0.1, 2.1), (0.01, 0.05)


def experiment(number: int) -> tuple[Layout, Population]:
    """The plots and the population of experiment 1, 2, 3 or 4."""
    if number == 4:
        layout = _lattice(26, side=0.21, first=4.75 / 52, columns=(2, 4), rows=(3, 6))
    elif number == 1:
        layout = _lattice(16, side=0.3, first=5.2 / 34)
    else:
        layout = _lattice(16, side=0.3, first=5.2 / 34, columns=(3,), rows=(2, 5))
    return layout, Trend(_before_thinning(number), layout.region, slope=(1 / 20, 1 / 20))


def _before_thinning(number: int) -> Population:
    if number <= 2:
        return Uniform(_BOX, 2000)
    if number == 3:
        return DoubleCluster(
            (4, 4, 8, 8), 0.5, SquareClusters(100, 15, _LOOSE), SquareClusters(25, 9, _TIGHT)
        )
    east = DoubleCluster(
        (6, 6, 8, 8), 0.2, SquareClusters(75, 14, _LOOSE), SquareClusters(15, 8, _TIGHT)
    )
    west = DoubleCluster(
        (1, 5, 4, 8), 0.2, SquareClusters(25, 14, (0.1, 1.1)), SquareClusters(10, 8, _TIGHT)
    )
    return Mixture((east, west))


def _lattice(
    across: int,
    side: float,
    first: float,
    columns: tuple[int, ...] = (),
    rows: tuple[int, ...] = (),
) -> Layout:
    """Square plots on a lattice, less some columns and rows, which count from 1 at the origin."""
    edges = first + np.arange(across) * 10 / across
    kept = [edges[~np.isin(np.arange(1, across + 1), dropped)] for dropped in (columns, rows)]
    x, y = (corner.ravel() for corner in np.meshgrid(*kept))
    return Layout(shapely.box(*_BOX), shapely.box(x, y, x + side, y + side))
