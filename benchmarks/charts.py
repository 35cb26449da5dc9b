"""The Estimate page's charts in plain Bokeh, beside the same charts through HoloViews.

A class of thirty leaves a page 0.3 s of the server's time, and a slider has 0.2 s to reach the map.
HoloViews takes more than either, which is why that page alone does not use it.
"""

from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import cycle
from typing import Any

import holoviews as hv

from benchmarks.measure import Figure, side_by_side
from dashboard.charts.maps import survey_elements
from dashboard.charts.overlays import elements_of
from dashboard.patches import quick_bokeh
from dashboard.state.fitting import first_result
from dashboard.views.cards import CardView
from dashboard.views.holo import LiveOverlay
from dashboard.views.map_frame import MapFrame
from dashboard.views.survey_map import SurveyMap
from estimators import kinds
from estimators.contract.comparisons import coverage_charts
from estimators.contract.kind import Kind
from estimators.contract.pictures import Card

Show = Callable[[str], None]
"""Draws the same page under these corrections, which change its numbers."""


def figures() -> Iterator[Figure]:
    quick_bokeh.install()
    for kind in kinds.KINDS.values():
        builders = [partial(build, kind) for build in (_with_bokeh, _with_holoviews)]
        ours, other = side_by_side(builders[0], builders[1], rounds=3)
        yield Figure(f"{kind.name}: build the charts", ours, "s", f"HoloViews {other:.2f} s", 0.3)
        ours, other = side_by_side(_updating(builders[0]()), _updating(builders[1]()), rounds=3)
        yield Figure(f"{kind.name}: update them", ours, "s", f"HoloViews {other:.2f} s", 0.2)


def _updating(show: Show) -> Callable[[], None]:
    settings = cycle(["seen=0.5", "seen=0.8"])
    return lambda: show(next(settings))


@cache
def _cards(kind: Kind, corrections: str) -> tuple[Any, Any, list[Card]]:
    fit: Any = first_result(kind).fit
    pictures = kind.pictures
    estimate = fit.estimate(corrections=corrections)
    coverage = coverage_charts(None, kind.method_names, estimate.method, 0.9, 0.75)
    cards = [pictures.residuals(fit, estimate), *pictures.cards(fit, estimate, ())]
    return fit, estimate, [*cards, Card("", charts=coverage)]


def _with_bokeh(kind: Kind) -> Show:
    fit, estimate, cards = _cards(kind, "seen=1")
    survey_map, views = SurveyMap(fit, estimate=estimate), [CardView("") for _ in cards]
    for view, card in zip(views, cards, strict=True):
        view.show(card)

    def show(corrections: str) -> None:
        _, estimate, cards = _cards(kind, corrections)
        survey_map.show(fit, estimate=estimate)
        for view, card in zip(views, cards, strict=True):
            view.show(card)

    return show


def _with_holoviews(kind: Kind) -> Show:
    """As the other pages draw: each figure once, and then new data through a stream."""

    def overlays(corrections: str) -> Iterator[tuple[hv.Overlay, Any]]:
        fit, estimate, cards = _cards(kind, corrections)
        ground = kind.pictures.ground(fit, estimate)
        assert ground
        frame = MapFrame.for_region(ground.region)
        layer = kind.pictures.layer(fit, estimate, kind.layers.default, None)
        yield hv.Overlay(survey_elements(ground, layer, frame)), frame.axes("map")
        for card in cards:
            for chart in card.charts:
                yield hv.Overlay(elements_of(chart, card.units, keyed=False)), chart

    views = [LiveOverlay(overlay, axes) for overlay, axes in overlays("seen=1")]

    def show(corrections: str) -> None:
        for view, (overlay, _) in zip(views, overlays(corrections), strict=True):
            view.show(overlay)

    return show
