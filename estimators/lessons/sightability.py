"""What missed animals cost, and how many sightability trials to run."""

import numpy as np

from estimators.contract.pictures import Chart, Series
from estimators.core.arrays import FloatArray
from estimators.core.formatting import percent
from estimators.core.total import Total
from estimators.detection.sightability import Sightability
from estimators.detection.site_detection import DetectionEstimate
from estimators.grid.model.stratified import Model
from estimators.grid.model.stratum import Stratum
from estimators.lessons.lesson import Answer, Lesson, estimates_chart, off_by, slider

_SITES, _SURVEYS = 300, 50
_TRIALS = (10, 20, 35, 60, 100, 160, 250, 400)


def answer(detection: float, trials: int, flown: int, seed: int) -> Answer:
    rng, rows = np.random.default_rng(seed), []
    surveys = [_survey(detection, flown, rng) for _ in range(_SURVEYS)]
    for truth, counts in surveys:
        # With none seen there is no estimate at all, so such trials are flown again.
        seen = max(rng.binomial(trials, detection), 1)
        rows.append([_total(counts, seen, trials, m).estimate / truth for m in ("fpbk", "spedra")])
    ignored, corrected = np.array(rows).T

    def expected_cv(number: int) -> float:
        """The CV when the trials turn out as expected."""
        totals = [_total(counts, detection * number, number, "spedra") for _, counts in surveys[:3]]
        return 100 * float(np.mean([float(each.se) / each.estimate for each in totals]))

    numbers = sorted({*_TRIALS, trials})
    cvs, floor = [expected_cv(number) for number in numbers], expected_cv(2000)
    cv = cvs[numbers.index(trials)]
    curve = [
        Series("line", numbers, cvs),
        Series("points", [trials], [cv], "orange", "your trials", size=12),
        Series("dashed", [0, max(numbers)], [floor] * 2, "grey", "with thousands of trials"),
    ]
    return Answer(
        f"Ignoring missed animals is {off_by(ignored)}; correcting for them is {off_by(corrected)}. With "
        f"{trials} trials the total typically misses by {percent(cv / 100, 2)}, and with thousands by "
        f"{percent(floor / 100, 2)}.",
        [
            estimates_chart(
                "sightability", {"All taken as seen": ignored, "Corrected by trials": corrected}
            ),
            Chart(
                "trials",
                "Sightability trials",
                "Typical miss (CV, %)",
                curve,
                "What more trials buy",
                "from zero",
            ),
        ],
        {"ignored": ignored.mean(), "corrected": corrected.mean(), "cv": cv, "floor": floor},
    )


def _survey(detection: float, flown: int, rng: np.random.Generator) -> tuple[float, FloatArray]:
    animals = rng.negative_binomial(2, 2 / 7, _SITES)
    counts = np.where(np.arange(_SITES) < flown, rng.binomial(animals, detection), np.nan)
    return float(animals.sum()), counts


def _total(counts: FloatArray, seen: float, trials: int, method: str) -> Total:
    rows, ones = np.arange(_SITES), np.ones(_SITES)
    stratum = Stratum("", rows, np.column_stack(np.divmod(rows, 20.0)), ones, ones[:, None], counts)
    # A part of a trial keeps the expected share exact.
    outcomes = np.clip(seen - np.arange(trials), 0, 1)
    sighting = Sightability.fitted_to(np.ones((trials, 1)), outcomes)
    detection = DetectionEstimate.by_delta_method(sighting, np.ones((np.isfinite(counts).sum(), 1)))
    return Model((stratum,), detection, "none", None).total(method)


LESSON = Lesson(
    "sightability",
    "Missed animals",
    "What do missed animals cost, and how many trials should you run?",
    "Crews fly some of 300 sites, and miss some moose. In a sightability trial they fly over a collared "
    "moose without being told where it is. The share that they find corrects the counts.",
    (
        slider(
            "detection",
            "Share of moose seen",
            "The true chance of detection.",
            0.7,
            (0.3, 0.95, 0.05),
            True,
        ),
        slider(
            "trials",
            "Sightability trials",
            "How many collared moose are flown over.",
            30,
            (10, 400, 10),
        ),
        slider("flown", "Sites flown", "Of the 300.", 100, (30, 300, 10)),
    ),
    answer,
    (
        "Uncorrected totals are tight, and all too low. Flying every site does not help.",
        "The correction removes the bias, at the price of a wider scatter, since it is an estimate too.",
        "Stop adding trials where the curve flattens. The more sites you fly, the later that is.",
    ),
)
