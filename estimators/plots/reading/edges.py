"""Plots that lie across the outline, outside it, or on each other."""

from dataclasses import dataclass

import numpy as np
import shapely

from estimators.core.arrays import BoolArray, FloatArray, ShapeArray
from estimators.core.choices import asking, choice
from estimators.core.errors import counted
from estimators.core.formatting import number, percent
from estimators.core.results import Check
from estimators.io.layer import Layer
from estimators.plots.reading.layout import Layout
from estimators.spatial.quadrature import clipped

NEGLIGIBLE = 1e-6
"""As a share of a plot's area."""

OVERLAP_CHOICES = (
    choice("They were entered in each plot", overlap="twice"),
    choice("Each was entered once", overlap="once"),
)


@dataclass(frozen=True, eq=False)
class Placement:
    layout: Layout
    kept: BoolArray
    inside: FloatArray
    """For each plot kept, the share of its whole area that lies in the region."""
    shared: bool
    """Whether a count across the outline is shared out by area."""
    notes: tuple[str, ...]
    warnings: tuple[Check, ...]


def plots_inside(layer: Layer, region: shapely.Geometry) -> tuple[ShapeArray, FloatArray]:
    """Each plot's part in the region, and its share of the whole plot."""
    within = clipped(layer.shapes, region)
    inside = shapely.area(within) / shapely.area(layer.shapes)
    if not (inside > NEGLIGIBLE).any():
        raise layer.table.error(
            "no counted plot lies inside the region. Check that the two belong together."
        )
    return within, inside


def place_plots(
    layer: Layer, counts: FloatArray, region: shapely.Geometry, edges: str, overlap: str
) -> Placement:
    """Decide what ground each count covers. Plots wholly outside the region are set aside."""
    within, inside = plots_inside(layer, region)
    kept = inside > NEGLIGIBLE
    # Animals counted wholly outside prove that the outline is not the edge of their habitat.
    shared = edges == "shared" or (edges == "auto" and bool(counts[~kept].any()))
    layout = Layout(region, (layer.shapes if shared else within)[kept], overlap)
    if overlap == "auto" and counts[kept][layout.repeated].any():
        # However little of the area they are, rows entered twice would double their animals.
        layout = Layout(region, layout.footprints, "twice")

    notes, warnings = [], []
    if not kept.all():
        outside = (
            f"{layer.name}: set aside {counted((~kept).sum(), 'plot')} outside the region, "
            f"with {counted(counts[~kept].sum(), 'animal')} ({layer.table.rows(~kept)})."
        )
        if counts[~kept].any() or kept.mean() < 0.9:
            remedy = "If they belong to this survey, correct their positions or the outline."
            warnings.append(Check("plots-outside", outside, remedy))
        else:
            notes.append(outside)
    if (across := kept & (inside < 1 - 1e-4)).any():
        notes.append(
            f"The outline cuts {counted(across.sum(), 'plot')}, with "
            f"{counted(counts[across].sum(), 'animal')}. Such a count is "
            f"{'shared out by area' if shared else 'taken to lie wholly inside'} (see `--edges`)."
        )
    if layout.overlap_fraction > 1e-4 or layout.repeated.any():
        overlapping = f"Plots overlap by {percent(layout.overlap_fraction, 2)} of their area."
        if layout.repeated.any():
            overlapping += (
                f" Some share one place ({layer.table.only(kept).rows(layout.repeated)})."
            )
        twice = number(counts[kept] @ (1 - layout.weights))
        if layout.counted_twice and overlap == "auto":
            message = f"{overlapping} About {twice} animals are taken to have been counted twice."
            remedy = (
                "If each animal was entered in one plot only, change `--overlap`. "
                "If the file holds repeated surveys, estimate each on its own."
            )
            warnings.append(
                Check("plots-overlap", message, remedy, (*OVERLAP_CHOICES, asking("by")))
            )
        elif layout.counted_twice:
            notes.append(f"{overlapping} About {twice} animals counted twice are used once.")
        else:
            notes.append(f"{overlapping} Each animal is taken to have been counted once.")
    return Placement(
        layout, kept, np.minimum(inside[kept], 1), shared, tuple(notes), tuple(warnings)
    )
