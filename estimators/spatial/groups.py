"""The lines or blocks in which plots were drawn, found from how they lie.

Plots that were drawn one by one touch too, by chance. So plots that touch are a group only if far
more of them touch than chance would explain.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from estimators.core.arrays import FloatArray, IntArray, ShapeArray
from estimators.spatial.kmeans import bisect

GROUPED = ("strips", "lines", "blocks")
"""The patterns whose units are few and large."""
_GAP = 0.45
"""Plots less than this many widths apart are taken to touch, as photos along a flight line are."""
_ADJOINING = 0.1
_MOST_PROBED = 1000
_BEYOND_CHANCE = 0.3
_SOLID = 0.65
"""Where more of the plots' sides touch than this, they cannot be in single file."""
_LEAST_GROUPS = 3
_LEAST_EVENNESS = 0.35
_ELONGATED = 4.0
"""Length over width."""


@dataclass(frozen=True, eq=False)
class Groups:
    """The sampling units of a survey."""

    labels: IntArray
    """Each plot's group, counted from 0."""
    pattern: Literal["scattered", "strips", "lines", "blocks", "spaced lines", "unclear"]
    """Only in lines and blocks has a group several plots.

    Spaced lines are even and parallel, with gaps between their plots: a systematic sample of plots.
    Where plots touch but form no groups of like size, the pattern is unclear.
    """
    given: bool = False
    systematic: bool = False
    """Whether they are parallel and evenly spaced lines. If so, they are numbered in order."""

    @cached_property
    def number(self) -> int:
        return int(self.labels.max()) + 1

    @property
    def joins_plots(self) -> bool:
        return self.number < len(self.labels)

    @property
    def noun(self) -> str:
        return self.pattern[:-1] if self.pattern in GROUPED else "plot"

    def summed(self, values: FloatArray) -> FloatArray:
        return np.bincount(self.labels, values, self.number).astype(float)


def find_groups(
    shapes: ShapeArray, sampled_fraction: float, given: IntArray | None = None
) -> Groups:
    """The groups of these polygons, which cover a fraction of the ground that they were drawn from."""
    areas, alone = shapely.area(shapes), np.arange(len(shapes))
    centres = shapely.get_coordinates(shapely.centroid(shapes))
    lengths, widths = _as_rectangles(areas, shapely.length(shapes))
    touching, gap = _share_touching(shapes, widths, sampled_fraction)
    if given is not None:
        labels = np.unique(given, return_inverse=True)[1]
    elif touching:
        labels = _joined(shapes, widths, centres)
        if touching > _SOLID and not _alike(np.bincount(labels, areas)):
            labels = _cut_to_size(labels, centres)
    else:
        labels = alone

    if labels.max() + 1 == len(labels):
        extent = np.sqrt(areas.sum() / max(sampled_fraction, 1e-12))
        strips = (lengths > _ELONGATED * widths) & (lengths > extent / 5)
        return Groups(alone, "strips" if areas @ strips > areas.sum() / 2 else "scattered")

    sizes = np.bincount(labels, areas)
    middles = np.column_stack([np.bincount(labels, areas * each) / sizes for each in centres.T])
    offsets = centres - middles[labels]
    # Its length over its width, were a group's area spread evenly along that length.
    elongation = 12 * np.bincount(labels, areas * (offsets**2).sum(axis=1)) / sizes**2
    groups = Groups(labels, "blocks", given is not None)
    if sizes @ (elongation > _ELONGATED) > sizes.sum() / 2:
        groups = replace(groups, pattern="lines")
        across = np.linalg.eigh((areas * offsets.T) @ offsets)[1][:, 0]
        parallel = np.average((offsets @ across) ** 2, weights=areas) ** 0.5 < np.median(widths)
        if parallel:
            groups = _along_one_axis(groups, middles @ across, float(np.median(widths)))
    if groups.systematic and given is None and gap > _ADJOINING:
        return Groups(alone, "spaced lines")
    if groups.number > 1 and (given is not None or _alike(groups.summed(areas))):
        return groups
    return Groups(alone, "unclear")


def _alike(sizes: FloatArray) -> bool:
    """Unlike, say, a colony that was counted in full among scattered plots."""
    effective = sizes.sum() ** 2 / (sizes @ sizes)
    return bool(effective > max(_LEAST_GROUPS - 0.5, _LEAST_EVENNESS * len(sizes)))


def _cut_to_size(labels: IntArray, centres: FloatArray) -> IntArray:
    """Blocks that were drawn side by side merge. This cuts them back to the size of a lone one."""
    sizes = np.bincount(labels)
    usual, cut = int(np.quantile(sizes, 0.5, method="lower")), labels.copy()
    if usual < 4:
        return labels
    for group in np.flatnonzero(sizes >= 2 * usual):
        members = np.flatnonzero(labels == group)
        for part in bisect(centres, np.ones(len(labels)), members, sizes[group] // usual)[1:]:
            cut[part] = cut.max() + 1
    return cut


def _along_one_axis(groups: Groups, positions: FloatArray, width: float) -> Groups:
    """Parallel lines in their order. The parts of one that a bay or an island cuts are joined."""
    order = positions.argsort()
    new_line = np.diff(positions[order], prepend=-np.inf) > (-1 if groups.given else width / 2)
    line = np.empty(len(order), dtype=np.intp)
    line[order] = new_line.cumsum() - 1
    gaps = np.diff(positions[order][new_line])
    even = len(gaps) > 1 and np.mean(np.abs(gaps / max(np.median(gaps), width) - 1) < 0.2) > 0.85
    return replace(groups, labels=line[groups.labels], systematic=bool(even))


def _as_rectangles(areas: FloatArray, perimeters: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The length and width of the rectangles with these areas and perimeters."""
    lengths = (perimeters + np.sqrt(np.maximum(perimeters**2 - 16 * areas, 0))) / 4
    return lengths, areas / lengths


def _share_touching(shapes: ShapeArray, widths: FloatArray, fraction: float) -> tuple[float, float]:
    """The share of the plots' sides that touch another plot, or 0 if chance would explain it.

    The mean gap at those sides comes with it, in widths. By chance, a point just outside a plot's
    side lies in another as often as any point does.
    """
    probed = np.linspace(0, len(shapes) - 1, min(len(shapes), _MOST_PROBED)).astype(np.intp)
    rectangles = shapely.oriented_envelope(shapes[probed])
    whole = shapely.get_num_coordinates(rectangles) == 5
    probed, corners = probed[whole], shapely.get_coordinates(rectangles[whole]).reshape(-1, 5, 2)
    middles = (corners[:, 1:] + corners[:, :-1]) / 2
    outward = middles - middles.mean(axis=1, keepdims=True)
    outward /= np.linalg.norm(outward, axis=2, keepdims=True)
    probes = middles + outward * _GAP * widths[probed, None, None]
    probe, other = shapely.STRtree(shapes).query(shapely.points(probes.reshape(-1, 2)), "within")
    if not len(probe):
        return 0.0, 0.0
    plot = probed[probe // 4]
    # A plot with its share of the gaps takes up more ground. On a full lattice, that is all of it.
    gap = np.mean(shapely.distance(shapes[plot], shapes[other]) / widths[plot])
    chance = fraction * (1 + gap) ** 2
    hit = np.isin(np.arange(4 * len(probed)), probe).reshape(-1, 2, 2)
    in_blocks, in_lines = hit.mean(), (hit[:, 0] & hit[:, 1]).any(axis=1).mean()
    beyond_chance = chance < 0.8 and any(
        share - expected > _BEYOND_CHANCE * (1 - expected)
        for share, expected in ((in_blocks, chance), (in_lines, 1 - (1 - chance**2) ** 2))
    )
    return float(in_blocks) if beyond_chance else 0.0, float(gap)


def _joined(shapes: ShapeArray, widths: FloatArray, centres: FloatArray) -> IntArray:
    """Plots that meet only at a corner are left apart, as two blocks that were drawn there are."""
    first, second = shapely.STRtree(shapes).query(shapes, "dwithin", distance=_GAP * widths)
    first, second = first[first != second], second[first != second]
    areas = shapely.area(shapes)
    apart = np.hypot(*(centres[first] - centres[second]).T)
    nearest = np.full(len(shapes), np.inf)
    np.minimum.at(nearest, first, apart)
    squares = areas[first] < 1.2 * widths[first] ** 2
    side_on = ~squares | (apart < 1.3 * np.maximum(nearest[first], np.sqrt(areas[first])))
    links = coo_array((side_on[side_on], (first[side_on], second[side_on])), (len(shapes),) * 2)
    return np.asarray(connected_components(links, directed=False)[1], dtype=np.intp)
