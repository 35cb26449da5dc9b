"""What to draw of a design: precision against the area counted, and against cost."""

from collections.abc import Sequence

import pandas as pd

from estimators.contract.pictures import Chart, Series
from estimators.planning import curves
from estimators.planning.design import Design

_COLOURS = ("green", "blue", "orange")
"""For smaller plots, the design's own, and larger ones."""
_CV = "CV of the total"


def precision_charts(design: Design, simulated: Sequence[pd.DataFrame] = ()) -> tuple[Chart, Chart]:
    """`simulated` has `curves.simulated_precision` for each of `curves.with_other_sizes`."""
    sizes = curves.with_other_sizes(design)
    tables = [curves.precision(each, min(design.fraction / 8, 0.02)) for each in sizes]

    def lines(along: str) -> list[Series]:
        return [
            Series(
                "line", table[along], table["cv"], colour,
                f"{each.setting._length_text(each._side)} plots", bold=colour == "blue",
            )
            for each, table, colour in zip(sizes, tables, _COLOURS, strict=False)
        ]  # fmt: skip

    def this_design(x: float) -> Series:
        return Series("diamonds", [x], [design.cv], "ink", "this design", size=14)

    by_area = lines("fraction")
    if design.setting.cluster_size:
        own = tables[1]
        by_area.append(
            Series("dashed", own["fraction"], own["published"], label="published approximation")
        )
    for place, colour in enumerate(_COLOURS[: len(sizes)]):
        points = simulated[place] if place < len(simulated) else {"fraction": [], "cv": []}
        label = "simulation" if len(points["cv"]) else ""
        by_area.append(Series("rings", points["fraction"], points["cv"], colour, label, size=6))
    heights = 0, 2.5 * max(design.cv, design._with(max(0.5, 1 / design._frame)).cv) or 1
    return (
        Chart(
            "precision by area", "Area counted", _CV, [*by_area, this_design(design.fraction)],
            x_limits=(0, min(1, max(12 * design.fraction, 0.2))), y_limits=heights, percent="xy",
        ),
        Chart(
            "precision by cost", "Cost, in your currency", _CV,
            [*lines("cost"), this_design(design.cost)],
            x_limits=(0, 2.5 * design.cost or 1), y_limits=heights, percent="y",
        ),
    )  # fmt: skip
