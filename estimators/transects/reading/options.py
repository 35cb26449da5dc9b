"""The files of a distance sampling survey, and the settings for reading them."""

from dataclasses import replace
from typing import Any

from estimators.core import options as shared
from estimators.core.options import CRS, IGNORE, Option, as_files

FILES = as_files(
    Option("lines", "Lines", "The lines or segments that were searched, or Distance's flat file."),
    Option(
        "sightings", "Sightings", "One row for each group seen, with its distance from the line."
    ),
    Option(
        "region", "Region", "The outline of the area for which you want a total, or its strata."
    ),
    Option(
        "covariate_map",
        "Covariate map",
        "Covariates across the region: a GeoTIFF, points or polygons.",
    ),
    Option(
        "coast",
        "Land",
        "Polygons of land. The mesh stops there, and density is not smoothed across it.",
    ),
)


def _column(name: str, label: str, about: str, file: str, **settings: Any) -> Option:
    return Option(name, label, about, metavar="COL", columns_of=file, **settings)


def _unit(name: str, examples: str) -> Option:
    about = f"The unit of the {name} column, such as {examples}, if its name does not say."
    return Option(f"{name}_unit", f"Unit of {name}", about, metavar="U")


SIZE = _column(
    "size",
    "Group size column",
    "The animals in each group. Without it, the total is of groups.",
    "sightings",
    automatic="None",
)
DISTANCE = _column(
    "distance",
    "Distance column",
    "Each sighting's perpendicular distance from the line. The word none measures it from the "
    "sighting's position.",
    "sightings",
    can_be_none=True,
)
SAMPLER = Option(
    "sampler",
    "Searched from",
    "Whether the search was along lines or from points. Point transects are not supported yet, and "
    "data that look like them are refused unless this says line.",
    choices={"line": "Lines", "point": "Points"},
)
SEGMENT = _column(
    "segment", "Segment column", "The label that ties a sighting to its line or segment.", "lines"
)
TRANSECT = _column(
    "transect", "Transect column", "The label that joins segments into whole transects.", "lines"
)
EFFORT = _column(
    "effort",
    "Effort column",
    "The length searched on each line. It may be multiplied by a column of repeats or shares, as in "
    "length*visits. The word none uses the line's own length.",
    "lines",
    can_be_none=True,
)
STRATA = _column(
    "strata",
    "Strata column",
    "Each line's stratum. The region's polygons carry the same column.",
    "lines",
)
YEARS = _column(
    "years",
    "Year column",
    "Each line's year. The word none takes all lines as one survey.",
    "lines",
    can_be_none=True,
)
DISTANCE_UNIT, EFFORT_UNIT, AREA_UNIT = (
    _unit("distance", "m or nmi"),
    _unit("effort", "km"),
    _unit("area", "km2 or ha"),
)
X, Y = (replace(option, columns_of="sightings") for option in (shared.X, shared.Y))

READING = (
    SIZE, DISTANCE, SEGMENT, TRANSECT, EFFORT, STRATA, YEARS,
    DISTANCE_UNIT, EFFORT_UNIT, AREA_UNIT, X, Y, CRS, SAMPLER, IGNORE,
)  # fmt: skip
UPLOAD_HELP = "Drop the lines, the sightings and the region's outline; or Distance's flat file."
WITH_FILES = (SIZE, DISTANCE_UNIT)
IN_DETAILS = (
    EFFORT_UNIT, AREA_UNIT, DISTANCE, SEGMENT, TRANSECT, EFFORT, STRATA, YEARS, X, Y, CRS, SAMPLER, IGNORE,
)  # fmt: skip
