"""More sites, or more visits."""

from itertools import product

import numpy as np
import pandas as pd

from estimators import visits
from estimators.contract.pictures import Chart, Series
from estimators.core.errors import InputError
from estimators.core.formatting import percent
from estimators.lessons.lesson import Answer, Lesson, slider

_HOURS, _DENSITY, _SURVEYS = 600, 4.0, 3
_VISITS = (2, 3, 4, 5, 6)
_CELLS = np.indices((50, 40), dtype=float).reshape(2, -1).T


def answer(chance: float, travel: int, seed: int) -> Answer:
    """`chance`, the detection probability, is named as it is in links to the lesson."""
    rng = np.random.default_rng(seed)
    sites = [_HOURS // (travel + number) for number in _VISITS]
    cvs = [
        100 * float(np.median([_simulated_cv(count, number, chance, rng) for _ in range(_SURVEYS)]))
        for count, number in zip(sites, _VISITS, strict=True)
    ]
    best, places = int(np.argmin(cvs)), np.arange(len(_VISITS))
    names, label = [str(number) for number in _VISITS], "Visits to each site"
    bars = [
        Series("bars", np.delete(places, best), np.delete(cvs, best), size=0.6),
        Series("bars", [best], [cvs[best]], "orange", "the best use of the hours", size=0.6),
    ]
    seen = [Series("bars", places, 1 - (1 - chance) ** np.array(_VISITS), size=0.6)]
    counts = [f"{number} ({count} sites)" for number, count in zip(names, sites, strict=True)]
    return Answer(
        f"The best use of {_HOURS} hours is {sites[best]} sites with {_VISITS[best]} visits each. The total "
        f"then typically misses by {percent(cvs[best] / 100, 2)}.",
        [
            Chart(
                "share seen",
                label,
                "Birds seen at least once",
                seen,
                "What more visits find",
                "share",
                names,
            ),
            Chart(
                "visits",
                label,
                "Typical miss (CV, %)",
                bars,
                "What the same hours give",
                "from zero",
                counts,
            ),
        ],
        {"best": _VISITS[best], "cvs": cvs, "sites": sites},
    )


def _simulated_cv(sites: int, number: int, detection: float, rng: np.random.Generator) -> float:
    """The CV of one simulated survey."""
    histories = np.array(list(product((1, 0), repeat=number)))[:-1]
    probabilities = np.where(histories, detection, 1 - detection).prod(axis=1)
    counts = pd.DataFrame(
        rng.poisson(_DENSITY * probabilities, (sites, len(histories))),
        columns=["".join(map(str, m)) for m in histories],
    )
    x, y = rng.permutation(_CELLS)[:sites].T
    survey = visits.Survey(
        counts.assign(x=x, y=y), pd.DataFrame(_CELLS, columns=["x", "y"]), crs="km"
    )
    try:
        estimate = visits.fit(survey, field=False).estimate()
    except InputError:  # No bird was seen twice.
        return 1.0
    return estimate.se / estimate.total


LESSON = Lesson(
    "visits",
    "More sites or more visits",
    "Is an hour better spent on a new site, or on another visit?",
    "You have 600 hours. A visit takes one, and setting up a site takes some more. Birds that are seen "
    "on several visits show how many are never seen. All sites are alike here, with 4 birds on average.",
    (
        slider(
            "chance",
            "Seen on one visit",
            "The chance of detection.",
            0.4,
            (0.1, 0.8, 0.05),
            True,
        ),
        slider("travel", "Hours to set up a site", "Whatever the number of visits.", 2, (0, 10, 1)),
    ),
    answer,
    (
        "Birds that are easy to see need only two or three visits, and then more sites are the better buy.",
        "For shy birds, most of the error is in how many were missed, and only more visits mend that.",
        "Real sites differ more than these do, which tilts the answer further towards more sites.",
    ),
)
