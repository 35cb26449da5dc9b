"""Counting animals into plots, so that each animal and each piece of ground counts once."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely

from estimators.core.arrays import BoolArray, FloatArray, IntArray
from estimators.core.choices import choice, ignoring
from estimators.core.errors import counted
from estimators.core.formatting import number, percent
from estimators.core.results import Check
from estimators.io.accounting import how_to_settle
from estimators.io.copies import pasted_twice
from estimators.io.layer import Layer
from estimators.io.table import Table
from estimators.plots.reading import mosaic
from estimators.plots.reading.animals import Animals, check_animals
from estimators.plots.reading.count_guess import count_like, names_animals
from estimators.plots.reading.edges import NEGLIGIBLE, OVERLAP_CHOICES, Placement, plots_inside
from estimators.plots.reading.given import Given, Remarks
from estimators.plots.reading.layout import Layout
from estimators.plots.reading.repeats import find_repeats

_ON_THE_BORDER = 1e-6
"""As a share of a plot's side. Projection moves a point on a border by about this much."""
_NEARLY_ALL = 0.85


def count_into(
    layer: Layer, animals: Animals, region: shapely.Geometry, given: Given, remarks: Remarks
) -> tuple[Layer, FloatArray, Placement]:
    """The plots in use, their counts, and their tiles within the region."""
    side = float(np.median(4 * shapely.area(layer.shapes) / shapely.length(layer.shapes)))
    point, plot = shapely.STRtree(layer.shapes).query(
        animals.layer.shapes, predicate="dwithin", distance=_ON_THE_BORDER * side
    )
    cover = np.bincount(point, minlength=len(animals.sizes))
    if not cover.any():
        raise animals.layer.table.error(
            f"no animal lies in a plot of {layer.name}. Check that the two belong together, and "
            "their coordinate systems."
        )
    again, sizes = _repeats(animals, cover, side, given.overlap, remarks)
    remarks.warnings += _rival_counts(layer, animals, point, plot, ~again * sizes, given)
    animals = replace(animals, sizes=sizes)

    within, inside = plots_inside(layer, region)
    meets, centres = inside > NEGLIGIBLE, shapely.get_coordinates(shapely.centroid(layer.shapes))
    tiles = within.copy()
    tiles[meets] = mosaic.tiles(within[meets], centres[meets])
    kept = shapely.area(tiles) > NEGLIGIBLE * shapely.area(layer.shapes)
    used = ~again
    if given.edges != "inside":
        shapely.prepare(region)
        used &= shapely.dwithin(region, animals.layer.shapes, _ON_THE_BORDER * side)
    pairs = used[point] & kept[plot]
    point, plot = mosaic.owners(animals.points, point[pairs], plot[pairs], centres)
    counts = np.bincount(plot, sizes[point], len(tiles))

    stray = ~again & (cover == 0)
    outside = ~again & ~stray & ~np.isin(np.arange(len(sizes)), point)
    remarks.warnings += _set_aside(animals, stray, outside)
    animals = animals.without(again, "marked again on another photo")
    animals = animals.without(stray[~again], "in no plot")
    check_animals(animals.without(outside[~again & ~stray], "outside the region"), remarks)

    _remark_on_plots(layer, meets, within, tiles, centres, remarks)
    if given.edges == "shared":
        remarks.notes.append("`--edges` is not used: each animal's position says where it was.")
    layer = layer.without(~meets, "outside the region")
    layer = layer.without(~kept[meets], "wholly covered by other plots")
    # Each count is of its own tile alone, whatever share of its plot that is.
    layout = Layout(region, tiles[kept], "once")
    return layer, counts[kept], Placement(layout, kept, np.ones(kept.sum()), False, (), ())


def _repeats(
    animals: Animals, cover: IntArray, side: float, overlap: str, remarks: Remarks
) -> tuple[BoolArray, FloatArray]:
    """The marks that repeat another, and the sizes, with each group at its largest."""
    table, sizes, covered = animals.layer.table, animals.sizes, np.flatnonzero(cover)
    none = np.zeros(len(sizes), dtype=bool)
    if overlap == "once" or not (overlapped := sizes[cover > 1].sum()):
        remarks.warnings += pasted_twice(table)
        return none, sizes
    photos = animals.photos()
    if photos is not None and len(np.unique(photos)) == 1:
        photos = None
    marked_on = None if photos is None else photos[covered]
    found = find_repeats(animals.points[covered], cover[covered], marked_on, side, overlap)
    again, largest = none.copy(), sizes.copy()
    again[covered] = found.again
    np.maximum.at(largest, covered[found.first], sizes[covered])
    marked, distinct = (
        number(sizes[covered].sum(), 9),
        number(largest[~again & (cover > 0)].sum(), 9),
    )
    seem = (
        f"{table.name}: animals seem to be marked again where plots overlap ({table.rows(again)})."
    )
    if overlap == "twice":
        remarks.notes.append(
            f"{table.name}: marks of one animal are joined, which makes {distinct} seen of {marked} marked."
        )
        if found.matched < _NEARLY_ALL:
            message = (
                f"{table.name}: `--overlap` says that animals in overlaps were marked on each photo, "
                f"but only {percent(found.matched, 2)} of such repeats were found. All other marks count."
            )
            remedy = "If the photos are too far out of place for that, mark each animal only once."
            remarks.warnings.append(Check("animals-repeated", message, remedy))
        return again, largest
    if found.clear:
        message = f"{seem} Each is counted once, which makes {distinct} seen instead of {marked}."
        remedy = "To confirm that, set `--overlap` to twice. If all are different animals, set it to once."
        remarks.warnings.append(Check("animals-repeated", message, remedy, OVERLAP_CHOICES))
        return again, largest
    if found.suspected:
        message = f"{seem} All are counted, which makes {marked} seen instead of {distinct}."
        remedy = (
            "To count each once, set `--overlap` to twice. If all are different, set it to once."
        )
        remarks.warnings.append(Check("animals-repeated", message, remedy, OVERLAP_CHOICES))
    else:
        remarks.warnings += pasted_twice(table)
        remarks.notes.append(
            f"{table.name}: plots overlap or meet at {counted(overlapped, 'animal')}. Each is taken to "
            "have been marked only once (see `--overlap`)."
        )
    return none, sizes


def _set_aside(animals: Animals, stray: BoolArray, outside: BoolArray) -> Iterator[Check]:
    table, sizes = animals.layer.table, animals.sizes
    of_all = f"of the {counted(sizes.sum(), 'animal')}"
    if lost := sizes[stray].sum():
        yield Check(
            "animals-in-no-plot",
            f"{table.name}: set aside {lost:,.0f} {of_all}, in no plot ({table.rows(stray)}).",
            "That is right if they were seen off the plots. If a plot is missing, or too small, or "
            "out of place, the total is too low.",
        )
    if lost := sizes[outside].sum():
        yield Check(
            "animals-outside",
            f"{table.name}: set aside {lost:,.0f} {of_all}, in a plot but outside the region "
            f"({table.rows(outside)}).",
            "If all animals of a plot across the outline belong to the region, as at a shore, set "
            "`--edges` to inside.",
            [choice("They all belong to the region", edges="inside")],
        )


def _rival_counts(
    layer: Layer,
    animals: Animals,
    point: IntArray,
    plot: IntArray,
    distinct: FloatArray,
    given: Given,
) -> Iterator[Check]:
    """A count in the plots' own table must lie between a plot's own animals and all marks on it."""
    table, plots = layer.table, len(layer.shapes)
    alone = np.bincount(point)[point] == 1
    least = np.bincount(plot, distinct[point] * alone, plots)
    most = np.bincount(plot, animals.sizes[point], plots)
    seen = distinct[np.unique(point)].sum()
    for columns in _own_counts(table, [*layer.place_columns, *given.columns], given.count):
        listed = np.nansum([table.parsed(column)[0] for column in columns], axis=0)
        differs = (listed < least) | (listed > most)
        if differs.any() or listed.sum() < seen:
            where = f" They differ in {table.rows(differs)}." if differs.any() else ""
            yield Check(
                "counts-differ",
                f"{table.name}: {'+'.join(columns)!r} sums to {number(listed.sum(), 9)}, but "
                f"{animals.layer.name} puts {number(seen, 9)} animals in these plots, and is what is "
                f"used.{where}",
                f"To use the column instead, leave `--animals` out. {how_to_settle(*columns)}",
                (choice(f"Use {'+'.join(columns)} instead", animals="none"), ignoring(*columns)),
            )


def _own_counts(table: Table, taken: list[str], count: str | None) -> list[list[str]]:
    """The columns of the plots that add up to their counts, if they have any."""
    if count and (named := table.matching(count.split("+"))):
        return [named]
    found = count_like(table, taken)
    found = [c for c in found if names_animals(c) or (table.parsed(c)[0] == 0).mean() > 0.2]
    return [found] if found else []


def _remark_on_plots(
    layer: Layer,
    meets: BoolArray,
    within: np.ndarray,
    tiles: np.ndarray,
    centres: FloatArray,
    remarks: Remarks,
) -> None:
    table = layer.table
    if not meets.all():
        outside = (
            f"{layer.name}: set aside {counted((~meets).sum(), 'plot')} outside the region "
            f"({table.rows(~meets)})."
        )
        if meets.mean() < 0.9:
            remedy = "If they belong to this survey, correct their positions or the outline."
            remarks.warnings.append(Check("plots-outside", outside, remedy))
        else:
            remarks.notes.append(outside)
    if (overlap := 1 - shapely.area(tiles).sum() / shapely.area(within).sum()) > 1e-4:
        remarks.notes.append(
            f"Plots overlap by {percent(overlap, 2)} of their area. That ground counts once, with its "
            "animals, in the plot whose centre is nearest."
        )
    first = np.unique(np.c_[centres, shapely.area(layer.shapes)], axis=0, return_index=True)[1]
    if (copies := meets & ~np.isin(np.arange(len(centres)), first)).any():
        message = (
            f"{layer.name}: the plot has the very place of an earlier one in {table.rows(copies)}. "
            "That ground counts once, with every animal on it."
        )
        remedy = "If it was searched twice, the total is too high: estimate each survey on its own."
        remarks.warnings.append(Check("plots-overlap", message, remedy))
