"""From the density map's settings, as they were given, to a survey's model."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from estimators.core.arrays import BoolArray, IntArray
from estimators.core.errors import InputError
from estimators.covariates.terms import parse_terms
from estimators.detection.distances import Distances
from estimators.transects.model import map_options as options
from estimators.transects.model.mapping import Mapping
from estimators.transects.model.sample import Model
from estimators.transects.reading.data import SurveyData


@dataclass(frozen=True)
class MapSettings:
    covariates: str | Sequence[str] | None
    centring: str
    year_effects: str | None
    field: str
    mesh_nodes: int | None
    mesh_size: str | float | None
    geometry: str | None
    prior: str
    prior_range: str | float | None
    prior_sd: float | None

    def mapping(
        self, data: SurveyData, truncation: float, line_classes: IntArray | None
    ) -> Mapping | None:
        terms = parse_terms(self.covariates)
        if data.lines is None or line_classes is None:
            if terms:
                raise InputError(
                    "`--covariates` are for the density map, which needs lines with positions, `--region`, "
                    "and detection covariates that are columns of the lines."
                )
            return None
        if self.mesh_nodes is not None and self.mesh_size is not None:
            raise InputError("Give either `--mesh-nodes` or `--mesh-size`, not both.")
        return Mapping(
            data, truncation, line_classes, terms, options.CENTRING.check(self.centring),
            options.YEAR_EFFECTS.check(self.year_effects), options.FIELD.check(self.field) == "ar1",
            options.MESH_NODES.check(self.mesh_nodes), self.mesh_size, options.GEOMETRY.check(self.geometry),
            options.PRIOR.check(self.prior), self.prior_range, options.PRIOR_SD.check(self.prior_sd),
        )  # fmt: skip


def sampled(
    data: SurveyData, truncation: float, distances: Distances, kept: BoolArray, mapping: Mapping | None,
    seed: int, **conventional: Any,
) -> Model:  # fmt: skip
    """The model of the sightings that are kept. `conventional` holds its fields that need no map."""
    seen = data.sightings
    return Model(
        data.effort, truncation, distances, seen.line[kept], None if seen.size is None else seen.size[kept],
        mapping.places(kept) if mapping else None, mapping.process if mapping else None, seed,
        **conventional,
    )  # fmt: skip
