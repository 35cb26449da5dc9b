"""The card of two observers: what each saw of the other's sightings."""

import numpy as np

from estimators.contract.pictures import Card, Chart, Series
from estimators.core.formatting import percent
from estimators.detection.recapture import Recapture
from estimators.transects.presentation import words
from estimators.transects.presentation.histogram import STEPS, Histogram

_NAMES, _COLOURS = ("observer 1", "observer 2"), ("blue", "orange")


def observers_card(histogram: Histogram, recapture: Recapture) -> Card:
    estimate, (some, shares) = histogram.estimate, histogram.typical
    details, on_line = estimate.details, estimate.details["detection"]["on_line"]
    width, histories = details["truncation"], recapture.histories
    fitted = recapture.each_observer(some.repeat(len(STEPS)), np.tile(STEPS, len(some)))
    curves = shares @ fitted.reshape(2, len(some), -1)
    bins = int(np.clip(np.sqrt(len(histories)) / 2, 3, 8))
    edges = np.array(details["breaks"] or np.linspace(details["left_truncation"], width, bins + 1))
    place = edges[1:-1].searchsorted(recapture.distance * width * (1 - 1e-9))
    series = []
    for observer in range(1 if recapture.trial else 2):
        trials, seen = (
            np.bincount(place, weights, len(edges) - 1)
            for weights in (histories[:, 1 - observer], histories.all(axis=1))
        )
        middles, colour = ((edges[1:] + edges[:-1]) / 2)[trials > 0], _COLOURS[observer]
        series += [
            Series(
                "dashed" if observer else "line",
                STEPS * width,
                curves[observer],
                colour,
                _NAMES[observer],
                size=2,
            ),
            Series("points", middles, seen[trials > 0] / trials[trials > 0], colour, size=8),
        ]
    counts = on_line["seen"]
    both = counts["both"]
    row = [counts["first"] - both, counts["second"] - both, both, len(histories)]
    heading = ["Seen by", "Observer 1 only", "Observer 2 only", "Both", "Either"]
    each = f"observer 1 sees {percent(on_line['first'], 2)}"
    if on_line["second"] is not None:
        each += f", and observer 2 sees {percent(on_line['second'], 2)}"
    return Card(
        "Two observers: who saw what",
        "Of the groups that the other observer saw, the share that each saw too. Dots are the data, and "
        f"curves the fit. {words.at_zero(estimate).capitalize()}, {each}.",
        [Chart("observers", histogram.x_label, "Seen, if the other saw it", series, axes="share")],
        [heading, ["Groups", *(f"{count:,}" for count in row)]],
        leads=True,
    )
