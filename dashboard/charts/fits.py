"""The maps and charts of a fit of any kind."""

from typing import Any

import holoviews as hv

from dashboard.charts.backends import display_in_notebooks
from dashboard.charts.maps import small_map, survey_overlay
from dashboard.charts.overlays import card_overlays, layout, overlay
from dashboard.charts.placing import placed
from dashboard.views.layers import shared_scale
from dashboard.views.map_frame import MapFrame
from estimators import kinds
from estimators.contract.comparisons import intervals_chart
from estimators.contract.fit import Fit
from estimators.contract.habitat_pictures import (
    covariate_layer,
    mapped_covariates,
    what_if_card,
    what_if_ground,
)
from estimators.contract.pictures import Atlas, Ground, Layer, source_crs
from estimators.contract.what_if import WhatIf
from estimators.core.errors import InputError
from estimators.core.results import Estimate

_PIXELS = 240
_OF_THE_SURFACE = ("density", "se")

display_in_notebooks()


def survey_map(
    fit: Fit, layer: str | None = None, *, base_map: bool | str = False, **settings: Any
) -> hv.Overlay:
    """The map of a fitted survey: a layer of colour, the units searched, and a dot for each count.

    A survey with a place on the Earth gives GeoViews elements in Web Mercator, so tiles and
    `geoviews.Points` land where they should. So do plain HoloViews elements to the right of `*`,
    in the coordinates of its files, its `crs` or degrees. Any other survey is drawn in its own coordinates.

    Parameters
    ----------
    fit
        A `Fit` of any kind, whose survey has positions.
    layer, default None
        What the colours show. Every kind has 'density' and 'se'. Grids also have 'prediction',
        'count' and 'strata'; transects 'rwpci', 'field', 'field_sd', 'size' and 'mesh';
        visits 'abundance', 'occurrence' and 'field'. None is the one that the dashboard opens on.
        A covariate's name maps that.
    base_map, default False
        'streets' (or True) draws on OpenStreetMap, and 'imagery' on Esri's. Either needs the internet.
    **settings
        Those of `fit.estimate`, such as `method`, `corrections` or `year`.

    Returns
    -------
    An overlay. With Bokeh, selecting its dots selects them in `residuals`, and the other way round.

    Examples
    --------
    >>> from dashboard import charts
    >>> from estimators import plots
    >>> drawn = charts.survey_map(plots.fit(plots.example()), "density")
    >>> drawn.get(0).vdims[0].label
    'Animals per km²'
    """
    return _map(fit, _estimate(fit, settings), layer, base_map)


def residuals(fit: Fit, *, squared: bool = False, **settings: Any) -> hv.Overlay | hv.Layout:
    """Each plot, line or site's count against the number that the fit expects.

    Parameters
    ----------
    fit
        A `Fit` of any kind.
    squared, default False
        For plots: the squared residuals, with each method's overdispersion (the paper's figure 4).
    **settings
        Those of `fit.estimate`, such as `method` or `trim`.

    Returns
    -------
    An overlay, or a layout of two. Its points have each unit's `row`, `count` and `fitted` count.

    Examples
    --------
    >>> from dashboard import charts
    >>> from estimators import plots
    >>> fit = plots.fit(plots.example())
    >>> len(charts.residuals(fit).Points.I) == len(fit.survey.plots)
    True
    """
    estimate, pictures = _estimate(fit, settings), kinds.kind_of(fit).pictures
    card = (pictures.papers_residuals if squared else pictures.residuals)(fit, estimate)
    if card is None:
        raise InputError("Only a plot survey with positions has `squared` residuals.")
    return layout(card_overlays(card))


def intervals(fit: Fit, **settings: Any) -> hv.Overlay:
    """The total and its interval by every method that the fit allows, and the design-based one.

    Parameters
    ----------
    fit
        A `Fit` of any kind.
    **settings
        Those of `fit.estimate`, such as `level` or `corrections`. The `method` is drawn bold.

    Returns
    -------
    An overlay, with a row for each method.

    Examples
    --------
    >>> from dashboard import charts
    >>> from estimators import grid
    >>> fit = grid.fit(grid.example())
    >>> round(charts.intervals(fit).values()[-1]["x"].item()) == round(fit.estimate().total)
    True
    """
    chosen, kind = _estimate(fit, settings).method, kinds.kind_of(fit)
    others = {k: v for k, v in settings.items() if k not in ("method", kind.method.name)}
    estimates = {name: _estimate(fit, {**others, "method": name}) for name in fit.methods}
    return overlay(intervals_chart(estimates, chosen, kind.method_names))


def of(fit: Fit, **settings: Any) -> dict[str, hv.Overlay | hv.Layout]:
    """Every map and chart of a fit.

    Parameters
    ----------
    fit
        A `Fit` of any kind.
    **settings
        Those of `fit.estimate`, such as `method`, `level` or `corrections`.

    Returns
    -------
    A dictionary by name: each layer's map, if the survey has positions, then 'residuals',
    'intervals', and the kind's own charts, such as variograms or the detection function. Those of
    transects include 'density by year', and for a covariate `sst`, 'sst map' and 'sst response'.

    Examples
    --------
    >>> from dashboard import charts
    >>> from estimators import plots
    >>> list(charts.of(plots.fit(plots.example())))
    ['density map', 'se map', 'residuals', 'squared residuals', 'intervals']
    """
    estimate, kind = _estimate(fit, settings), kinds.kind_of(fit)
    pictures, found = kind.pictures, {}
    if (ground := pictures.ground(fit, estimate)) is not None:
        has_all = kind.estimation().layer_labels or pictures.surface(fit, estimate)
        names = kind.layers.choices if has_all else [kind.layers.default]
        found = {f"{name} map": _map(fit, estimate, name, False) for name in names}
    for name, card in (
        ("residuals", pictures.residuals(fit, estimate)),
        ("squared residuals", pictures.papers_residuals(fit, estimate)),
    ):
        if card and card.charts:
            found[name] = layout(card_overlays(card))
    found["intervals"] = intervals(fit, **settings)
    for card in pictures.cards(fit, estimate, ()):
        for chart, drawn in zip(card.charts, card_overlays(card), strict=True):
            found[f"{card.title}: {chart.name}" if chart.name in found else chart.name] = drawn
        for atlas in card.atlases:
            assert ground is not None
            name = f"{card.title}: {atlas.name}" if atlas.name in found else atlas.name
            found[name] = _small_maps(atlas, ground)
    return found


def what_if(found: WhatIf) -> hv.Layout:
    """The map as surveyed and with a what-if's changes, on one colour scale, and a map of the change.

    Parameters
    ----------
    found
        What `Fit.what_if` returns, for a survey with positions.

    Returns
    -------
    A layout of three maps.

    Examples
    --------
    >>> from dashboard import charts
    >>> from estimators import grid
    >>> len(charts.what_if(grid.fit(grid.example(), "willow").what_if("willow=-20%")))
    3
    """
    if not isinstance(found, WhatIf):
        raise InputError(f"`found` must be what `what_if` returns, not a {type(found).__name__}.")
    ground = what_if_ground(found)
    return layout(
        [each for atlas in what_if_card(found).atlases for each in _overlays(atlas, ground)]
    )


def _small_maps(atlas: Atlas, ground: Ground) -> hv.Overlay | hv.Layout:
    return layout(_overlays(atlas, ground))


def _overlays(atlas: Atlas, ground: Ground) -> list[hv.Overlay]:
    """On the survey's own plane, as the atlas has them."""
    frame, scale = MapFrame.as_given(ground.region), shared_scale(atlas)
    shown = atlas.layers.items()
    return [hv.Overlay(small_map(ground, each, frame, scale, name)) for name, each in shown]


def _estimate(fit: Fit, settings: dict[str, Any]) -> Estimate:
    if not isinstance(fit, Fit):
        raise InputError(f"`fit` must be what a kind's `fit` returns, not a {type(fit).__name__}.")
    return fit.estimate(**settings)


def _map(fit: Fit, estimate: Estimate, name: str | None, base_map: bool | str) -> hv.Overlay:
    kind = kinds.kind_of(fit)
    if (ground := kind.pictures.ground(fit, estimate)) is None:
        raise InputError("The survey has no positions, so it has no map.")
    name = name or kind.layers.default
    covariates = mapped_covariates(fit, estimate)
    if name not in (known := dict.fromkeys([*kind.layers.choices, *_OF_THE_SURFACE, *covariates])):
        raise InputError(f"`layer` must be one of {', '.join(map(repr, known))}, not {name!r}.")

    def draw(frame: MapFrame) -> list[hv.Element]:
        if name in kind.layers.choices:
            layer = kind.pictures.layer(fit, estimate, name, frame.crs)
        elif name not in _OF_THE_SURFACE:
            layer = covariate_layer(fit, estimate, name, frame.crs)
        elif surface := kind.pictures.surface(fit, estimate):
            layer = Layer.from_surface(surface(_PIXELS, frame.crs), name == "se", (), estimate.noun)
        else:
            raise InputError(f"This fit has no density map, so it has no layer {name!r}.")
        return survey_overlay(ground, layer, frame, 0.75 if base_map else 1)

    return placed(draw, ground.region, base_map, source_crs(fit))
