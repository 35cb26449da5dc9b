"""The example of points: songbirds, counted on repeated visits.

The birds are placed in the plane, and their distances measured, so nothing here shares a formula with
the estimators.
"""

from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.random import Generator
from scipy.spatial import KDTree

from estimators.core.arrays import FloatArray, IntArray
from estimators.simulation.scenario import SimulatedSurvey
from estimators.transects.studies.forest import CRS, Forest, forest
from estimators.transects.studies.replicate import Sighted, repeated
from estimators.transects.survey import Survey

AREA = 36.0
_DENSITY = 60.0
_WANDERING = 0.03
"""The SD, in km along each axis, of a bird's place about the middle of its territory."""
_EARSHOT = 0.15


@dataclass(frozen=True, eq=False)
class PointCounts:
    """Each bird keeps its territory, so the visits to a point meet the same birds."""

    forest: Forest
    places: FloatArray
    visits: IntArray
    scale: float = 0.045
    shape: float | None = None
    """Of a hazard rate. None is the half-normal."""

    def draw(self, rng: Generator) -> Sighted:
        # The birds come first, so that they stay still while the design changes.
        cells, density = self.forest.cells, self.forest.density(_DENSITY, rng)
        homes = cells.centres.repeat(rng.poisson(density * cells.side**2), axis=0)
        homes += cells.side * (rng.random(homes.shape) - 0.5)
        points, distances = [], []
        for visit in range(self.visits.max()):
            birds = KDTree(homes + rng.normal(0, _WANDERING, homes.shape))
            near = KDTree(self.places).sparse_distance_matrix(
                birds, _EARSHOT, output_type="ndarray"
            )
            heard = rng.random(len(near)) < self._detection(near["v"])
            heard &= visit < self.visits[near["i"]]
            points.append(near["i"][heard])
            distances.append(near["v"][heard])
        return Sighted(
            np.array([density @ cells.areas]), np.concatenate(points), np.concatenate(distances)
        )

    def _detection(self, distance: FloatArray) -> FloatArray:
        if self.shape is None:
            return np.exp(-((distance / self.scale) ** 2) / 2)
        return 1 - np.exp(-((distance / self.scale) ** -self.shape))


def simulate(point_spacing: int, visit_count: int, seed: int) -> SimulatedSurvey[Survey]:
    places = forest(AREA).grid_of(point_spacing / 1000)
    return surveyed(PointCounts(forest(AREA), places, np.full(len(places), visit_count)), seed)


def surveyed(counts: PointCounts, seed: int) -> SimulatedSurvey[Survey]:
    seen = counts.draw(np.random.default_rng(seed))
    points = gpd.GeoDataFrame(
        {"point": np.arange(len(counts.places)) + 1, "visits": counts.visits},
        geometry=shapely.points(counts.places),
        crs=CRS,
    )
    sightings = pd.DataFrame(
        {"point": seen.line + 1, "distance_m": (1000 * seen.distance).round(1)}
    )
    inputs: dict[str, Any] = {
        "lines": points,
        "sightings": sightings.sort_values("point", kind="stable", ignore_index=True).assign(
            size=1
        ),
        **counts.forest.layers(),
        "sampler": "point",
        "size": "size",
    }
    survey = Survey(**inputs)
    about = "The points and the canopy stay, and the birds are drawn anew."
    return SimulatedSurvey(
        survey, "Simulated songbirds in an invented forest", round(seen.truths[0]),
        repeated(survey, counts, about), inputs,
    )  # fmt: skip
