"""Transect surveys of a mapped population. The animals stay still, and lines or points are drawn anew."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.random import Generator
from scipy.spatial import KDTree

from estimators.core.arrays import BoolArray, FloatArray
from estimators.core.docstrings import documented
from estimators.core.errors import InputError, listing
from estimators.core.formatting import percent
from estimators.core.total import Total
from estimators.detection.samplers import circle_area
from estimators.io.sources import Source
from estimators.simulation import options as study
from estimators.simulation.census import Census
from estimators.simulation.designs import Design
from estimators.simulation.scenario import Method, Outcome, Scenario
from estimators.transects.fitting import fit
from estimators.transects.studies import options
from estimators.transects.survey import Survey

_EVEN = "evenly spaced lines from a random start"
_DESIGNS = {
    "line": {"random": "parallel lines drawn at random", "systematic": _EVEN, "lines": _EVEN},
    "point": {
        "random": "points drawn at random",
        "systematic": "a grid of points from a random start",
    },
}
_CELLS_A_CIRCLE = 3
"""The default design then has about 120 points."""
_STRIPS_A_CELL = 3
"""The default design then has about 20 lines, as Buckland et al. (2001) advise."""
_SCALE = 0.5
"""Of the half-normal, as a share of the truncation."""
_CRS = "+proj=laea +lat_0=0 +lon_0=0 +datum=WGS84 +units=km"
_SIDE = 100.0
"""Every region is scaled to a square of this many km, since a map may name no unit."""


@documented(
    *study.CENSUS_FILES,
    *study.CENSUS_SAMPLING,
    *study.CENSUS_READING,
    *options.SCENARIO_OPTIONS,
    options.SAMPLER,
)
def scenario_on(
    animals: Source, region: Source, design: str = study.CENSUS_DESIGN.default, *,
    fraction: float = study.SAMPLED.default, cells: int = study.CELLS.default,
    count: str | None = None, x: str | None = None, y: str | None = None, crs: Any = None,
    mesh_nodes: int | None = None, prior: str = options.PRIOR.default,
    detection: str | None = None, sampler: str = options.SAMPLER.default,
) -> Scenario:  # fmt: skip
    """A mapped population, searched again and again along lines from south to north, or from points.

    The design is "random", or else "systematic" or "lines", which are the same here. A strip is a
    third of a cell wide, and a point's circle is as large as three cells. Animals are seen by a half-normal
    curve, whichever `detection` is fitted.

    Returns
    -------
    A scenario for `simulation.run`. Its first method is the `default`, and its last the `textbook`'s.

    Examples
    --------
    >>> import numpy as np, pandas as pd, shapely
    >>> from estimators import simulation, transects
    >>> nests = pd.DataFrame(np.random.default_rng(1).uniform(0, 1000, (500, 2)), columns=["x", "y"])
    >>> scenario = transects.scenario_on(nests, shapely.box(0, 0, 1000, 1000), "lines", mesh_nodes=40)
    >>> simulation.run(scenario, 1, workers=1).mean_truth
    500.0
    """
    sampling, sampler = Design(design, fraction, cells), options.SAMPLER.check(sampler)
    if sampling.name not in _DESIGNS[sampler]:
        meant_for = "lines" if sampling.name in _DESIGNS["line"] else "counts in cells"
        raise InputError(
            f"The design {sampling.name} is for {meant_for}. For {sampler} transects, the choices of "
            f"`--design` are {listing(_DESIGNS[sampler])}."
        )
    return MappedScenario(
        Census.read(animals, region, count, x, y, crs),
        sampling,
        options.MESH_NODES.check(mesh_nodes),
        options.PRIOR.check(prior),
        options.DETECTION.check(detection) or "half-normal",
        sampler,
    )


@dataclass(frozen=True, eq=False)
class MappedScenario:
    census: Census
    design: Design
    mesh_nodes: int | None
    prior: str
    detection: str
    sampler: str
    batch: int = 1
    methods = tuple(map(Method, ("default", "lgcp", "conventional", "textbook")))

    @property
    def description(self) -> str:
        ground = "circles" if self.sampler == "point" else "strips"
        return (
            f"{self.census.about} They stay where they are, and each survey is drawn anew: "
            f"{_DESIGNS[self.sampler][self.design.name]}, whose {ground} cover about "
            f"{percent(self.design.fraction)} of the region. Each animal is seen on its own, by a "
            "half-normal curve whose scale is half the truncation. "
            "The textbook estimator is the conventional one."
        )

    @property
    def truncation(self) -> float:
        cell = _SIDE / np.sqrt(self.design.cells)
        if self.sampler == "point":
            return float(cell * np.sqrt(_CELLS_A_CIRCLE / np.pi))
        return float(cell / _STRIPS_A_CELL / 2)

    def replicate(self, rng: Generator, levels: FloatArray) -> Outcome:
        model = fit(
            self.survey(rng), self.truncation, self.detection, mesh_nodes=self.mesh_nodes,
            prior=self.prior, seed=int(rng.integers(2**31)),
        )._fitted.model  # fmt: skip
        totals = [Total.from_draws(model.draws(0))] * 2 + [model.conventional(0)] * 2
        return Outcome.from_totals(len(self.census.animals), totals, levels)

    def survey(self, rng: Generator) -> Survey:
        return self._from_points(rng) if self.sampler == "point" else self._from_lines(rng)

    def _is_seen(self, distances: FloatArray, rng: Generator) -> BoolArray:
        probability = np.exp(-((distances / (_SCALE * self.truncation)) ** 2) / 2)
        return np.asarray(rng.random(len(distances)) < probability)

    def _from_points(self, rng: Generator) -> Survey:
        (region, animals), places = self._scaled, self._places(rng)
        near = KDTree(places).sparse_distance_matrix(
            KDTree(animals), self.truncation, output_type="ndarray"
        )
        seen = near[self._is_seen(near["v"], rng)]
        points = {"point": np.arange(len(places)), "visits": 1}
        return Survey(
            gpd.GeoDataFrame(points, geometry=shapely.points(places), crs=_CRS),
            pd.DataFrame({"point": seen["i"], "distance_km": seen["v"]}),
            gpd.GeoSeries([shapely.transform(region, np.copy)], crs=_CRS),
            sampler="point",
        )

    def _places(self, rng: Generator) -> FloatArray:
        region = self._scaled[0]
        step = np.sqrt(circle_area(self.truncation) / self.design.fraction)
        low, high = np.reshape(region.bounds, (2, 2))
        if self.design.name == "random":
            places = rng.uniform(low, high, (round(np.prod(high - low) / step**2), 2))
        else:
            (west, south), (east, north) = low + step * rng.random(2), high
            places = np.mgrid[west:east:step, south:north:step].reshape(2, -1).T
        if len(places := places[shapely.contains_xy(region, *places.T)]) < 2:
            raise ValueError("fewer than two points lie in the region")
        return places

    def _from_lines(self, rng: Generator) -> Survey:
        region, animals = self._scaled
        _, south, _, north = region.bounds
        eastings = self._eastings(rng)
        across = shapely.linestrings([[(x, south), (x, north)] for x in eastings])
        # A bay cuts a transect into segments.
        parts, transect = shapely.get_parts(shapely.intersection(across, region), return_index=True)
        flown = shapely.length(parts) > 0
        segments, transect = parts[flown], transect[flown]
        segment, distances = np.full(len(animals), -1), np.zeros(len(animals))
        for place, (x, start, _, end) in enumerate(shapely.bounds(segments)):
            away = np.abs(animals[:, 0] - x)
            abeam = (away < self.truncation) & (start <= animals[:, 1]) & (animals[:, 1] <= end)
            segment[abeam], distances[abeam] = place, away[abeam]
        seen = (segment >= 0) & self._is_seen(distances, rng)
        lines = {"segment": np.arange(len(segments)), "transect": transect}
        sightings = {"segment": segment[seen], "distance_km": distances[seen]}
        return Survey(
            gpd.GeoDataFrame(lines, geometry=segments, crs=_CRS),
            gpd.GeoDataFrame(sightings, geometry=shapely.points(animals[seen]), crs=_CRS),
            gpd.GeoSeries([shapely.transform(region, np.copy)], crs=_CRS),
            transect="transect",
        )

    def _eastings(self, rng: Generator) -> FloatArray:
        west, _, east, _ = self._scaled[0].bounds
        at_random, fraction = self.design.name == "random", self.design.fraction
        step = 2 * self.truncation / (1 if at_random else fraction)
        eastings = np.arange(west + step * rng.random(), east, step)
        if at_random:
            eastings = rng.permutation(eastings)[: max(round(fraction * len(eastings)), 2)]
        if len(eastings) < 2:
            raise ValueError("fewer than two lines cross the region")
        return np.sort(eastings)

    @cached_property
    def _scaled(self) -> tuple[shapely.Geometry, FloatArray]:
        region = self.census.region
        centre, factor = shapely.get_coordinates(region.centroid), _SIDE / np.sqrt(region.area)

        def scaled(points: FloatArray) -> FloatArray:
            return np.asarray((points - centre) * factor)

        return shapely.transform(region, scaled), scaled(self.census.animals)
