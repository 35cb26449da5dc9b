"""What a checked transect survey holds."""

from dataclasses import dataclass

import shapely

from estimators.contract.survey import Data
from estimators.io.layer import Layer
from estimators.io.table import Table
from estimators.transects.reading.effort import Effort
from estimators.transects.reading.rivals import Rival
from estimators.transects.reading.scales import Unit
from estimators.transects.reading.sightings import Sightings


@dataclass(frozen=True, eq=False)
class SurveyData(Data):
    """The internals of a `Survey`. Lengths are in the reported unit: km, if any unit is known."""

    line_table: Table
    lines: Layer | None
    region: shapely.Geometry | None
    effort: Effort
    strata: tuple[str, ...]
    years: tuple[str, ...]
    """A survey without years has one, whose name is empty."""
    sightings: Sightings
    distance_unit: Unit
    length_unit: str
    covariate_map: Layer | None = None
    land: shapely.Geometry | None = None
    rivals: tuple[Rival, ...] = ()
    units_are_named: bool = False
    area_unit: Unit | None = None
    """That in which density is reported. None is the square of `length_unit`."""
