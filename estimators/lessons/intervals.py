"""What a 90% interval means, and why herds break it."""

from dataclasses import replace

import numpy as np

from estimators.contract.pictures import Chart, Series
from estimators.core.formatting import percent
from estimators.core.options import LEVEL
from estimators.lessons.lesson import Answer, Lesson, slider
from estimators.lessons.square import SQUARE, lattice, plots_at
from estimators.plots.model.overdispersion import Overdispersion
from estimators.plots.model.totals import model_total
from estimators.plots.reading.layout import Layout
from estimators.plots.studies.replicate import PlotScenario
from estimators.simulation.populations import Habitat, Poisson, Thomas

_SURVEYS = 100
_METHODS = {"none": "Herds ignored", "robust": "Herds allowed for"}
_COVERING, _MISSING = ("blue", "holds the true total"), ("orange", "misses it")


def answer(herd: int, level: float, seed: int) -> Answer:
    rng, habitat = np.random.default_rng(seed), Habitat.over(SQUARE)
    animals = Thomas(habitat, 2000, herd, 0.02) if herd > 1 else Poisson(habitat, 2000)
    scenario = PlotScenario(Layout(SQUARE, plots_at(lattice(13), 0.35)), animals, coarse=3, fine=0)
    ends = np.empty((len(_METHODS), _SURVEYS, 2))
    for survey in range(_SURVEYS):
        truth, counts = scenario.draw(rng)
        model = scenario.fit(counts)
        overdispersion = Overdispersion(model)
        for place, method in enumerate(_METHODS):
            interval = model_total(overdispersion, model.whole, method).interval(level)
            ends[place, survey] = 100 * interval.lower / truth, 100 * interval.upper / truth
    held = (ends[..., 0] <= 100) & (ends[..., 1] >= 100)
    surveys = np.arange(1, _SURVEYS + 1)
    charts: list[Chart] = []
    for title, limits, holds in zip(_METHODS.values(), ends, held, strict=True):
        bars = (
            Series("bars", surveys[rows], limits[rows, 1], colour, label, limits[rows, 0], 0.7)
            for rows, colour, label in ((holds, *_COVERING), (~holds, *_MISSING))
        )
        series = [
            # The same invisible span gives both charts one scale.
            Series("points", [0, 0], [ends.min(), ends.max()], size=0),
            *bars,
            Series("dashed", [0, _SURVEYS], [100, 100], "ink", "the true total"),
        ]
        heading = f"{title}: {holds.sum()} of {_SURVEYS} hold"
        charts.append(
            Chart(
                f"intervals {len(charts)}",
                "Survey",
                "Interval, as % of the true total",
                series,
                heading,
            )
        )
    ignored, allowed = held.sum(axis=1).tolist()
    return Answer(
        f"A {percent(level)} interval promises about {level * _SURVEYS:.0f} hits in {_SURVEYS}. "
        f"Ignoring herds gives {ignored}; allowing for them gives {allowed}.",
        charts,
        {"ignored": ignored, "allowed": allowed},
    )


LESSON = Lesson(
    "intervals",
    "What an interval means",
    "What does a 90% interval promise, and why do herds break it?",
    "The same plots are counted a hundred times, with the animals in new places each time. Each bar is "
    "one survey's interval. In real life you get one bar, and never see the dashed line.",
    (
        slider("herd", "Animals in a herd", "At 1, animals ignore each other.", 8, (1, 40, 1)),
        replace(LEVEL, bounds=(0.5, 0.99)),
    ),
    answer,
    (
        "The promise is about the method, not about your survey: one in ten misses, and looks no different.",
        "A herd is counted whole or not at all, so a survey learns from each herd, not from each animal.",
        "Allowing for this overdispersion makes the interval honest, not the survey more precise.",
    ),
)
