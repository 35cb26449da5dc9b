"""What to draw and say of a plot survey that has no map."""

import numpy as np

from estimators.contract.pictures import Card, Chart, Series, residual_card
from estimators.core.formatting import number
from estimators.core.nouns import capitalised
from estimators.core.results import Estimate
from estimators.plots.model.unmapped import UnmappedFit

ASSUMPTION = (
    "The plots lie within the region, and were placed at random or evenly over it, or over each "
    "stratum. Without a map, nothing corrects for uneven effort."
)


def has_no_map(estimate: Estimate) -> bool:
    return all(each.role != "region" for each in estimate.inputs)


def residuals(fit: UnmappedFit, noun: str) -> Card:
    return residual_card(
        fit.residuals(),
        "Residuals: how counts scatter about the average",
        "A dot is a plot, and its miss is its count minus the number expected from its area.",
        f"Expected {noun} in the plot",
        f"{capitalised(noun)} counted",
        "Miss ÷ √expected",
    )


def densities(fit: UnmappedFit, estimate: Estimate) -> Card:
    """It stands in for the map."""
    table, unit = fit.residuals(), f"{estimate.details['length_unit']}²"
    place, area = np.arange(1, len(table) + 1), table["area"].to_numpy()
    steps = np.repeat(place, 2) + np.tile([-0.5, 0.5], len(place))
    series = [
        Series("bars", place, table["count"].to_numpy() / area, label="counted", size=0.8),
        Series("dashed", steps, np.repeat(table["fitted"].to_numpy() / area, 2), "ink", "average"),
    ]
    chart = Chart(
        "densities",
        "Plot, in the file's order",
        f"{capitalised(estimate.noun)} per {unit}",
        series,
        axes="from zero",
    )
    rows = [
        [part["name"], *(number(part[key]) for key in ("area", "observed", "total", "se"))]
        for part in estimate.parts
    ]
    return Card(
        "Density in each plot",
        "The region has an area but no outline, so there is no map.",
        [chart],
        [["Stratum", f"Area ({unit})", "Seen", "Total", "SE"], *rows] if rows else (),
    )


def methods(estimate: Estimate) -> list[str]:
    strata = (
        " Each stratum is estimated on its own, and the degrees of freedom of their sum are "
        "Satterthwaite's."
    )
    return [
        "The total is the number counted, over the area searched, times the region's area: the ratio "
        "estimator, or Jolly's (1969) method II. Its variance comes from the differences between the "
        "plots, lines or blocks that were drawn, with a finite population correction, and is never "
        f"below that of Poisson counts.{strata if estimate.parts else ''}",
        "The interval is Student's, and symmetric on the log scale. The design-based check has the same "
        "total, with the textbook's symmetric interval.",
    ]
