"""Density covariates at the mesh's vertices in each year, and their centring (section 4.2)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree

from estimators.arrays import FloatArray
from estimators.errors import InputError, listing
from estimators.formatting import percent
from estimators.inference.terms import Term, TermDesign, columns_of
from estimators.io import columns
from estimators.io.layer import Layer
from estimators.io.names import key
from estimators.results import Check
from estimators.spatial.nearest import NearestFeature
from estimators.spatial.projection import LONGITUDE_LATITUDE, transformed
from estimators.transects.data import SurveyData
from estimators.transects.layout import Layout

_PRIOR_SD = 10.0
_YEAR_SD = 2.0
_NOTABLE_SHARE = 0.02


@dataclass(frozen=True, eq=False)
class DensityDesign:
    names: tuple[str, ...]
    values: FloatArray
    """Indexed by year, vertex and coefficient."""
    scales: FloatArray
    ridge: FloatArray
    cautions: tuple[Check, ...]


def density_design(
    data: SurveyData, layout: Layout, terms: tuple[Term, ...], centring: str, free_years: bool
) -> DensityDesign:
    years, vertices = len(data.years), len(layout.areas)
    searched = np.array(
        [(data.effort.length * (data.effort.year == y)) @ layout.shares for y in range(years)]
    )
    used = (layout.areas > 0) | (searched > 0).any(axis=0)
    # Beyond the region and the lines a value is never needed, and may not exist.
    stand_in = np.flatnonzero(used)[
        KDTree(layout.mesh.vertices[used]).query(layout.mesh.vertices)[1]
    ]
    cautions: list[Check] = []
    parts: dict[str, FloatArray] = {}
    if terms:
        values = {
            name: _at_vertices(data, layout, name, cautions)[:, stand_in].ravel()
            for name in columns_of(terms)
        }
        sample = {name: column[searched.ravel() > 0] for name, column in values.items()}
        scaling = TermDesign.of(terms, sample, values)
        for name, row, scale in zip(scaling.names, scaling.at(values), scaling.scale, strict=True):
            row = row.reshape(years, vertices)
            cautions += _extrapolated(name, row, searched > 0, layout.areas)
            parts |= centred(name, row * scale, layout.areas, centring)
    if centring != "none" and not any(name.endswith("mean of the year") for name in parts):
        raise InputError("`--centring` needs a covariate whose mean changes from year to year.")

    scales = [float(part[searched > 0].std()) for part in parts.values()]
    scaled = [part / scale for part, scale in zip(parts.values(), scales, strict=True)]
    levels = data.years if free_years and years > 1 else ()
    indicators = [
        np.broadcast_to(np.eye(years)[year][:, None], (years, vertices))
        for year in range(len(levels))
    ]
    return DensityDesign(
        ("intercept", *parts, *(f"year {year}" for year in levels)),
        np.stack([np.ones((years, vertices)), *scaled, *indicators], axis=-1),
        np.r_[1, scales, np.ones(len(levels))],
        np.r_[0, np.full(len(parts), _PRIOR_SD**-2), np.full(len(levels), _YEAR_SD**-2)],
        tuple(cautions),
    )


def centred(
    name: str, values: FloatArray, areas: FloatArray, centring: str
) -> dict[str, FloatArray]:
    """Equations 4.1 to 4.4, for values by year and vertex. The parts sum to the values less their mean."""
    values = values - (values @ areas).mean() / areas.sum()
    yearly = np.broadcast_to((values @ areas / areas.sum())[:, None], values.shape)
    lasting = np.broadcast_to(values.mean(axis=0), values.shape)
    if centring == "none" or np.allclose(values, lasting):
        return {name: values}
    if centring == "within-year":
        parts = {"mean of the year": yearly, "within the year": values - yearly}
    else:
        parts = {
            "mean of the year": yearly,
            "lasting pattern": lasting,
            "residual": values - yearly - lasting,
        }
    return {
        f"{name}, {part}": own for part, own in parts.items() if own.std() > 1e-3 * values.std()
    }


def _at_vertices(
    data: SurveyData, layout: Layout, name: str, cautions: list[Check]
) -> NDArray[Any]:
    """One row a year: from the covariate map, from a position, or else from the nearest lines."""
    vertices, plane, source = layout.mesh.vertices, data.plane, data.covariate_map
    yearly = _yearly_layers(source, name, data.years) if source else None
    if yearly is None and key(name) in ("x", "y", "lon", "lat"):
        places = vertices * plane.reported
        if key(name) in ("lon", "lat") and plane.on_earth:
            places = transformed(vertices, plane.crs, LONGITUDE_LATITUDE)
            places[:, 0] = (places[:, 0] - plane.central_longitude + 180) % 360
        return np.tile(places[:, int(key(name) in ("y", "lat"))], (len(data.years), 1))
    if yearly is None:
        assert data.lines is not None
        if source or not data.lines.table.matching([name]):
            (source or data.lines).table.column(name, "--covariates")
        middles = Layer(data.lines.table, shapely.centroid(data.lines.shapes), data.lines.crs)
        yearly = [(middles.only(data.effort.year == year), name) for year in range(len(data.years))]
        message = (
            f"{name} is known only along the lines, so other ground takes it from the nearest."
        )
        cautions.append(
            Check("covariates-interpolated", message, "Give a map of it with `--covariate-map`.")
        )
        return np.array([_sampled(layer, column, vertices)[0] for layer, column in yearly])

    found = {pair: _sampled(*pair, vertices) for pair in dict.fromkeys(yearly)}
    gap = max(float(layout.areas @ outside / layout.areas.sum()) for _, outside in found.values())
    message = f"{yearly[0][0].name}: {name} does not cover {percent(gap, 2)} of the region"
    remedy = "Extend the layer over the region, or cut the region down to it."
    if gap > 0.5:
        raise InputError(f"{message}. {remedy}")
    if gap > _NOTABLE_SHARE:
        cautions.append(
            Check("covariates-incomplete", f"{message}, which takes the nearest values.", remedy)
        )
    return np.array([found[pair][0] for pair in yearly])


def _yearly_layers(
    layer: Layer, name: str, years: tuple[str, ...]
) -> list[tuple[Layer, str]] | None:
    """For each year, the rows and the column that hold a covariate: `sst_2019`, or `sst` with a `year`."""
    table = layer.table
    if not table.matching([name]):
        wide = [table.matching([f"{name}{year}"]) for year in years]
        if not any(wide):
            return None
        if missing := [
            f"{name}_{year}" for year, found in zip(years, wide, strict=True) if not found
        ]:
            raise table.error(
                f"there is no column {listing(missing)}. Each year of the survey needs one."
            )
        return [(layer, found[0]) for found in wide]
    if not (column := table.matching(["year"])):
        return [(layer, name)] * len(years)
    labels = columns.read_labels(table, column[0])
    if len(set(labels)) == 1 and years == ("",):
        return [(layer, name)]
    if missing := [year or "the survey's year" for year in years if year not in labels]:
        raise table.error(
            f"no row is for {listing(missing)}. The lines and this table need the same years."
        )
    return [(layer.only(labels == year), name) for year in years]


def _sampled(layer: Layer, name: str, points: FloatArray) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """Values at points, and which of those the layer does not reach. Missing cells are gaps."""
    column = layer.table.column(name, "--covariates")
    numbers, unreadable = layer.table.parsed(column)
    known = (unreadable | np.isfinite(numbers)) & ~columns.missing_codes(numbers)
    if (known := known & ~shapely.is_missing(layer.shapes)).sum() < 2:
        raise layer.table.error(f"the covariate {column!r} has fewer than two values.")
    layer = layer.only(known)
    values, features = columns.read_covariate(layer.table, column), NearestFeature(layer.shapes)
    distance, nearest = features.find(points)
    if values.dtype == object or shapely.area(layer.shapes).any():
        return values[nearest], distance > features.reach
    tree = KDTree(shapely.get_coordinates(shapely.centroid(layer.shapes)))
    apart, near = tree.query(points, [*range(1, min(4, len(values)) + 1)])
    weights = 1 / np.maximum(apart, 1e-9 * (apart.max() or 1)) ** 2
    return (weights * values[near]).sum(axis=1) / weights.sum(axis=1), distance > features.reach / 2


def _extrapolated(
    name: str, row: FloatArray, searched: NDArray[np.bool_], areas: FloatArray
) -> list[Check]:
    # Terms are scaled to a standard deviation of 1 along the lines.
    beyond = (row < row[searched].min() - 0.5) | (row > row[searched].max() + 0.5)
    if (share := float((beyond @ areas).max() / areas.sum())) <= _NOTABLE_SHARE:
        return []
    message = (
        f"In {percent(share, 2)} of the region, {name} lies well beyond its values along the lines."
    )
    return [Check("covariates-extrapolated", message, "Compare the total without it.")]
