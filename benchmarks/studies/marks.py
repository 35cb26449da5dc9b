"""Bias and coverage of the density map when group size affects detection, or varies over the region."""

from typing import Any

import numpy as np

from benchmarks.studies.markdown import print_heading, print_row
from tests.transects import known, made_up

_VARIES = {"size_effect": 0, "size_slope": 2}
_BY_SIZE = {"detection_covariates": "log(size)"}
CASES: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {
    "Size varies; `constant`": (_VARIES, {}),
    "Size varies; `spatial`": (_VARIES, {"size_model": "spatial"}),
    "Size and sea state affect detection": (
        {"sea_effect": -0.25},
        {"detection_covariates": "log(size),sea"},
    ),
    "Size varies and affects detection; `spatial`": (
        {"size_slope": 2},
        {**_BY_SIZE, "size_model": "spatial"},
    ),
}


def main(replicates: int = 60) -> None:
    print_heading(
        "Truth and model", "Bias: west", "east", "whole", "Coverage: west", "east", "whole"
    )
    for name, (truth, model) in CASES.items():
        errors, held = [], []
        for seed in range(replicates):
            lines, sightings, halves = known.marked_tables(seed, **truth)
            survey = made_up.survey(lines, sightings, size="size")
            fit = made_up.mapped(survey, mesh_nodes=50, **model)
            parts, whole = fit.estimate_in(known.HALVES), fit.estimate()
            total, lower, upper = (
                np.r_[parts[each], getattr(whole, each)] for each in ("total", "lower", "upper")
            )
            truths = np.r_[halves, halves.sum()]
            errors.append(total / truths - 1)
            held.append((lower < truths) & (truths < upper))
        biases = (f"{each:+.1%}" for each in np.mean(errors, axis=0))
        print_row([name, *biases, *(f"{each:.2f}" for each in np.mean(held, axis=0))])


if __name__ == "__main__":
    main()
