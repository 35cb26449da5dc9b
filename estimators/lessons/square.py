"""A square of 10 km with plots in it, for the lessons on plot surveys."""

import numpy as np
import shapely

from estimators.contract.pictures import Chart, Series
from estimators.core.arrays import FloatArray, ShapeArray

SQUARE = shapely.box(0, 0, 10, 10)
_MOST_DRAWN = 1500


def plots_at(centres: FloatArray, side: float) -> ShapeArray:
    return np.asarray(shapely.box(*(centres - side / 2).T, *(centres + side / 2).T))


def lattice(across: int) -> FloatArray:
    return (np.indices((across, across)).reshape(2, -1).T + 0.5) * 10 / across


def map_chart(name: str, animals: FloatArray, plots: ShapeArray) -> Chart:
    west, south, east, north = shapely.bounds(plots).T
    shown = animals[:: 1 + len(animals) // _MOST_DRAWN]
    series = [
        Series("line", [0, 10, 10, 0, 0], [0, 0, 10, 10, 0], "grey", size=1),
        Series("bars", (west + east) / 2, north, "amber", "plot", south, east - west),
        Series("points", shown[:, 0], shown[:, 1], "ink", "animal", size=3.5),
    ]
    return Chart(name, "East (km)", "North (km)", series, "One of the surveys", "map")
