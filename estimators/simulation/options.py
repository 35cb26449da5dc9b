"""The settings of a simulation study."""

from collections.abc import Collection

from estimators.core.errors import InputError, listing
from estimators.core.options import Option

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


def require_scenario(name: str, known: Collection[str]) -> None:
    if name not in known:
        choices = listing(known, len(known))
        raise InputError(f"There is no scenario {name!r}. The choices are {choices}.")
