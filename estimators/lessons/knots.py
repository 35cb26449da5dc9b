"""How many knots."""

import geopandas as gpd
import numpy as np

from estimators import plots
from estimators.contract.pictures import Chart, Series
from estimators.core.arrays import FloatArray
from estimators.core.formatting import number, percent
from estimators.lessons.lesson import Answer, Lesson, slider
from estimators.lessons.square import SQUARE, lattice, plots_at
from estimators.plots.reading.layout import Layout
from estimators.simulation.populations import Habitat, Poisson

_COUNTS = (0, 4, 8, 12, 20, 30, 45, 60)
_ANIMALS = 2500


def _colonies(points: FloatArray) -> FloatArray:
    """Two of them, on the line 5 km north."""
    west, east = (((points - centre) ** 2).sum(axis=1) for centre in ([2.5, 5], [7.2, 5]))
    return np.asarray(0.05 + np.exp(-west / 1.7**2) + 1.6 * np.exp(-east / 1.1**2))


def answer(knots: int, sampled: float, seed: int) -> Answer:
    animals = Poisson(Habitat.over(SQUARE, _colonies), _ANIMALS).draw(np.random.default_rng(seed))
    shapes = plots_at(lattice(17), 10 * sampled**0.5 / 17)
    layer = gpd.GeoDataFrame({"count": Layout(SQUARE, shapes).count(animals)}, geometry=shapes)
    survey = plots.Survey(layer, SQUARE)
    fits = {n: plots.fit(survey, n // 5, n - n // 5) for n in sorted({*_COUNTS, knots})}
    totals, lower, upper = np.array(
        [[(e := f.estimate()).total, e.lower, e.upper] for f in fits.values()]
    ).T

    along = np.column_stack([np.linspace(0, 10, 101), np.full(101, 5)])
    true = _colonies(along) * _ANIMALS / (100 * _colonies(lattice(100)).mean())
    model = fits[knots]._fitted.model
    profile = [
        Series("dashed", along[:, 0], true, "ink", "the truth"),
        Series("line", along[:, 0], model.density(model.design_at(along)), "orange", "your knots"),
    ]
    chosen = fits[knots].estimate()
    by_knots = [
        Series("bars", list(fits), upper, "blue", "90% interval", lower, 0.9),
        Series("points", list(fits), totals, "blue", size=7),
        Series("points", [knots], [chosen.total], "orange", size=12),
        Series("dashed", [0, max(fits)], [len(animals)] * 2, "ink", "the truth"),
    ]
    spread = np.ptp(totals[np.array(list(fits)) >= 8]) / chosen.total
    reduced = " So many knots are more than the counts can bear, so fewer were used."
    used = chosen.details["coarse"] + chosen.details["fine"]
    return Answer(
        f"With {knots} knots the total is {number(chosen.total)}, for a true {len(animals):,}. From 8 "
        f"knots up it moves by {percent(spread, 2)}, where its standard error is "
        f"{percent(chosen.se / chosen.total, 2)}.{reduced if used < knots else ''}",
        [
            Chart(
                "knots line",
                "East (km)",
                "Animals per km²",
                profile,
                "Density along a line through two colonies",
                "from zero",
            ),
            Chart(
                "knots totals", "Knots", "Animals", by_knots, "The total, by the number of knots"
            ),
        ],
        {"spread": spread, "cv": chosen.se / chosen.total, "ends": (upper - lower)[[0, -1]]},
    )


LESSON = Lesson(
    "knots",
    "How many knots",
    "How much detail should the density map have?",
    "The map is a sum of smooth bumps, each centred on a knot. Few knots give a flat map, and many can "
    "follow every count. One survey of two colonies is fitted again and again.",
    (
        slider("knots", "Knots", "A fifth are coarse, and the rest fine.", 20, (0, 60, 1)),
        slider(
            "sampled",
            "Area sampled",
            "The share of the square that the plots cover.",
            0.15,
            (0.03, 0.5, 0.01),
            True,
        ),
    ),
    answer,
    (
        "The map changes far more than the total does. With plots spread evenly, its errors cancel.",
        "Too few knots miss the colonies, and the unexplained scatter widens the interval.",
        "Choose from the stretch where the total is steady. If there is none, do not trust any of them.",
    ),
)
