"""The settings that an analysis of any kind of survey has."""

from estimators.core.options import Option
from estimators.covariates.changes import as_text

BY = Option(
    "by",
    "Survey column",
    "If the file holds several surveys: the column that tells them apart, such as the year. Each "
    "gets its own estimate.",
    metavar="COL",
    automatic="None: all one survey",
)
SUBAREAS = Option(
    "subareas",
    "Management units",
    "Polygons that each get their own total.",
    metavar="FILE",
    automatic="None",
)
SUBAREA_NAME = Option(
    "subarea_name", "Names of the units", "The column that names those polygons.", metavar="COL"
)
SUBAREA_COLUMN = Option(
    "subarea_column",
    "Column of units",
    "Instead of polygons: a column of the sites, whose values each get a total.",
    metavar="COL",
    automatic="None",
)
WHAT_IF = Option(
    "what_if",
    "What if",
    "Also give the total that the model expects with other values of its covariates. A change is a "
    "factor (forest=-20%), a shift (elev=+100) or a value (forest=0, habitat=scrub).",
    metavar="NAME=CHANGE,…",
    automatic="None",
    normalise=as_text,
)
WHAT_IF_IN = Option(
    "what_if_in",
    "Polygons of the what-if",
    "Make those changes only within these polygons.",
    metavar="FILE",
    automatic="None",
)
WHAT_IF_UNIT = Option(
    "what_if_unit",
    "Where to change it",
    "Make those changes only within the unit of this name: one of those polygons, a management unit, "
    "or one that was drawn on the map.",
    metavar="NAME",
    automatic="The whole region",
    longest=200,
)

HEADING = tuple(
    Option(name, name.capitalize(), about, metavar="TEXT", longest=longest)
    for name, about, longest in (
        ("title", "The report's title.", 1000),
        ("place", "Where the survey was made, for the report.", 200),
        ("date", "When the survey was made, in your own words, for the report.", 200),
        ("author", "Who wrote the report.", 200),
    )
)
