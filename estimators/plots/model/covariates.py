"""Covariates at the plots, and everywhere else that density is predicted."""

from functools import partial

import numpy as np
import shapely

from estimators.core.arrays import FloatArray
from estimators.core.results import Check
from estimators.covariates import checks
from estimators.covariates.sampling import MappedCovariate
from estimators.covariates.terms import Term, TermDesign, columns_of
from estimators.io.columns import read_covariate
from estimators.plots.model.intensity import FixedEffects
from estimators.plots.reading.data import SurveyData
from estimators.spatial.nearest import NearestFeature


def fixed_effects(data: SurveyData, terms: tuple[Term, ...]) -> tuple[FixedEffects, list[Check]]:
    """The terms, from the covariate map, or the region's own parts, or else the nearest plot."""
    names, layout = columns_of(terms), data.placement.layout
    layer, parts = data.covariate_map, data.region_parts
    cells = layout.whole.quadrature
    shares, warnings = cells.weights / layout.whole.area, []
    if layer is None and len(parts.shapes) > 1 and all(parts.table.matching([n]) for n in names):
        layer = parts
    if layer is None:
        features = NearestFeature(
            layout.footprints if layout.pieces.cuts_plots else shapely.points(layout.centres)
        )
        sample = {name: read_covariate(data.plots.table, name) for name in names}
        if any(np.array_equal(column, data.counts) for column in sample.values()):
            raise data.plots.table.error(
                "the counts cannot be their own covariate. Leave them out."
            )
        maps = {name: MappedCovariate(column, features) for name, column in sample.items()}
        sample = {name: column[layout.pieces.plot] for name, column in sample.items()}
        warnings += [checks.interpolated(name, "in the plots") for name in names]
    else:
        maps = {name: MappedCovariate.read(layer, name) for name in names}
        # The plots read the same map as the ground between them, so the two cannot disagree.
        sample = _values(maps, layout.pieces.nodes)
        for name, each in maps.items():
            warnings += checks.incomplete(layer, name, float(shares @ each.gaps(cells.nodes)))
    scaling = TermDesign.from_sample(terms, sample)
    rows = scaling.unscaled(sample), scaling.unscaled(_values(maps, cells.nodes))
    for name, sampled, values in zip(scaling.names, *rows, strict=True):
        warnings += checks.extrapolated(name, sampled, values, shares)
    return FixedEffects(scaling, sample, partial(_values, maps)), warnings


def _values(maps: dict[str, MappedCovariate], points: FloatArray) -> dict[str, np.ndarray]:
    return {name: each.at(points) for name, each in maps.items()}
