"""Choosing the knots: as many as were asked for, or as many as the counts can bear."""

import numpy as np
import shapely

from estimators.core.arrays import FloatArray
from estimators.core.errors import counted
from estimators.core.results import Check
from estimators.io.alignment import placed
from estimators.io.layer import located
from estimators.io.sources import Source, load
from estimators.plots.model.basis import Knots, occupied_hull
from estimators.plots.reading.layout import Layout
from estimators.spatial.kmeans import spread_points
from estimators.spatial.projection import Plane

_LEAST_OCCUPIED = 5
"""With fewer plots that hold animals, only a constant density can be estimated."""


def default_knots(occupied: int) -> tuple[int, int]:
    """Numbers of coarse and fine knots for a survey with this many plots that hold animals.

    Those plots carry nearly all the information. Knots grow with the root of their number, and
    there are at least four such plots for each coefficient.

    >>> [default_knots(occupied) for occupied in (5, 20, 50, 180, 5000)]
    [(0, 0), (1, 3), (2, 9), (4, 16), (10, 40)]
    """
    knots = max(0, min(round(1.5 * occupied**0.5), occupied // 4 - 1, 50))
    coarse = round(knots / 5) if knots > 3 else knots
    return coarse, knots - coarse


def place_knots(
    layout: Layout, counts: FloatArray, coarse: int | None, fine: int | None, covariates: int = 0
) -> tuple[Knots, list[Check]]:
    """K-means knots over the region, and over the hull of the plots with animals (section 2.4)."""
    occupied = int(np.count_nonzero(counts))
    usual = default_knots(occupied)
    asked = usual[0] if coarse is None else coarse, usual[1] if fine is None else fine
    coarse, fine = asked
    room = min(occupied, int(layout.weights.sum()) // 2) - 1 - covariates
    room = max(room, 0) if occupied >= _LEAST_OCCUPIED else 0
    warnings = []
    if coarse + fine > room:
        coarse = round(room * coarse / (coarse + fine))
        fine = room - coarse
        if occupied:
            message = (
                f"{asked[0]} coarse and {asked[1]} fine knots are more than "
                f"{counted(occupied, 'plot')} with animals can bear, so {coarse} and {fine} are used."
            )
            warnings.append(Check("knots-reduced", message, "Ask for fewer knots."))

    hull = occupied_hull(layout, counts)
    knots = Knots(layout.coarse_knots(coarse), _fine_knots(layout, hull, fine), hull)
    if fine and not len(knots.fine):
        message = "The plots with animals lie along one line, which leaves no area for fine knots."
        remedy = "Density away from that line is a guess: add plots on both sides of it."
        warnings.append(Check("collinear", message, remedy))
    return knots, warnings


def read_knots(source: Source, plane: Plane, layout: Layout, counts: FloatArray) -> Knots:
    """Knots from a table of points with a column `scale` that says coarse or fine."""
    layer = located(load(source, "knots"))
    table = layer.table
    scale = table.text(table.column("scale", "--knots")).str.lower().to_numpy()
    points = shapely.get_type_id(layer.shapes) == shapely.GeometryType.POINT
    if (bad := ~np.isin(scale, ["coarse", "fine"]) | ~points).any():
        raise table.error(
            f"a knot needs a point and a scale of coarse or fine ({table.rows(bad)})."
        )
    places = shapely.get_coordinates(placed(layer, plane, layout.region.envelope).shapes)
    coarse, fine = places[scale == "coarse"], places[scale == "fine"]
    if any(len(np.unique(each, axis=0)) < len(each) for each in (coarse, fine)):
        raise table.error("two knots of one scale share a position. Remove one of them.")
    if len(places) >= (occupied := int(np.count_nonzero(counts))):
        raise table.error(
            f"{len(places)} knots are more than {counted(occupied, 'plot')} with animals can bear. "
            "Give fewer, or let the knots be placed for you."
        )
    return Knots(coarse, fine, occupied_hull(layout, counts))


def _fine_knots(layout: Layout, hull: shapely.Geometry, number: int) -> FloatArray:
    """Knots in the part of the hull that lies in the region; none if that part is a line.

    Fine knots among nothing but zeros would have no finite coefficients.
    """
    plot_side = np.sqrt(layout.areas.sum() / len(layout.pieces.nodes))
    if number == 0 or hull.area <= hull.length / 2 * plot_side / 4:
        return np.empty((0, 2))
    shapely.prepare(layout.region)
    within = hull if layout.region.contains(hull) else hull.intersection(layout.region)
    return spread_points(within, number if within.area > 0 else 0)
