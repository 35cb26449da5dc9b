"""What a checked transect survey holds."""

from dataclasses import dataclass, field

import shapely

from estimators.io.layer import Layer
from estimators.io.table import Table
from estimators.memory import Memory
from estimators.results import Check, Input
from estimators.spatial.projection import Plane
from estimators.transects import sightings as st
from estimators.transects.conventional import Effort
from estimators.transects.rivals import Rival
from estimators.transects.scales import Unit


@dataclass(frozen=True, eq=False)
class SurveyData:
    """The internals of a `Survey`. Lengths are in the reported unit: km, if any unit is known."""

    plane: Plane
    line_table: Table
    lines: Layer | None
    region: shapely.Geometry | None
    effort: Effort
    strata: tuple[str, ...]
    years: tuple[str, ...]
    """A survey without years has one, whose name is empty."""
    sightings: st.Sightings
    distance_unit: Unit
    length_unit: str
    cautions: tuple[Check, ...]
    inputs: tuple[Input, ...]
    covariate_map: Layer | None = None
    land: shapely.Geometry | None = None
    rivals: tuple[Rival, ...] = ()
    units_are_named: bool = False
    memory: Memory = field(default_factory=Memory)
