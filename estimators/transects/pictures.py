"""What to draw of a transect survey."""

from collections.abc import Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from estimators.arrays import FloatArray
from estimators.errors import counted
from estimators.formatting import number, percent
from estimators.pictures import Card, Chart, Ground, Layer, Marks, Series
from estimators.results import Estimate
from estimators.spatial.spde import matern
from estimators.transects.result import Fit

_PIXELS = 220


def ground(fit: Fit, estimate: Estimate) -> Ground | None:
    data, year = fit.survey._data, _year(fit, estimate)
    if data.lines is None:
        return None
    key = "ground", year, fit._kept.tobytes()
    if key not in data.kept:
        count = np.bincount(fit._model.line, minlength=len(data.effort.length))
        lines = fit.survey.lines.assign(count=count)[data.effort.year == year]
        data.kept[key] = Ground(fit.survey.region, lines, "segment", counted="Groups seen")
    return data.kept[key]


def layer(fit: Fit, estimate: Estimate, name: str, crs: Any) -> Layer:
    data, year = fit.survey._data, _year(fit, estimate)
    seen = fit.survey.sightings.geometry[
        fit._kept & (data.effort.year[data.sightings.line] == year)
    ]
    marks = [Marks("sighting", "circle", seen)]
    if fit._mapping is None:
        return Layer(
            "No density map",
            "density",
            np.full((2, 2), np.nan),
            np.arange(2.0),
            np.arange(2.0),
            marks=marks,
        )
    if name == "mesh":
        mesh = fit._mapping.layout.mesh
        edges = shapely.multilinestrings(shapely.linestrings(mesh.vertices[mesh.edges]))
        marks.append(Marks("mesh", "mesh", gpd.GeoSeries([edges], crs=fit.survey.crs)))
    grid, (values,) = fit._images(("density" if name == "mesh" else name,), _PIXELS, crs, year)
    if name == "rwpci":
        return Layer(
            "Middle half of densities ÷ median", "doubt", values, grid.x, grid.y, marks=marks
        )
    if name == "field":
        return Layer(
            "Field, on the scale of log density", "signed", values, grid.x, grid.y, marks=marks
        )
    per = 10 ** max(0, 3 * int(np.ceil(-np.log10(np.nanmax(values)) / 3 - 0.2)))
    title = (
        f"{estimate.details['counting'].capitalize()}s per "
        f"{f'{per:,} ' * (per > 1)}{data.plane.area_unit}"
    )
    return Layer(title, "density", per * values, grid.x, grid.y, marks=marks)


def residuals(fit: Fit, estimate: Estimate) -> Card:
    table = fit.residuals(estimate.method)[fit._model.effort.year == _year(fit, estimate)]
    span, x_label = [0, table["fitted"].max()], "Groups expected on the segment"
    return Card(
        "Residuals: sightings on each segment",
        "A dot is a segment of line, and its miss is seen less expected. "
        "Drag over dots to find them on the map.",
        [
            Chart(
                "counts",
                x_label,
                "Groups seen",
                [Series("dashed", span, span, "ink", "as expected")],
                units=("fitted", "count"),
            ),
            Chart(
                "misses",
                x_label,
                "Miss ÷ √expected",
                [Series("dashed", span, [0, 0], "ink")],
                units=("fitted", "pearson"),
            ),
        ],
        units=pd.DataFrame(table[["count", "fitted", "pearson"]]),
    )


def cards(fit: Fit, estimate: Estimate, selected: Sequence[int]) -> list[Card]:
    found = [_distances(fit, estimate)]
    if estimate.parts:
        found.append(_parts(estimate))
    if estimate.method == "lgcp":
        found += [_field(fit), _matern(fit), _posterior(estimate)]
    return found


def effort(estimate: Estimate) -> str:
    details, unit = estimate.details, estimate.details["length_unit"]
    when = f" in {details['year']}" if details["year"] else ""
    return (
        f"{counted(details['sightings'], 'group')} seen{when} along {number(details['effort'])} {unit}, "
        f"in {number(details['area'])} {unit}²."
    )


def assumptions(estimate: Estimate) -> list[str]:
    return [
        "Every group on the line itself was seen, where it was before it moved, and its distance is exact.",
        "Lines were placed without regard to the animals. The total is the number expected at any one time.",
    ]


def tables(fit: Fit, estimate: Estimate) -> dict[str, pd.DataFrame]:
    found = {"residuals": fit.residuals(estimate.method)}
    if estimate.method == "lgcp":
        found |= {"mesh": fit.mesh(estimate.details["year"]), "posterior": fit.posterior()}
    return found


def _year(fit: Fit, estimate: Estimate) -> int:
    return fit._year(estimate.details["year"])


def _distances(fit: Fit, estimate: Estimate) -> Card:
    """The histogram, scaled so that it should follow the curve."""
    model, details = fit._model, estimate.details
    distances, curve, width = model.distances, model.distances.curve, details["truncation"]
    if estimate.method == "lgcp":
        draws = model.posterior.curves[::5]
    else:
        normal = np.random.default_rng(0).multivariate_normal(
            model.detection.parameters, model.detection.covariance, 400
        )
        draws = normal.clip(*curve.bounds.T)
    steps = np.linspace(0, 1, 41)
    # The conditions of some of the sightings, each standing for the groups that it hid.
    some = distances.classes[:: 1 + len(distances.classes) // 25]
    weights = 1 / curve.mean_chance(model.detection.parameters)[some]

    def chances(parameters: FloatArray) -> FloatArray:
        logs = curve.log_chance(
            parameters, np.tile(steps, len(some)), curve.conditions[some].repeat(len(steps), axis=0)
        )
        return (
            weights
            @ np.exp(logs.clip(max=2)).reshape(len(parameters), len(some), -1)
            / weights.sum()
        )

    lower, middle, upper = np.quantile(
        chances(draws), [(1 - estimate.level) / 2, 0.5, (1 + estimate.level) / 2], axis=0
    )
    bins = int(np.clip(np.sqrt(len(distances.values)), 4, 16))
    heights = np.histogram(distances.values, bins, (0, 1), density=True)[0] * np.trapezoid(
        middle, steps
    )
    series = [
        Series(
            "bars",
            (np.arange(bins) + 0.5) * width / bins,
            heights,
            "grey",
            "sightings",
            size=0.94 * width / bins,
        ),
        Series("band", steps * width, upper, label=f"{percent(estimate.level)} band", lower=lower),
        Series("line", steps * width, middle, label="fitted curve"),
    ]
    own = details["detection"]
    return Card(
        "Detection: the chance of being seen",
        f"About {percent(own['mean'], 2)} of the groups within {number(width)} "
        f"{details['distance_unit']} of the line are "
        f"seen. AIC is {own['aic']:.1f}; lower is better at one truncation. "
        f"The test of fit gives p = {own['p_value']:.2f}; "
        "under 0.05 is poor.",
        [
            Chart(
                "distances",
                f"Distance from the line ({details['distance_unit']})",
                "Chance of being seen",
                series,
                axes="from zero",
            )
        ],
    )


def _parts(estimate: Estimate) -> Card:
    parts = pd.DataFrame(estimate.parts)
    by_year, places = len(estimate.details["years"]) > 1, np.arange(len(parts))
    series = [
        Series(
            "bars",
            places,
            parts["upper"],
            label=f"{percent(estimate.level)} interval",
            lower=parts["lower"],
            size=0.15,
        ),
        Series("points", places, parts["total"], "ink", "total", size=9),
    ]
    name = "Year" if by_year else "Stratum"
    rows = [
        [
            p["name"],
            number(p["total"]),
            number(p["se"]),
            f"{number(p['lower'])} to {number(p['upper'])}",
        ]
        for p in estimate.parts
    ]
    chart = Chart(
        "parts",
        name,
        f"{estimate.details['counting'].capitalize()}s",
        series,
        axes="from zero",
        x_names=list(parts["name"]),
    )
    return Card(
        f"Each {name.lower()}'s total",
        charts=[chart],
        table=[[name, "Total", "Standard error", "Interval"], *rows],
    )


def _field(fit: Fit) -> Card:
    lattice, unit, charts = fit._model.posterior.lattice, fit.survey._data.length_unit, []
    for place, label in ((1, f"Range ({unit})"), (0, "Standard deviation")):
        axis, (steps, density) = lattice.axes[place], lattice.marginal(place)
        top = 1.4 * np.quantile(lattice.spread(place), 0.98)
        wide = np.linspace(*axis.bounds, 300)
        series = []
        for u, height, colour, name in (
            (wide, np.exp(axis.log_prior(wide)), "grey", "before the data (prior)"),
            (steps, density, "blue", "after (posterior)"),
        ):
            values = axis.value(u)
            shown = (values > top / 40) & (values < top)
            series.append(
                Series(
                    "line", values[shown], (height / np.gradient(values, u))[shown], colour, name
                )
            )
        charts.append(
            Chart(label.split()[0].lower(), label, "Probability density", series, axes="from zero")
        )
    return Card(
        "The field: how patchy, and over what distance",
        "Beyond the range, two places are hardly alike. The standard deviation is of log density.",
        charts,
    )


def _matern(fit: Fit) -> Card:
    short, usual, long = np.quantile(fit._model.posterior.lattice.spread(1), [0.025, 0.5, 0.975])
    steps = np.linspace(0, 2.2 * usual, 60)
    series = [
        Series("band", steps, matern(steps, long), label="95% band", lower=matern(steps, short)),
        Series("line", steps, matern(steps, usual), label="at the median range"),
    ]
    chart = Chart(
        "matern", f"Distance ({fit.survey._data.length_unit})", "Correlation", series, axes="share"
    )
    return Card("How alike two places are", "The Matérn correlation of the field.", [chart])


def _posterior(estimate: Estimate) -> Card:
    rows = [
        [
            name,
            number(row["mean"]),
            number(row["sd"], 2),
            f"{number(row['q025'])} to {number(row['q975'])}",
        ]
        for name, row in estimate.details["posterior"].items()
    ]
    return Card(
        "The fitted parameters",
        "A covariate's figure is the change in log density for one unit of it.",
        table=[["Parameter", "Mean", "SD", "95% interval"], *rows],
    )
