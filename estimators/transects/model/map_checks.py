"""When not to trust the density map, and what it took for granted, in plain words."""

from collections.abc import Iterator

import numpy as np
import shapely
from scipy.spatial import KDTree
from scipy.special import chdtrc

from estimators.contract.checks import extrapolation, few_groups, long_tail
from estimators.core.arrays import FloatArray
from estimators.core.choices import choice
from estimators.core.errors import listing
from estimators.core.formatting import number, percent
from estimators.core.results import Check
from estimators.transects.model.fitted import Fitted
from estimators.transects.model.mapping import why_unmapped
from estimators.transects.model.sizes import spatial_variation

_CLUMPED = 1.5
_CLEAR = 0.005
"""The p-value under which a pattern is taken as real."""
_NOTABLE_SD = 0.15


def map_checks(fitted: Fitted, year: int) -> Iterator[Check]:
    yield from fitted.mapped().design.warnings
    yield from _field_checks(fitted)
    yield from _coverage_checks(fitted, year)
    yield from _year_checks(fitted, year)
    yield from _mark_checks(fitted)


def map_notes(fitted: Fitted) -> Iterator[str]:
    model = fitted.model
    if fitted.mapping is None:
        yield why_unmapped(fitted.data)
    if model.marks and not fitted.mapped().size_varies:
        yield (
            f"Detection depends on {listing(model.marks.names)}, which only the sightings have. The density "
            "map allows for the groups that this hides, and takes their mix to be the same everywhere."
        )


def subarea_warning(fitted: Fitted, part: shapely.Geometry) -> str:
    lines, model = fitted.data.lines, fitted.model
    if lines and not shapely.intersects(part, lines.shapes).any():
        unsearched = "No point lies in it" if model.effort.points else "No line crosses it"
        return f"{unsearched}, so its total rests on the map alone."
    if model.sizes is None or model.places is None or fitted.mapped().size_varies:
        return ""
    if not (inside := shapely.contains_xy(part, *model.places.T)).any():
        return ""
    own = np.average(model.sizes[inside], weights=model.weights[inside])
    usual = np.average(model.sizes, weights=model.weights)
    if abs(own - usual) > max(0.1 * usual, 2 * model.sizes.std() / np.sqrt(inside.sum())):
        return (
            f"Its groups average {number(own)} animals, but its total uses the region's "
            f"{number(usual)}."
        )
    return ""


def _field_checks(fitted: Fitted) -> Iterator[Check]:
    data, model, layout = fitted.data, fitted.model, fitted.mapped().layout
    effort, lattice, dispersion = model.effort, model.posterior.lattice, model.posterior.dispersion
    if lattice is None:
        if _has_unexplained_pattern(fitted):
            yield Check(
                "field-needed",
                "Counts differ from place to place by more than the covariates explain, so without a "
                "field the interval is too narrow.",
                "Set `--field` to shared.",
                (choice("Add the field", field="shared"),),
            )
        return
    sd, field_range = map(lattice.median, (0, 1))
    # On a coarse mesh, some of the field passes for clumps, and the rest then looks smoother.
    edges = 6 if dispersion > _CLUMPED and not effort.points else 3
    if field_range < edges * layout.edge and sd > 0.3 and _spacing(fitted) < 2 * layout.edge:
        yield Check(
            "coarse-mesh",
            f"The mesh's edge of {number(layout.edge, 2)} {data.length_unit} is coarse for a "
            f"field whose range is {number(field_range, 2)} {data.length_unit}.",
            "Raise `--mesh-nodes`, and see whether the total holds.",
        )


def _has_unexplained_pattern(fitted: Fitted) -> bool:
    """By Pearson's test, on large and small squares of the region and on whole transects."""
    model, layout = fitted.model, fitted.mapped().layout
    assert model.places is not None
    places = layout.mesh.vertices * fitted.data.plane.reported / layout.domain
    at_vertices = (
        layout.mesh.basis(model.places).sum(axis=0),
        model.line_expectations @ layout.shares,
    )
    on_lines = np.bincount(model.line, minlength=len(model.effort.length)), model.line_expectations
    squares = (np.unique(np.floor(n * places), axis=0, return_inverse=True)[1] for n in (3, 6))
    for group, counts in (
        *((each, at_vertices) for each in squares),
        (model.effort.transect, on_lines),
    ):
        seen, expected = (np.bincount(group, each) for each in counts)
        pearson = (
            (seen - expected) ** 2 / np.maximum(expected, 1)
        ).sum() / model.posterior.dispersion
        df = max(np.minimum(expected, 1).sum() - 1, 1)
        if pearson > _CLUMPED * df and chdtrc(df, pearson) < _CLEAR:
            return True
    return False


def _coverage_checks(fitted: Fitted, year: int) -> Iterator[Check]:
    data, model, mapping = fitted.data, fitted.model, fitted.mapped()
    layout, effort, lattice = mapping.layout, model.effort, model.posterior.lattice
    unplaced = not (data.sightings.placed or effort.points)
    if unplaced and np.median(effort.length[model.line]) > 2 * layout.edge:
        message = (
            "Sightings without a position are put at the middle of their lines, "
            "which makes false peaks."
        )
        yield Check(
            "sightings-unplaced", message, "Give their positions, or use the conventional method."
        )
    searched = mapping.design.searched[year if mapping.autoregressive else slice(None)]
    sampled = layout.mesh.vertices[np.atleast_2d(searched).any(axis=0)]
    apart = KDTree(sampled).query(layout.mesh.vertices)[0] * data.plane.reported
    reach = min(lattice.median(1) / 2 if lattice else np.inf, layout.domain / 8)
    far = max(reach, 2 * layout.edge, _spacing(fitted))
    share = float(layout.areas @ (apart > far) / layout.areas.sum())
    sampler = "point" if effort.points else "line"
    yield from extrapolation(
        share, f"more than {number(far, 2)} {data.length_unit} from any {sampler}"
    )
    if effort.points:
        yield from few_groups(len(np.unique(effort.transect[effort.year == year])), "point")
    # Points are expected to differ, and their interval allows for that as the conventional one does.
    if (dispersion := model.posterior.dispersion) > _CLUMPED and not effort.points:
        message = (
            f"Sightings come in clumps finer than the mesh, with {number(dispersion, 2)} times the "
            "variance of independent ones. The interval is widened for that, but only roughly."
        )
        yield Check("clumped-sightings", message, "Quote the conventional interval if it is wider.")


def _spacing(fitted: Fitted) -> float:
    """The usual distance from a point to the third nearest, in the reported unit. It is 0 for lines."""
    data = fitted.data
    if not data.effort.points or data.lines is None:
        return 0.0
    points = np.unique(shapely.get_coordinates(data.lines.shapes), axis=0)
    apart = KDTree(points).query(points, [min(4, len(points))])[0]
    return float(np.median(apart)) * data.plane.reported


def _year_checks(fitted: Fitted, year: int) -> Iterator[Check]:
    data, model, mapping, effort = fitted.data, fitted.model, fitted.mapped(), fitted.model.effort
    if not (effort.year[model.line] == year).any():
        message = (
            f"Nothing was seen in {data.years[year]}, "
            "so its total rests on the other years and the priors."
        )
        yield Check("empty-year", message, "Check that the sightings of that year are in the file.")
    else:
        yield from long_tail(model.draws(year))
    if len(data.years) > 1 and not mapping.free_years:
        seen = np.bincount(effort.year[model.line], minlength=len(data.years))
        expected = np.bincount(effort.year, model.line_expectations)
        pearson = ((seen - expected) ** 2 / expected).sum() / model.posterior.dispersion
        if not mapping.terms or chdtrc(len(seen) - 1, pearson) < 0.02:
            message = (
                "The years' totals differ only as the covariates do, which may hide a real change."
            )
            yield Check(
                "years-unexplained", message, "Give each year its own level with `--year-effects`."
            )


def _mark_checks(fitted: Fitted) -> Iterator[Check]:
    model = fitted.model
    if fitted.mapped().size_varies:
        return
    if model.sizes is not None and (sd := _clear_variation(fitted, model.sizes)):
        yield Check(
            "size-varies",
            f"Group size varies over the region, typically by {percent(sd, 2)}, but the map gives every "
            "place the same mean size. Subareas are then biased, and the total too if effort was uneven.",
            "Set `--size-model` to spatial.",
            (choice("Let group size vary over the region", size_model="spatial"),),
        )
    elif sd := _clear_variation(fitted, model.weights):
        yield Check(
            "detection-varies",
            f"The chance of seeing a group varies over the region, typically by {percent(sd, 2)}, with "
            "something that the map knows only at the sightings. It is too low where groups are hard to see.",
            "Give a detection covariate that describes the search as a column of the lines or points. Or "
            "name `--size`, and set `--size-model` to spatial, which allows for it.",
        )


def _clear_variation(fitted: Fitted, values: FloatArray) -> float:
    """The SD of the log of a mark's local mean; 0 unless that is both clear and large."""
    model = fitted.model
    if model.places is None or not np.ptp(values):
        return 0.0
    year = model.effort.year[model.line]
    sd, p_value = spatial_variation(values, model.places, year, fitted.mapped().edge / 2)
    return sd if p_value < _CLEAR and sd > _NOTABLE_SD else 0.0
