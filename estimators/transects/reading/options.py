"""The files of a distance sampling survey, and the settings for reading them."""

from dataclasses import replace
from typing import Any

from estimators.core import options as shared
from estimators.core.options import CRS, IGNORE, Option, as_files

FILES = as_files(
    Option(
        "lines",
        "Lines or points",
        "The lines, segments or points that were searched, or Distance's flat file. A workbook, zip or "
        "folder may hold the other tables too.",
    ),
    Option(
        "sightings",
        "Sightings",
        "One row for each group seen, with its distance from the line or point.",
    ),
    Option(
        "region",
        "Region",
        "The outline of the area for which you want a total, or its strata; or a table of "
        "their areas. Without it or a column of areas, the result is a density.",
    ),
    Option(
        "observations",
        "Observations",
        "Distance's obs.table, which gives each object's line or point, if the sightings do not.",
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
    "Each sighting's perpendicular distance from the line, its distance from the point, or its class, "
    "such as 0-25. The word none measures it from the sighting's position.",
    "sightings",
    can_be_none=True,
)
SAMPLER = Option(
    "sampler",
    "Searched from",
    "Whether the search was along lines or from points. Cameras are points. By default it was along "
    "lines, unless the first file is a layer of points.",
    choices={"line": "Lines", "point": "Points or cameras"},
)
SAMPLE_FRACTION = Option(
    "sample_fraction",
    "Sample fraction",
    "The share of each strip or circle that was watched: 0.5 for one side of a line, or 42/360 for a "
    "camera that sees 42°. It may be a percentage, or a column, as in fov/360.",
    metavar="P",
    or_column_of="lines",
    automatic="All of it",
)
ANGLE = _column(
    "angle",
    "Angle column",
    "Each sighting's angle from the line, if its distance is from the observer. The word none says "
    "that the distances are perpendicular already.",
    "sightings",
    can_be_none=True,
)
SEGMENT = _column(
    "segment",
    "Segment or point column",
    "The label that ties a sighting to its line, segment or point.",
    "lines",
)
TRANSECT = _column(
    "transect", "Transect column", "The label that joins segments into whole transects.", "lines"
)
EFFORT = _column(
    "effort",
    "Effort column",
    "The length searched on each line; or each point's visits, time or snapshots. It may be a product, "
    "as in length*visits, or be divided by a number, as in seconds/2. The word none uses the line's "
    "own length, or one visit.",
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
    SIZE, DISTANCE, SEGMENT, TRANSECT, EFFORT, STRATA, YEARS, DISTANCE_UNIT, EFFORT_UNIT, AREA_UNIT,
    X, Y, CRS, SAMPLER, SAMPLE_FRACTION, ANGLE, IGNORE,
)  # fmt: skip
UPLOAD_HELP = (
    "Drop the lines or points, the sightings and the region; or Distance's flat file or tables."
)
WITH_FILES = (SAMPLER, SIZE, DISTANCE_UNIT, SAMPLE_FRACTION)
IN_DETAILS = (
    EFFORT_UNIT, AREA_UNIT, DISTANCE, ANGLE, SEGMENT, TRANSECT, EFFORT, STRATA, YEARS, X, Y, CRS, IGNORE,
)  # fmt: skip
