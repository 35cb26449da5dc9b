"""When not to trust a transect survey's result, in plain words."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import shapely

from estimators.contract.checks import extrapolation
from estimators.contract.request import Request
from estimators.core.arrays import ShapeArray
from estimators.core.errors import listing
from estimators.core.formatting import number, percent
from estimators.core.results import Check
from estimators.detection.samplers import circle_area, strip_area
from estimators.io.checks import hull_of
from estimators.transects.model.detection_checks import detection_checks
from estimators.transects.model.fitted import Fitted
from estimators.transects.model.map_checks import map_checks
from estimators.transects.model.notes import areas_stand_in
from estimators.transects.reading.checks import standing_warnings
from estimators.transects.reading.data import SurveyData
from estimators.transects.reading.scales import UNIT_QUESTIONS

_FEW_TRANSECTS = 6
_MOST_COVERAGE = 20
"""Strips overlap, and lines are walked again. A wrong unit gives a hundred times too much, or more."""


def fit_checks(fitted: Fitted, request: Request) -> Iterator[Check]:
    window = fitted.window
    yield from standing_warnings(
        fitted.data, request.corrections, window.left > 0, window.breaks is not None
    )
    yield from window.warnings
    yield from _rival_checks(fitted, request)
    yield from _unit_checks(fitted, request.year)
    yield from detection_checks(fitted)
    method_checks = map_checks if request.method == "lgcp" else _conventional_checks
    yield from method_checks(fitted, request.year)


def _rival_checks(fitted: Fitted, request: Request) -> Iterator[Check]:
    for rival in fitted.data.rivals:
        if rival.method in (None, request.method):
            total, other = (
                fitted.model.conventional(request.year, effort=e).estimate
                for e in (None, rival.effort)
            )
            if abs(other - total) > rival.tolerance * total:
                both = (
                    f"Read that way, the conventional {request.figure} is {request.quoted(other)}, "
                    f"not {request.quoted(total)}."
                )
                yield Check(rival.code, f"{rival.message} {both}", rival.remedy, rival.choices)


def _implausible_coverage(fitted: Fitted, year: int) -> str:
    data, effort, width = fitted.data, fitted.model.effort, fitted.model.truncation
    searched, unit = effort.year == year, data.length_unit
    if effort.points:
        # A point is often visited many times, and a camera takes a million snapshots.
        ground, least = searched.sum() * circle_area(width), 1e-7
        size, too_wide = f"The circles are {number(2 * width)} {unit} across", False
    else:
        ground, least = strip_area(width, effort.length[searched].sum()), 2e-5
        size = f"The strips are {number(2 * width)} {unit} wide"
        too_wide = width > np.bincount(effort.transect, effort.length).max()
    if not effort.has_area or (data.units_are_named and areas_stand_in(data)):
        return f"{size}, which is more than any line is long" if too_wide else ""
    covered, most = ground / effort.areas.sum(), _MOST_COVERAGE if data.units_are_named else 1
    if least <= covered <= most and not too_wide:
        return ""
    return f"{size}, and cover {percent(covered, 2)} of the region"


def _unit_checks(fitted: Fitted, year: int) -> Iterator[Check]:
    data, model = fitted.data, fitted.model
    effort, seen = model.effort, data.sightings
    if doubt := _implausible_coverage(fitted, year):
        yield Check(
            "units-suspect",
            f"{doubt}. If that is a surprise, the result is wrong many times over.",
            "Check `--distance-unit`, `--effort-unit` and `--area-unit`.",
            UNIT_QUESTIONS,
        )
    if seen.placed and seen.places is not None and seen.on_line is not None:
        offset = np.hypot(*(seen.places - seen.on_line).T) * data.plane.reported
        if (
            astray := fitted.kept
            & (offset > 3 * model.truncation)
            & (effort.points | (offset > effort.length[seen.line] / 20))
        ).any():
            yield Check(
                "sightings-astray",
                f"{seen.table.name}: the position in {seen.table.rows(astray)} lies up to "
                f"{number(offset[astray].max())} {data.length_unit} from its line, well outside the strip.",
                "Check the positions, the labels and `--distance-unit`.",
            )
    if (cut := fitted.window.too_far.mean()) > 0.25:
        message = f"The truncation leaves out {percent(cut, 2)} of the sightings."
        yield Check(
            "heavy-truncation", message, "Check `--truncation` and its unit. A twentieth is usual."
        )


def _conventional_checks(fitted: Fitted, year: int) -> Iterator[Check]:
    data, model = fitted.data, fitted.model
    effort, unsearched, empty, few = model.effort, [], [], []
    sampler = "point" if effort.points else "line"
    for place, name in enumerate(data.strata):
        lines = (effort.stratum == place) & (effort.year == year)
        label = f"stratum {name}" if name else "the region"
        if not lines.any():
            unsearched.append(label)
        elif not lines[model.line].any():
            empty.append(label)
        elif len(set(effort.transect[lines])) < _FEW_TRANSECTS:
            few.append(label)
    if not unsearched:
        yield from extrapolation(_beyond_the_lines(data), f"well beyond the {sampler}s")
    elif effort.has_area:
        message = f"No {sampler} was searched in {listing(unsearched)}, so the total leaves it out."
        yield Check(
            "stratum-unsearched", message, "Merge it with a neighbour, or say so with the total."
        )
    if effort.points:
        yield from _uneven_effort(fitted, year)
    if empty:
        message = f"Nothing was seen in {listing(empty)}, which adds its effort but no animals."
        yield Check("empty-stratum", message, "It may still hold some: see its own upper end.")
    if few:
        message = (
            f"There are under {_FEW_TRANSECTS} {'points' if effort.points else 'transects'} "
            f"in {listing(few)}, so the error is itself uncertain."
        )
        yield Check("few-transects", message, "Aim for 10 to 20 in each stratum.")


def _uneven_effort(fitted: Fitted, year: int) -> Iterator[Check]:
    """Each point stands for the same ground, but the conventional total weights it by its effort."""
    model, effort = fitted.model, fitted.model.effort
    ground, seen = (
        effort.covered(model.truncation),
        np.bincount(model.line, minlength=len(effort.length)),
    )
    weighted = difference = variance = 0.0
    for stratum, area in enumerate(effort.areas):
        if (points := (effort.stratum == stratum) & (effort.year == year)).sum() > 1:
            rates, shares = seen[points] / ground[points], ground[points] / ground[points].sum()
            contrast, rate = area * (1 / len(rates) - shares), shares @ rates
            weighted, difference = weighted + area * rate, difference + contrast @ rates
            variance += contrast**2 @ (rates - rate) ** 2
    if abs(difference) > max(0.1 * weighted, 2.5 * np.sqrt(variance)):
        yield Check(
            "effort-uneven",
            f"The points with more effort are {'poorer' if difference > 0 else 'richer'} than the others, "
            "and count for more. With all points weighted alike, the conventional result would be about "
            f"{percent(abs(difference) / weighted, 2)} {'higher' if difference > 0 else 'lower'}.",
            "Make strata of the parts that had different effort, or use the density map.",
        )


def _beyond_the_lines(data: SurveyData) -> float:
    """The share of the region further outside the lines than they lie from each other."""
    if data.lines is None or data.region is None:
        return 0.0

    def share(lines: ShapeArray, region: shapely.Geometry) -> float:
        transects = len(np.unique(data.effort.transect))
        spacing = np.sqrt(region.area / transects)
        if not data.effort.points:
            spacing = min(spacing, region.area / shapely.length(lines).sum())
        near = hull_of(shapely.get_coordinates(lines)).buffer(spacing)
        return float(region.difference(near).area / region.area)

    return data.cache.get("beyond", None, partial(share, data.lines.shapes, data.region))
