"""Why unbalanced sampling biases the simple average."""

import numpy as np

from estimators.lessons.lesson import Answer, Lesson, estimates_chart, off_by, slider
from estimators.lessons.square import SQUARE, lattice, map_chart, plots_at
from estimators.plots.model.plain import design_based
from estimators.plots.reading.layout import Layout
from estimators.plots.studies.replicate import PlotScenario
from estimators.simulation.populations import Habitat, Poisson

_PLOTS, _SURVEYS = 160, 60


def answer(east: float, gradient: int, seed: int) -> Answer:
    rng = np.random.default_rng(seed)
    frame = rng.permutation(lattice(24))
    wanted = round(east * _PLOTS)
    centres = np.vstack(
        [frame[frame[:, 0] > 5][:wanted], frame[frame[:, 0] < 5][: _PLOTS - wanted]]
    )
    plots = plots_at(centres, 0.35)
    animals = Poisson(
        Habitat.over(SQUARE, lambda points: float(gradient) ** (points[:, 0] / 10)), 1500
    )
    scenario, rows = PlotScenario(Layout(SQUARE, plots), animals, coarse=4, fine=4), []
    for _ in range(_SURVEYS):
        truth, counts = scenario.draw(rng)
        simple = design_based(scenario.layout, counts).estimate
        rows.append(np.array([simple, scenario.fit(counts).whole.total]) / truth)
    simple, model = np.array(rows).T
    return Answer(
        f"The simple average is {off_by(simple)}. The density map is {off_by(model)}.",
        [
            map_chart("balance map", animals.draw(rng), plots),
            estimates_chart("balance", {"Simple average": simple, "Density map": model}),
        ],
        {"simple": simple.mean(), "model": model.mean()},
    )


LESSON = Lesson(
    "balance",
    "Uneven effort",
    "What if more of the plots fall where the animals are?",
    "Animals grow commoner towards the east, and so may the plots, if the airstrip is there. The simple "
    "average multiplies the plots' mean density by the whole area. The density map predicts each place "
    "from the plots near it.",
    (
        slider(
            "east",
            "Plots in the east half",
            "At 50% the effort is even.",
            0.8,
            (0.1, 0.9, 0.05),
            True,
        ),
        slider(
            "gradient",
            "Times denser in the east",
            "At 1, density is the same everywhere.",
            10,
            (1, 30, 1),
        ),
    ),
    answer,
    (
        "Bias needs both: uneven effort and uneven density. Set either to even, and it goes.",
        "More surveys would not help. The orange dots agree with each other, and are all wrong.",
        "The map is not fooled, as long as some plots lie in the poor half too.",
    ),
)
