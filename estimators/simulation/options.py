"""The settings of a simulation study."""

from collections.abc import Collection

from estimators.core.errors import InputError, listing
from estimators.core.options import CRS, Option, X, Y, as_files

REPLICATES = Option(
    "replicates",
    "Simulated surveys",
    "How many surveys to simulate. With 400, a coverage near 90% is known to within 3 points.",
    default=1000,
    type=int,
    bounds=(1, 10_000_000),
    metavar="N",
)
WORKERS = Option(
    "workers",
    "Workers",
    "How many local processes to use. The default is one for each core.",
    type=int,
    bounds=(1, 512),
    metavar="N",
)
SCHEDULER = Option(
    "scheduler",
    "Scheduler",
    "Run on the Dask cluster whose scheduler has this address, such as tcp://localhost:8786.",
    metavar="ADDRESS",
)
LAYOUT = Option(
    "layout",
    "Layout",
    "How the plots are placed. Unbalanced puts more of them at one end, which misleads a simple "
    "average.",
    default="flight-lines",
    choices={
        "flight-lines": "Flight lines",
        "systematic": "Systematic",
        "random": "Random",
        "unbalanced": "Unbalanced",
        "clustered": "Clustered",
        "balanced": "Spatially balanced",
    },
)
CENSUS_DESIGN = Option(
    "design",
    "Design",
    "How each survey of a mapped population is drawn. Lines and strips run from south to north.",
    default="random",
    choices={
        "random": "cells drawn at random",
        "systematic": "cells on a lattice, from a random start",
        "lines": "evenly spaced lines of adjoining cells",
        "uneven": "random cells, with four times the effort in the western half",
        "blocks": "random blocks of 5 × 5 cells",
        "uneven-blocks": "blocks of 5 × 5 cells, with four times the effort in the western half",
        "strips": "30 evenly spaced strips, each with one count",
    },
)
SAMPLED = Option(
    "fraction",
    "Area sampled",
    "About the share of a mapped population's region that each survey covers.",
    default=0.14,
    type=float,
    bounds=(0.01, 0.6),
    percent=True,
    metavar="P",
)
CELLS = Option(
    "cells",
    "Cells",
    "About how many equal squares a mapped population's region is divided into.",
    default=2500,
    type=int,
    bounds=(100, 100_000),
    metavar="N",
)
CENSUS_COUNT = Option(
    "count",
    "Group size column",
    "Where a mapped point is a group: the column with its size, or none for one animal a point.",
    metavar="COL",
)
CENSUS_FILES = as_files(
    Option(
        "animals", "Animals", "A fully mapped population, with a point for each animal or group."
    ),
    Option("region", "Region", "The outline of the ground that was mapped."),
)
CENSUS_READING = (CENSUS_COUNT, X, Y, CRS)
CENSUS_SAMPLING = (CENSUS_DESIGN, SAMPLED, CELLS)


def require_scenario(name: str, known: Collection[str]) -> None:
    if name not in known:
        choices = listing(known, len(known))
        raise InputError(f"There is no scenario {name!r}. The choices are {choices}.")
