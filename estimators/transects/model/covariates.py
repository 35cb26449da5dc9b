"""Density covariates at the mesh's vertices in each year."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree

from estimators.core.arrays import FloatArray
from estimators.core.errors import InputError, listing
from estimators.core.results import Check
from estimators.covariates import checks
from estimators.covariates.centring import centred
from estimators.covariates.sampling import MappedCovariate
from estimators.covariates.terms import Term, TermDesign, categorical, columns_of
from estimators.io import columns
from estimators.io.layer import Layer
from estimators.io.names import key
from estimators.spatial.projection import LONGITUDE_LATITUDE, transformed
from estimators.transects.model.layout import Layout
from estimators.transects.reading.data import SurveyData

POSITIONS = ("x", "y", "lon", "lat")
"""The covariates that need no map."""
_PRIOR_SD = 10.0
_YEAR_SD = 2.0


@dataclass(frozen=True, eq=False)
class DensityDesign:
    names: tuple[str, ...]
    values: FloatArray
    """Indexed by year, vertex and coefficient."""
    scales: FloatArray
    ridge: FloatArray
    warnings: tuple[Check, ...]
    covariates: tuple[str, ...]
    """The names after the intercept that are no year's level."""
    columns: dict[str, NDArray[Any]]
    """What the terms were made of, by year and vertex."""
    scaling: TermDesign | None
    searched: FloatArray
    """The effort, by year and vertex."""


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
    warnings: list[Check] = []
    parts: dict[str, FloatArray] = {}
    values, scaling = {}, None
    if terms:
        values = {
            name: _at_vertices(data, layout, name, name not in categorical(terms), warnings)[
                :, stand_in
            ].ravel()
            for name in columns_of(terms)
        }
        sample = {name: column[searched.ravel() > 0] for name, column in values.items()}
        scaling = TermDesign.from_sample(terms, sample, values)
        shares = layout.areas / layout.areas.sum()
        for name, row in zip(scaling.names, scaling.unscaled(values), strict=True):
            row = row.reshape(years, vertices)
            warnings += checks.extrapolated(name, row[searched > 0], row, shares)
            parts |= centred(name, row, layout.areas, centring)
    else:
        warnings += checks.unused(data.covariate_map)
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
        tuple(warnings),
        tuple(parts),
        {name: column.reshape(years, vertices) for name, column in values.items()},
        scaling,
        searched,
    )


def _at_vertices(
    data: SurveyData, layout: Layout, name: str, smooth: bool, warnings: list[Check]
) -> NDArray[Any]:
    """One row a year: from the covariate map, from a position, or else from the nearest lines."""
    vertices, plane, source = layout.mesh.vertices, data.plane, data.covariate_map
    yearly = _yearly_layers(source, name, data.years) if source else None
    if yearly is None and key(name) in POSITIONS:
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
        warnings.append(
            checks.interpolated(name, "at the points" if data.effort.points else "along the lines")
        )
        return np.array([MappedCovariate.read(*pair, smooth).at(vertices) for pair in yearly])
    maps = {pair: MappedCovariate.read(*pair, smooth) for pair in dict.fromkeys(yearly)}
    gap = max(layout.areas @ each.gaps(vertices) for each in maps.values()) / layout.areas.sum()
    for check in checks.incomplete(yearly[0][0], name, float(gap)):
        if gap > 0.5:
            raise InputError(f"{check.message.rpartition(',')[0]}. {check.remedy}")
        warnings.append(check)
    values = {pair: each.at(vertices) for pair, each in maps.items()}
    return np.array([values[pair] for pair in yearly])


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
