"""One simulated population under a design's plots, to show what the numbers mean."""

from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import shapely

from estimators.core.arrays import BoolArray, FloatArray
from estimators.core.errors import InputError
from estimators.core.results import Check
from estimators.planning.design import Design
from estimators.planning.drawing import draw_plots, drawing_checks, read_region
from estimators.planning.setting import Setting
from estimators.simulation.populations import Habitat, Poisson, Thomas
from estimators.spatial.projection import parse_crs

_MOST_ANIMALS = 10_000
_MOST_PLOTS = 6000


@dataclass(frozen=True, eq=False)
class Preview:
    """Shapes on one plane."""

    region: gpd.GeoSeries
    plots: gpd.GeoSeries
    animals: FloatArray
    in_plots: BoolArray
    remark: str
    """What was left out of the picture."""
    checks: list[Check]


def square_region(setting: Setting) -> gpd.GeoSeries:
    square = shapely.box(0, 0, setting._side, setting._side)
    return gpd.GeoSeries([square], crs=parse_crs("m") if setting._metric else None)


def preview(design: Design, region: gpd.GeoSeries, layout: str, seed: int) -> Preview:
    plane, outline = read_region(region)
    remarks, checks = [], []
    plots = gpd.GeoSeries([], crs=plane.crs)
    try:
        if design.units > _MOST_PLOTS:
            raise InputError("The plots are too many to show.")
        drawn = draw_plots(design, region, layout, seed)
        plots = gpd.GeoSeries(plane.project(drawn.geometry.to_numpy(), drawn.crs), crs=plane.crs)
        checks = drawing_checks(design, drawn)
    except InputError as error:
        remarks.append(error.with_flags)

    setting = design.setting
    herds, size = setting._herds, min(setting.population, _MOST_ANIMALS)
    if size < setting.population:
        remarks.append(f"Only about {size:,} of the animals are shown.")
        herds = replace(herds, size=min(herds.size, size / 10))
    habitat = Habitat.over(outline)
    spread = herds.spread / (plane.metres_a_unit or 1)
    process = Thomas(habitat, size, herds.size, spread) if herds.size else Poisson(habitat, size)
    animals = process.draw(np.random.default_rng([seed, 1]))
    found = plots.sindex.query(shapely.points(animals), predicate="intersects")[0]
    in_plots = np.isin(np.arange(len(animals)), found)
    return Preview(
        gpd.GeoSeries([outline], crs=plane.crs), plots, animals, in_plots, " ".join(remarks), checks
    )
