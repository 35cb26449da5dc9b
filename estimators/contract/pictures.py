"""What to draw of a fit, as plain data. The dashboard does the drawing.

Each kind's `presentation.pictures` module has the functions of `Pictures`.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Protocol, TypeVar

import geopandas as gpd
import pandas as pd
from numpy.typing import ArrayLike

from estimators.contract.fit import Fit
from estimators.contract.handles import Handles
from estimators.core.arrays import FloatArray
from estimators.core.cache import Cache
from estimators.core.formatting import number
from estimators.core.nouns import ANIMALS, capitalised
from estimators.core.results import Estimate
from estimators.spatial.surface import Surface

F = TypeVar("F", bound=Fit, contravariant=True)

COLOURS = ("blue", "grey", "amber", "green", "orange", "pink", "sky", "wine")
"""In the order in which a kind's methods take them. The design-based one is "ink"."""


@dataclass(frozen=True, eq=False)
class Series:
    shape: Literal["line", "dashed", "band", "points", "rings", "diamonds", "bars"]
    x: ArrayLike
    y: ArrayLike
    colour: str = "blue"
    label: str = ""
    lower: ArrayLike = 0.0
    """The foot of a band or of bars."""
    size: ArrayLike | None = None
    """A line's width or the points' sizes in pixels, or the bars' width along x."""
    bold: bool = False


@dataclass(frozen=True, eq=False)
class Chart:
    name: str
    x_label: str
    y_label: str
    series: Sequence[Series] = ()
    title: str = ""
    axes: Literal["plain", "from zero", "log", "share", "years", "map"] = "plain"
    """With "share", y runs from 0 to 100%. With "years", x is the year and y starts at zero.
    With "map", both have one scale."""
    x_names: Sequence[str] = ()
    """Names for the positions 0, 1, 2 … in place of numbers."""
    units: tuple[str, str] | None = None
    """The columns of `Card.units` to draw as x and y."""
    y_names: Sequence[str] = ()
    x_limits: tuple[float, float] | None = None
    y_limits: tuple[float, float] | None = None
    """None fits the axis to the data."""
    percent: Literal["", "y", "xy"] = ""
    """The axes whose shares are written as percentages."""
    handles: Handles | None = None
    """A chart that has them is alone on its card, and has `x_limits` that start at 0."""


@dataclass(frozen=True, eq=False)
class Card:
    title: str
    caption: str = ""
    charts: Sequence[Chart] = ()
    table: Sequence[Sequence[str]] = ()
    """Its first row is the heading."""
    units: pd.DataFrame | None = None
    """One row for each of `Ground.units`, with its `count` and what was `fitted`."""
    choices: Sequence[Mapping[str, Any] | None] = ()
    """For each row under the table's heading: the model's settings that choose it, if it can be chosen."""
    chosen: int | None = None
    offers: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """Settings of the model to try, under the labels of their buttons."""
    leads: bool = False
    """Whether it stands with the first card in the place of a map that the survey lacks."""
    atlases: Sequence["Atlas"] = ()

    @property
    def handles(self) -> Handles | None:
        return self.charts[0].handles if self.charts else None


@dataclass(frozen=True, eq=False)
class Ground:
    """The part of a map that a refit leaves as it is."""

    region: gpd.GeoSeries
    units: gpd.GeoDataFrame
    """The plots, lines or sites that were searched, each with its `count`."""
    noun: str
    cells: gpd.GeoSeries | None = None
    counted: str = "Animals counted"
    empty: str = ""
    """What to call a unit with a count of 0, if not just empty."""

    def labelled(self, counted: str, cache: Cache) -> "Ground":
        """With another name for its counts. It too stays the same object while nothing changes."""
        if counted == self.counted:
            return self
        return cache.get("labelled ground", (self, counted), lambda: replace(self, counted=counted))


@dataclass(frozen=True, eq=False)
class Marks:
    label: str
    shape: Literal["diamond", "cross", "circle", "star", "dashed", "mesh"]
    places: gpd.GeoSeries


@dataclass(frozen=True, eq=False)
class Layer:
    """The colour of the ground: an image with its pixels' centres, or a value for each cell."""

    title: str
    palette: Literal["density", "uncertainty", "signed", "range", "category"]
    """A "range" runs from the least value, and the others from 0 or about it."""
    values: FloatArray
    x: FloatArray | None = None
    y: FloatArray | None = None
    categories: Sequence[str] = ()
    marks: Sequence[Marks] = ()

    @classmethod
    def from_surface(
        cls, surface: Surface, error: bool, marks: Sequence[Marks] = (), noun: str = ANIMALS
    ) -> "Layer":
        """A surface's density, or its standard error."""
        title = f"Standard error, {noun}" if error else capitalised(noun)
        values = surface.se if error else surface.density
        return cls(
            f"{title} per {surface.area_unit}",
            "uncertainty" if error else "density",
            values,
            surface.x,
            surface.y,
            marks=marks,
        )


@dataclass(frozen=True, eq=False)
class Atlas:
    """Images of the region on one colour scale, such as one a year. Each has its heading."""

    name: str
    layers: Mapping[str, Layer]


def source_crs(fit: Fit) -> Any:
    """The system of the user's own coordinates, which the survey's plane may have replaced."""
    return fit.survey._data.plane.source_crs


def residual_card(
    table: pd.DataFrame, title: str, caption: str, x_label: str, y_label: str, residual_label: str
) -> Card:
    """Counts and Pearson residuals against the fitted counts, which `x_label` names."""
    span = [0, table["fitted"].max()]
    charts = [
        Chart(
            "counts",
            x_label,
            y_label,
            [Series("dashed", span, span, "ink", "as expected")],
            units=("fitted", "count"),
        ),
        Chart(
            "pearson",
            x_label,
            residual_label,
            [Series("dashed", span, [0, 0], "ink")],
            units=("fitted", "pearson"),
        ),
    ]
    return Card(title, caption, charts, units=pd.DataFrame(table[["count", "fitted", "pearson"]]))


def posterior_rows(posterior: Mapping[str, Mapping[str, float]]) -> list[list[str]]:
    rows = [
        [
            name,
            number(row.get("estimate", row["mean"])),
            number(row.get("se", row["sd"]), 2),
            f"{number(row['q025'])} to {number(row['q975'])}",
        ]
        for name, row in posterior.items()
    ]
    spread = "SE" if any("se" in row for row in posterior.values()) else "SD"
    return [["Parameter", "Estimate", spread, "95% interval"], *rows]


class Pictures(Protocol[F]):
    def ground(self, fit: F, estimate: Estimate) -> Ground | None:
        """The same object for as long as it has not changed. None if the survey has no positions."""

    def layer(self, fit: F, estimate: Estimate, name: str, crs: Any) -> Layer:
        """An image is laid out in `crs`, or on the survey's plane if that is None."""

    def residuals(self, fit: F, estimate: Estimate) -> Card: ...

    def papers_residuals(self, fit: F, estimate: Estimate) -> Card | None:
        """The same units as the kind's paper draws them, where that takes a statistician to read."""

    def cards(self, fit: F, estimate: Estimate, selected: Sequence[int]) -> list[Card]:
        """The kind's own cards. `selected` holds places in `Ground.units`."""

    def effort(self, estimate: Estimate) -> str:
        """What was seen, and where."""

    def assumptions(self, estimate: Estimate) -> list[str]: ...

    def tables(self, fit: F, estimate: Estimate) -> dict[str, pd.DataFrame]:
        """What to write out, by name."""

    def surface(self, fit: F, estimate: Estimate) -> Callable[[int, Any], Surface] | None:
        """`Fit.surface` for the estimate's method and year. None if there is no density map."""
