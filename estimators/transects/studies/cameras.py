"""The example of cameras: antelopes that walk past, or linger, while snapshots are taken.

The animals move in the plane, and their distances and bearings are measured, so nothing here shares a
formula with the estimators. The unevenness is that of the duikers of Howe et al. (2017): the cameras'
rates have a CV of about 1.5 (theirs, 1.4), and one animal gives many records in a row.
"""

from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.random import Generator
from scipy.spatial import KDTree

from estimators.core.arrays import FloatArray
from estimators.simulation.scenario import SimulatedSurvey
from estimators.transects.studies.forest import CRS, Forest, forest
from estimators.transects.studies.options import ACTIVITY
from estimators.transects.studies.replicate import Sighted, repeated
from estimators.transects.survey import Survey

AREA = 50.0
_DENSITY = 15.0
_FIELD_OF_VIEW = 42
_SNAPSHOTS_A_DAY = 24 * 3600 // 2
_BREAKS = np.array([0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20])
"""In metres, like all lengths in front of a camera."""
_SCALE, _SHAPE, _BLIND = 8.0, 5.0, 2.0
_CLEARING = np.array([22.0, 16.0])
"""The sides of a rectangle that holds the field of view, with the camera midway along a short side."""
_MEAN_STAY, _STAY_SD = 60.0, 1.2
"""The snapshots for which an animal stays, and the SD of their log."""
_PATH = 8.0
"""How far it walks meanwhile."""
SITE_VARIANCE = 1.2


@dataclass(frozen=True, eq=False)
class CameraTraps:
    forest: Forest
    places: FloatArray
    snapshots: FloatArray

    def draw(self, rng: Generator) -> Sighted:
        cells, density = self.forest.cells, self.forest.density(_DENSITY * ACTIVITY, rng)
        local = density[KDTree(cells.centres).query(self.places)[1]] * self.site_use(rng)
        present = local * _CLEARING.prod() / 1e6
        camera = np.arange(len(local)).repeat(rng.poisson(present * self.snapshots / _MEAN_STAY))
        stay, ahead, aside = _walks(len(camera), rng)
        distance = np.hypot(ahead, aside)
        in_view = np.abs(np.degrees(np.arctan2(aside, ahead))) < _FIELD_OF_VIEW / 2
        # Close to, an animal may pass beneath the sensor.
        detection = -np.expm1(-((distance / _SCALE) ** -_SHAPE)) * np.minimum(distance / _BLIND, 1)
        seen = in_view & (distance < _BREAKS[-1]) & (rng.random(len(stay)) < detection)
        return Sighted(np.array([density @ cells.areas]), camera[stay[seen]], distance[seen] / 1000)

    def site_use(self, rng: Generator) -> FloatArray:
        """A trail or a fruiting tree draws animals to one camera, and not to the ground beside it."""
        return rng.gamma(1 / SITE_VARIANCE, SITE_VARIANCE, len(self.places))


def _walks(count: int, rng: Generator) -> tuple[np.ndarray, FloatArray, FloatArray]:
    """For each snapshot of so many stays: its stay, and where the animal is ahead of the camera and aside.

    One that leaves the clearing comes back on the far side, so that all its parts are used alike.
    """
    lengths = rng.poisson(_MEAN_STAY * rng.lognormal(-(_STAY_SD**2) / 2, _STAY_SD, count))
    stay = np.arange(count).repeat(lengths)
    progress = (np.arange(len(stay)) - (lengths.cumsum() - lengths)[stay]) / lengths[stay]
    start, heading = _CLEARING * rng.random((count, 2)), 2 * np.pi * rng.random(count)
    path = _PATH * np.column_stack([np.cos(heading), np.sin(heading)])
    ahead, across = ((start[stay] + progress[:, None] * path[stay]) % _CLEARING).T
    return stay, ahead, across - _CLEARING[1] / 2


def simulate(camera_spacing: int, days: int, seed: int) -> SimulatedSurvey[Survey]:
    places = forest(AREA).grid_of(camera_spacing / 1000)
    # A quarter of the cameras fail early.
    working = np.random.default_rng(2).uniform(0.2, 3.4, len(places)).clip(max=1)
    snapshots = (days * _SNAPSHOTS_A_DAY * working).round()
    return surveyed(CameraTraps(forest(AREA), places, snapshots), seed)


def surveyed(traps: CameraTraps, seed: int) -> SimulatedSurvey[Survey]:
    seen = traps.draw(np.random.default_rng(seed))
    cameras = gpd.GeoDataFrame(
        {"camera": np.arange(len(traps.places)) + 1, "snapshots": traps.snapshots.astype(int)},
        geometry=shapely.points(traps.places),
        crs=CRS,
    )
    upper = _BREAKS.searchsorted(1000 * seen.distance)
    records = {"camera": seen.line + 1, "distbegin": _BREAKS[upper - 1], "distend": _BREAKS[upper]}
    inputs: dict[str, Any] = {
        "lines": cameras,
        "sightings": pd.DataFrame(records).assign(size=1),
        **traps.forest.layers(),
        "sampler": "point",
        "size": "size",
        "segment": "camera",
        "effort": "snapshots",
        "distance_unit": "m",
        "sample_fraction": f"{_FIELD_OF_VIEW}/360",
    }
    survey, animals = Survey(**inputs), round(seen.truths[0] / ACTIVITY)
    about = (
        "The cameras and the canopy stay, and the antelopes are drawn anew. The target is those that "
        "are active."
    )
    # Whatever corrections are given, there are this many, so a wrong activity shows as a wrong total.
    return SimulatedSurvey(
        survey, "Simulated antelopes at camera traps in an invented forest",
        lambda estimate: animals * estimate.corrections.divisor, repeated(survey, traps, about), inputs,
    )  # fmt: skip
