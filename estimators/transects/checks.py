"""When not to trust a transect survey's result, in plain words."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import shapely
from scipy.special import bdtrc

from estimators.contract.checks import extrapolation
from estimators.contract.request import Request
from estimators.core.arrays import ShapeArray
from estimators.core.errors import counted, listing
from estimators.core.formatting import number, percent
from estimators.core.results import Check
from estimators.detection.samplers import strip_area
from estimators.io.checks import hull_of
from estimators.transects.model.fitted import Fitted
from estimators.transects.model.map_checks import map_checks
from estimators.transects.reading.data import SurveyData
from estimators.transects.reading.scales import UNIT_QUESTIONS

_FEW_SIGHTINGS = 40
_FEW_TRANSECTS = 6
_LIMITS = {"log_scale": "its scale", "log_shape": "its shape", "covariate": "a covariate's effect"}
_MOST_COVERAGE = 20
"""Strips overlap, and lines are walked again. A wrong unit gives a hundred times too much, or more."""


def fit_checks(fitted: Fitted, request: Request) -> Iterator[Check]:
    yield from (*fitted.data.warnings, *fitted.warnings)
    yield from _rival_checks(fitted, request)
    yield from _unit_checks(fitted, request.year)
    yield from _detection_checks(fitted)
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
                    f"Read that way, the conventional total is {request.quoted(other)}, "
                    f"not {request.quoted(total)}."
                )
                yield Check(rival.code, f"{rival.message} {both}", rival.remedy, rival.choices)


def _unit_checks(fitted: Fitted, year: int) -> Iterator[Check]:
    data, model = fitted.data, fitted.model
    effort, seen = model.effort, data.sightings
    covered = (
        strip_area(model.truncation, effort.length[effort.year == year].sum()) / effort.areas.sum()
    )
    if (
        covered > (_MOST_COVERAGE if data.units_are_named else 1)
        or covered < 2e-5
        or model.truncation > np.bincount(effort.transect, effort.length).max()
    ):
        yield Check(
            "units-suspect",
            f"The strips are {number(2 * model.truncation)} {data.length_unit} wide, and cover "
            f"{percent(covered, 2)} of the region. If that is a surprise, "
            "the total is wrong many times over.",
            "Check `--distance-unit`, `--effort-unit` and `--area-unit`.",
            UNIT_QUESTIONS,
        )
    if seen.placed and seen.places is not None and seen.on_line is not None:
        offset = np.hypot(*(seen.places - seen.on_line).T) * data.plane.reported
        if (
            astray := fitted.kept
            & (offset > 3 * model.truncation)
            & (offset > effort.length[seen.line] / 20)
        ).any():
            yield Check(
                "sightings-astray",
                f"{seen.table.name}: the position in {seen.table.rows(astray)} lies up to "
                f"{number(offset[astray].max())} {data.length_unit} from its line, well outside the strip.",
                "Check the positions, the labels and `--distance-unit`.",
            )
    if (cut := (~fitted.kept).mean()) > 0.25:
        message = f"The truncation leaves out {percent(cut, 2)} of the sightings."
        yield Check(
            "heavy-truncation", message, "Check `--truncation` and its unit. A twentieth is usual."
        )


def _detection_checks(fitted: Fitted) -> Iterator[Check]:
    model = fitted.model
    distances, detection = model.distances.unrounded, model.detection
    if len(distances) < _FEW_SIGHTINGS:
        message = (
            f"With only {counted(len(distances), 'sighting')}, "
            "the detection curve and the total are rough."
        )
        yield Check("few-sightings", message, "Aim for 60 or more, pooling years if need be.")
    # Near the line detection is level, so the nearest band should hold no more than its share.
    cutoff = float(np.quantile(distances, 0.6))
    near, within = (distances <= cutoff / 8).sum(), (distances <= cutoff).sum()
    if near > 0.25 * within and bdtrc(near - 1, within, 0.15) < 0.01:
        yield Check(
            "spike-at-zero",
            f"{near:,} sightings lie on or very near the line, far more than a little way off. Rounding to "
            "zero, or animals drawn to the observer, would make the total too high.",
            "Check how distances were recorded. Prefer the half-normal, which a spike sways least.",
        )
    if detection.fits_poorly:
        p_value = detection.goodness_of_fit[1]
        message = (
            f"The detection curve fits the distances poorly (Cramér-von Mises p = {p_value:.3f})."
        )
        yield Check(
            "poor-detection-fit", message, "Try another curve or truncation, and compare AIC."
        )
    probability, se = detection.mean_probability
    if detection.at_limits and probability <= 0.98:
        limits = listing(
            dict.fromkeys(_LIMITS.get(name, "a slope") for name in detection.at_limits)
        )
        yield Check(
            "detection-on-bound",
            f"The detection curve has no best fit: {limits} stopped at the limit that is allowed, so "
            "the standard error is unsound, and the total may be too.",
            "Use the half-normal, or fewer `--detection-covariates`.",
        )
    if probability > 0.98 or se > 0.4 * probability:
        message = (
            "The distances say little of detection, which comes to "
            f"{percent(probability, 2)} ± {percent(se, 2)}."
        )
        yield Check("detection-unsteady", message, "Try the half-normal, or a wider truncation.")
    if model.sizes is not None and np.ptp(model.sizes):
        correlation = np.corrcoef(np.log(model.sizes), distances)[0, 1]
        if correlation * np.sqrt(len(distances)) > 2 and not fitted.scaling:
            yield Check(
                "size-bias",
                "Far groups are larger than near ones, so small groups were "
                "missed and the mean size is too high.",
                "Truncate nearer the line, or name the size in `--detection-covariates`.",
            )


def _conventional_checks(fitted: Fitted, year: int) -> Iterator[Check]:
    data, model = fitted.data, fitted.model
    effort, unsearched, empty, few = model.effort, [], [], []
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
        yield from extrapolation(_beyond_the_lines(data), "well beyond the lines")
    else:
        message = f"No line was searched in {listing(unsearched)}, so the total leaves it out."
        yield Check(
            "stratum-unsearched", message, "Merge it with a neighbour, or say so with the total."
        )
    if empty:
        message = f"Nothing was seen in {listing(empty)}, which adds its effort but no animals."
        yield Check("empty-stratum", message, "It may still hold some: see its own upper end.")
    if few:
        message = (
            f"There are under {_FEW_TRANSECTS} transects in {listing(few)}, "
            "so the error is itself uncertain."
        )
        yield Check("few-transects", message, "Aim for 10 to 20 in each stratum.")


def _beyond_the_lines(data: SurveyData) -> float:
    """The share of the region further outside the lines than they lie from each other."""
    if data.lines is None or data.region is None:
        return 0.0

    def share(lines: ShapeArray, region: shapely.Geometry) -> float:
        transects = len(np.unique(data.effort.transect))
        spacing = min(region.area / shapely.length(lines).sum(), np.sqrt(region.area / transects))
        near = hull_of(shapely.get_coordinates(lines)).buffer(spacing)
        return float(region.difference(near).area / region.area)

    return data.cache.get("beyond", None, partial(share, data.lines.shapes, data.region))
