"""The charts of a simulation study, of many surveys, and of a plan."""

from functools import partial

import holoviews as hv

from dashboard.charts.backends import display_in_notebooks
from dashboard.charts.maps import plan_overlay
from dashboard.charts.overlays import card_overlays, layout, overlay
from dashboard.charts.placing import placed
from estimators.analysis.pictures import totals_card
from estimators.analysis.programme import Programme
from estimators.contract.comparisons import coverage_charts
from estimators.core.errors import InputError
from estimators.io.sources import Source
from estimators.planning.design import Design
from estimators.planning.drawing import draw_plots
from estimators.planning.pictures import precision_charts
from estimators.planning.preview import preview, square_region
from estimators.simulation.study import Study

display_in_notebooks()


def coverage(
    study: Study, method: str | None = None, level: float = 0.9, trim: float = 0.75
) -> hv.Overlay | hv.Layout:
    """How often each method's intervals held the true total, against the level that they promised.

    Parameters
    ----------
    study
        A `Study` from `simulation.run`.
    method, default None
        The method that is drawn bold, with a band for its Monte Carlo error. None is the first.
    level, default 0.9
        The nominal level of the chart by trim, as a share. One of those in `study.coverage()`.
    trim, default 0.75
        The trim of the chart by level, as a share of plots. One of those in `study.coverage()`.

    Returns
    -------
    An overlay with a curve for each method. If any has a trim, a layout that adds coverage by trim.

    Examples
    --------
    >>> from dashboard import charts
    >>> from estimators import grid, simulation
    >>> study = simulation.run(grid.scenario("grid-a"), 2, workers=1)
    >>> "srs" in [element.label for element in charts.coverage(study)]
    True
    """
    if not isinstance(study, Study):
        raise InputError("`study` must be what `simulation.run` returns.")
    names = {name: name for name in study.metrics(level, trim).index}
    if method is not None and method not in names:
        raise InputError(f"`method` must be one of {', '.join(map(repr, names))}, not {method!r}.")
    found = coverage_charts(study, names, method or next(iter(names)), level, trim)
    return layout([overlay(chart) for chart in found])


def trend(programme: Programme) -> hv.Overlay:
    """Each survey's total and interval, and the trend through them if they have dates.

    Parameters
    ----------
    programme
        A `Programme` from `analysis.run` or `analysis.compare`.

    Returns
    -------
    An overlay.

    Examples
    --------
    >>> from dashboard import charts
    >>> from estimators import analysis, grid
    >>> years = {str(2020 + n): grid.fit(grid.example(n)).estimate() for n in range(2)}
    >>> charts.trend(analysis.compare(years)).Scatter.Estimate["x"].tolist()
    [2020.0, 2021.0]
    """
    if not (isinstance(programme, Programme) and programme.estimates):
        raise InputError("`programme` must be a Programme in which a survey was estimated.")
    return card_overlays(totals_card(programme))[0]


def precision(design: Design) -> hv.Overlay | hv.Layout:
    """The CV that more area and more money buy, with the design's plots and with smaller and larger ones.

    Parameters
    ----------
    design
        A `planning.Design`.

    Returns
    -------
    An overlay, by the share of the region counted. If the setting has costs, a layout that adds
    precision by cost.

    Examples
    --------
    >>> from dashboard import charts
    >>> from estimators import planning
    >>> design = planning.Design(planning.Setting(1000, "1km"), "50m", 0.1)
    >>> charts.precision(design).Scatter.This_design["x"].tolist()
    [0.1]
    """
    found = precision_charts(design)[: 2 if design.cost else 1]
    return layout([overlay(chart) for chart in found])


def plan_map(
    design: Design,
    region: Source | None = None,
    layout: str = "random",
    seed: int = 1,
    *,
    base_map: bool | str = False,
) -> hv.Overlay:
    """A design's plots, as `planning.draw_plots` places them, over one simulated population.

    Parameters
    ----------
    design
        A `planning.Design`.
    region, default None
        Its outline, as for `planning.draw_plots`. None is a square of the design's size.
    layout, default 'random'
        As for `planning.draw_plots`.
    seed, default 1
        Of the plots and of the animals.
    base_map, default False
        As for `survey_map`.

    Returns
    -------
    An overlay, in the same coordinates as `survey_map`.

    Examples
    --------
    >>> from dashboard import charts
    >>> from estimators import planning
    >>> design = planning.Design(planning.Setting(1000, "1km"), "50m", 0.1)
    >>> [element.label for element in charts.plan_map(design)][2:]
    ['plot', 'animal elsewhere', 'animal in a plot']
    """
    outline = square_region(design.setting) if region is None else region
    # This also refuses a design that does not fit its region, which the preview only remarks on.
    source_crs = draw_plots(design, outline, layout, seed).crs
    shown = preview(design, outline, layout, seed)
    return placed(partial(plan_overlay, shown), shown.region, base_map, source_crs)
