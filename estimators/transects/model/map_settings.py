"""From the density map's settings, as they were given, to a survey's model."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from estimators.core.arrays import BoolArray
from estimators.core.errors import InputError
from estimators.covariates.terms import parse_terms
from estimators.detection.distances import Distances
from estimators.transects.model import map_options as options
from estimators.transects.model.classes import LineClasses
from estimators.transects.model.mapping import Mapping, why_unmapped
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
    size_model: str = options.SIZE_MODEL.default
    density_models: str = options.DENSITY_MODELS.default

    def mapping(
        self, data: SurveyData, truncation: float, classes: LineClasses | None
    ) -> Mapping | None:
        """Without `classes`, detection is of a sort that the map cannot take."""
        terms = parse_terms(self.covariates)
        size_varies = options.SIZE_MODEL.check(self.size_model) == "spatial"
        compared = options.DENSITY_MODELS.check(self.density_models) == "compare"
        if data.lines is None or classes is None:
            asked = {
                "--covariates": terms,
                "--size-model": size_varies,
                "--density-models": compared,
            }
            for flag in filter(asked.get, asked):
                raise InputError(f"`{flag}` is for the density map. {why_unmapped(data)}")
            return None
        if self.mesh_nodes is not None and self.mesh_size is not None:
            raise InputError("Give either `--mesh-nodes` or `--mesh-size`, not both.")
        if size_varies and data.sightings.size is None:
            raise InputError(
                "`--size-model` needs the groups' sizes. Name their column with `--size`."
            )
        return Mapping(
            data, truncation, classes, terms, options.CENTRING.check(self.centring),
            options.YEAR_EFFECTS.check(self.year_effects), options.FIELD.check(self.field),
            options.MESH_NODES.check(self.mesh_nodes), self.mesh_size, options.GEOMETRY.check(self.geometry),
            options.PRIOR.check(self.prior), self.prior_range, options.PRIOR_SD.check(self.prior_sd),
            size_varies, compared,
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
        marks=mapping.classes.marks if mapping else None, **conventional,
    )  # fmt: skip
