"""Covariates at the plots, and everywhere else that density is predicted."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from estimators.arrays import FloatArray, IntArray
from estimators.formatting import percent
from estimators.inference.terms import Term, TermDesign, columns_of
from estimators.io.columns import read_covariate
from estimators.plots.data import SurveyData
from estimators.plots.model import FixedEffects
from estimators.results import Check
from estimators.spatial.nearest import NearestFeature

_NOTABLE_SHARE = 0.02


@dataclass(frozen=True, eq=False)
class _MappedTerms:
    features: NearestFeature
    values: dict[str, NDArray[Any]]
    design: TermDesign

    def __call__(self, points: FloatArray) -> FloatArray:
        return self.design.at(_chosen(self.values, self.features.find(points)[1]))


def fixed_effects(data: SurveyData, terms: tuple[Term, ...]) -> tuple[FixedEffects, list[Check]]:
    """The terms, from the covariate map, or the region's own parts, or else the nearest plot."""
    names = columns_of(terms)
    layout = data.placement.layout
    layer = data.covariate_map
    parts = data.region_parts
    if layer is None and len(parts.shapes) > 1 and all(parts.table.matching([n]) for n in names):
        layer = parts

    if layer is None:
        features = NearestFeature(shapely.points(layout.centres))
        sample = values = {name: read_covariate(data.plots.table, name) for name in names}
        if any(np.array_equal(column, data.counts) for column in values.values()):
            raise data.plots.table.error(
                "the counts cannot be their own covariate. Leave them out."
            )
    else:
        layer = layer.only(~shapely.is_missing(layer.shapes))
        features = NearestFeature(layer.shapes)
        values = {name: read_covariate(layer.table, name) for name in names}
        # The plots read the same map as the ground between them, so the two cannot disagree.
        sample = _chosen(values, features.find(layout.centres)[1])
    design = TermDesign.of(terms, sample)
    effects = FixedEffects(
        design.names, design.scale, design.at(sample), _MappedTerms(features, values, design)
    )

    cells = layout.whole.quadrature
    share = cells.weights / layout.whole.area
    cautions = []
    if layer is None:
        message = (
            "Covariates are known only in the plots, so other ground takes its nearest plot's."
        )
        remedy = (
            "Where they change over short distances, give a layer of them with `--covariate-map`."
        )
        cautions.append(Check("covariates-interpolated", message, remedy))
    elif (gap := share @ (features.find(cells.nodes)[0] > features.reach)) > _NOTABLE_SHARE:
        message = (
            f"{layer.name} leaves out {percent(float(gap), 2)} of the region, which takes the"
            " nearest values."
        )
        cautions.append(
            Check("covariates-incomplete", message, "Extend the layer over the region.")
        )
    for name, sampled, other in zip(
        design.names, effects.at_plots, effects.at(cells.nodes), strict=True
    ):
        # Terms are scaled to a standard deviation of 1 in the plots.
        beyond = share @ ((other < sampled.min() - 0.5) | (other > sampled.max() + 0.5))
        if beyond > _NOTABLE_SHARE:
            message = (
                f"In {percent(beyond, 2)} of the region, {name} lies well beyond its values in the"
                " plots."
            )
            cautions.append(
                Check("covariates-extrapolated", message, "Compare the total without it.")
            )
    return effects, cautions


def _chosen(values: dict[str, NDArray[Any]], rows: IntArray) -> dict[str, NDArray[Any]]:
    return {name: column[rows] for name, column in values.items()}
