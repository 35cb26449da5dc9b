"""The built-in examples: simulated surveys of forest birds in an invented mountain country."""

from collections.abc import Mapping
from functools import cache
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy import ndimage
from scipy.special import expit

from estimators.core.docstrings import documented
from estimators.core.errors import InputError, listing
from estimators.core.options import SEED
from estimators.core.results import Estimate
from estimators.detection.count_matrix import CountMatrix
from estimators.detection.multinomial import Multinomial
from estimators.detection.repeated_counts import RepeatedCounts
from estimators.fields.covariance import Covariance
from estimators.fields.vecchia import Ordering
from estimators.simulation.scenario import Scenario, SimulatedSurvey
from estimators.visits import options
from estimators.visits.fitting import fit
from estimators.visits.studies.populations import PopulationModel
from estimators.visits.studies.replicate import Search, SearchByAnimal, estimated_as
from estimators.visits.studies.species import SPECIES
from estimators.visits.survey import Survey

_FIELD_SD, _NOISE_SD, _RANGE = 0.4, 0.3, 10.0
_ROUTE_EFFECT = -2.0
_DETECTION = np.array([0.5, -0.012])
"""The logit of detection on one visit: at the start of the season, and its change in a day."""


@documented(SEED, *options.DESIGN)
def example(seed: int = SEED.default, **design: Any) -> Survey:
    """A simulated survey of 150 squares, each walked three times, in a country of 5,603.

    histories   Birds that are told apart. Sites have a route `length`.
    counts      Thrushes, of which each visit has only a count.
    detections  Woodpeckers, which each visit finds or does not.
    occupancy   The same record of owls, with at most one pair to a square. Fit it with `occupancy=True`.

    Sites and cells have `elev` and `forest`, and each visit a `date`.

    Returns
    -------
    The `Survey`.

    Examples
    --------
    >>> from estimators import visits
    >>> len(visits.example(site_count=40).sites)
    40
    >>> int(visits.example(survey="detections").sites["count"].max())
    1
    """
    return simulate(seed=seed, **design).survey


def simulate(
    site_count: int = options.SITES.default,
    visit_count: int = options.VISITS.default,
    route: float | None = None,
    seed: int = SEED.default,
    protocol: str = "histories",
    survey: str = options.SURVEY.default,
) -> SimulatedSurvey[Survey]:
    """`protocol` is for the birds that are told apart, which may also be removed."""
    count, visits = options.SITES.check(site_count), options.VISITS.check(visit_count)
    species = SPECIES.get(options.SURVEY.check(survey))
    if species and (route is not None or protocol != "histories"):
        raise InputError(
            f"The example of {survey} has whole squares and a protocol of its own. It takes "
            "`--site-count` and `--visit-count`, and `--survey` chooses another example."
        )
    if protocol not in ("histories", "removal"):
        raise InputError(f"`--survey` chooses the example: {listing(options.SURVEY.choices)}.")
    # Separate streams keep the birds still while the design changes.
    for_birds, for_sites, for_routes, for_visits = np.random.default_rng(SEED.check(seed)).spawn(4)
    grid, marked = country()
    population = species.population(grid) if species else marked
    protocol = species.protocol if species else protocol
    birds, chosen = population.animals(for_birds), for_sites.permutation(len(grid))[:count]
    sites = grid.iloc[chosen].set_axis(range(1, count + 1))
    exposure = np.ones(count)
    if protocol == "histories":
        usual = options.ROUTE.check(options.ROUTE.default if route is None else route)
        sites["length"] = (usual * for_routes.uniform(0.3, 1.7, count)).round(1)
        exposure = np.exp(_ROUTE_EFFECT / sites["length"].to_numpy())
    dates = (np.arange(visits) + for_visits.random((count, visits))) * 90 // visits + 1
    sites[[f"date{visit + 1}" for visit in range(visits)]] = dates
    design = np.stack([np.ones(dates.shape), dates], axis=-1)
    blank = CountMatrix(protocol, 0 * dates, np.zeros(count))
    search: Search
    if species:
        search = SearchByAnimal(
            chosen, exposure, RepeatedCounts(blank, design), np.array(species.detection)
        )
    else:
        search = Search(chosen, exposure, Multinomial(blank, design), _DETECTION)
    if protocol == "histories":
        exposed = for_visits.binomial(birds[chosen].astype(int), exposure)
        counts = _histories(exposed, expit(design @ _DETECTION), for_visits)
    else:
        names = [f"{species.column if species else 'pass'}{t + 1}" for t in range(visits)]
        counts = pd.DataFrame(search.counts(birds, for_visits).counts.astype(int), columns=names)
    table = pd.concat([sites, counts.set_axis(sites.index)], axis=1)
    inputs: dict[str, Any] = {"sites": table, "grid": grid, "protocol": protocol, "crs": "km"}
    if "length" in table:
        inputs["route_length"] = "length"
    read = Survey(**inputs)

    def scenario(model: Mapping[str, Any]) -> Scenario:
        about = f"The sites{'' if species else ', routes'} and dates stay, and the birds are drawn anew."
        return estimated_as(fit(read, **model), population, search, about)

    def truth(estimate: Estimate) -> float:
        return float(np.sign(birds).sum() if estimate.details.get("occupancy") else birds.sum())

    title = species.title if species else "Simulated birds in an invented country"
    return SimulatedSurvey(read, title, truth, scenario, inputs)


@cache
def country() -> tuple[pd.DataFrame, PopulationModel]:
    """Squares of 1 km: lowland in the north-west, and a range that rises above the trees."""
    rng = np.random.default_rng(12)
    x, y = np.indices((110, 78), dtype=float)

    def rough(scale: float) -> np.ndarray:
        noise = ndimage.gaussian_filter(rng.standard_normal(x.shape), scale)
        return (noise - noise.mean()) / noise.std()

    inside = ((x - 55) / 52) ** 2 + ((y - 38 - 0.1 * (x - 55)) / 35) ** 2 + 0.1 * rough(4) < 1
    ridge = np.exp(-(((y - 12 - 0.28 * x + 4 * rough(9)) / 15) ** 2))
    elev = 480 + 90 * rough(3) + ridge * (2000 - 650 * np.abs(rough(3.5)) + 130 * rough(1.2))
    forest = 100 * expit(0.2 - ((elev - 1050) / 620) ** 2 + 0.8 * rough(2) + 0.4 * rough(0.7))
    grid = pd.DataFrame(
        {
            "x": x[inside],
            "y": y[inside],
            "elev": elev[inside].round(-1),
            "forest": forest[inside].round(),
        }
    )
    height = (grid["elev"].to_numpy() - 900) / 1000
    means = np.exp(1.2 - 1.5 * height**2 + 0.014 * grid["forest"].to_numpy())
    field = Ordering.for_points(grid[["x", "y"]].to_numpy(), 12).field(
        Covariance("exponential", 0, 1, _RANGE).at
    )
    return grid, PopulationModel(
        field, _FIELD_SD, np.arange(len(grid)), means, _NOISE_SD, np.ones(len(grid))
    )


def _histories(exposed: np.ndarray, probabilities: np.ndarray, rng: Generator) -> pd.DataFrame:
    marks = np.array(list(product((1, 0), repeat=probabilities.shape[1])))
    shares = np.where(marks, probabilities[:, None], 1 - probabilities[:, None]).prod(axis=2)
    names = ["".join(map(str, row)) for row in marks]
    return pd.DataFrame(rng.multinomial(exposed, shares), columns=names).iloc[:, :-1]
