"""When not to trust the density map, in plain words."""

from collections.abc import Iterator

import numpy as np
import shapely
from scipy.spatial import KDTree
from scipy.special import chdtrc

from estimators.contract.checks import extrapolation, long_tail
from estimators.core.formatting import number
from estimators.core.results import Check
from estimators.transects.model.fitted import Fitted


def map_checks(fitted: Fitted, year: int) -> Iterator[Check]:
    data, model, mapping = fitted.data, fitted.model, fitted.mapped()
    layout, effort, unit = mapping.layout, model.effort, data.length_unit
    yield from mapping.design.warnings
    sd, field_range = map(model.posterior.lattice.median, (0, 1))
    dispersion = model.posterior.dispersion
    # On a coarse mesh, some of the field passes for clumps, and the rest then looks smoother.
    if field_range < (6 if dispersion > 1.5 else 3) * layout.edge and sd > 0.3:
        yield Check(
            "coarse-mesh",
            f"The mesh's edge of {number(layout.edge, 2)} {unit} is coarse for a "
            f"field whose range is {number(field_range, 2)} {unit}.",
            "Raise `--mesh-nodes`, and see whether the total holds.",
        )
    if not data.sightings.placed and np.median(effort.length[model.line]) > 2 * layout.edge:
        message = (
            "Sightings without a position are put at the middle of their lines, "
            "which makes false peaks."
        )
        yield Check(
            "sightings-unplaced", message, "Give their positions, or use the conventional method."
        )

    shared = not mapping.autoregressive
    searched = (effort.length * (shared | (effort.year == year))) @ layout.shares > 0
    apart = (
        KDTree(layout.mesh.vertices[searched]).query(layout.mesh.vertices)[0] * data.plane.reported
    )
    far = max(min(field_range / 2, layout.domain / 8), 2 * layout.edge)
    share = float(layout.areas @ (apart > far) / layout.areas.sum())
    yield from extrapolation(share, f"more than {number(far, 2)} {unit} from any line")
    if dispersion > 1.5:
        message = (
            f"Sightings come in clumps finer than the mesh, with {number(dispersion, 2)} times the "
            "variance of independent ones. The interval is widened for that, but only roughly."
        )
        yield Check("clumped-sightings", message, "Quote the conventional interval if it is wider.")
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
        if (
            not mapping.terms
            or chdtrc(len(seen) - 1, ((seen - expected) ** 2 / expected).sum()) < 0.02
        ):
            message = (
                "The years' totals differ only as the covariates do, which may hide a real change."
            )
            yield Check(
                "years-unexplained", message, "Give each year its own level with `--year-effects`."
            )


def subarea_warning(fitted: Fitted, part: shapely.Geometry) -> str:
    lines, model = fitted.data.lines, fitted.model
    if lines and not shapely.intersects(part, lines.shapes).any():
        return "No line crosses it, so its total rests on the map alone."
    if model.sizes is None or model.places is None:
        return ""
    sizes, usual = model.sizes[shapely.contains_xy(part, *model.places.T)], model.sizes.mean()
    if len(sizes) and abs(sizes.mean() - usual) > max(
        0.1 * usual, 2 * model.sizes.std() / np.sqrt(len(sizes))
    ):
        return (
            f"Its groups average {number(sizes.mean())} animals, "
            f"but its total uses the region's {number(usual)}."
        )
    return ""
