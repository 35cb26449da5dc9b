"""The blocks or lines in which each stratum's sites were flown."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree

from estimators.core.arrays import BoolArray, FloatArray, IntArray, ShapeArray
from estimators.grid.reading.flown import is_none
from estimators.io.columns import read_labels
from estimators.io.table import Table
from estimators.spatial.cells import spacing
from estimators.spatial.groups import Groups, find_groups

_MOST_PROBED = 500
_FEW_PATCHES = 2.5
_SPANNING = 1 / 3
"""Where more of the flown sites lie in groups that cross strata, they were drawn without strata."""
_CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) / 2


@dataclass(frozen=True, eq=False)
class FlownGroups:
    """The blocks or lines of one stratum."""

    labels: IntArray
    """Each flown site's group, counted from 0."""
    ids: IntArray
    """Each group's number in the whole frame. One that crosses strata has the same in each."""
    noun: str
    systematic: bool
    """Whether they are parallel and evenly spaced lines."""


def read_groups(
    table: Table, group: str | None, flown: BoolArray, strata: NDArray[np.object_]
) -> tuple[str | None, IntArray | None]:
    """The column, and each site's group. Without labels, the groups are still to be found."""
    if group is None:
        return None, None
    if is_none(table, group):
        return None, np.arange(len(flown))
    column = table.column(group, "--group")
    labels = read_labels(table, column)
    if (missing := flown & (labels == "")).any():
        raise table.error(
            f"the group in {column!r} is missing in {table.rows(missing)}. Fill it in. A site that "
            "was drawn on its own needs a label of its own."
        )
    for name in sorted(set(strata[~flown])):
        if len(own := labels[flown & (strata == name)]) > 1 and len(set(own)) == 1:
            raise table.error(
                f"all flown sites{f' of stratum {name}' if name else ''} are in one group of "
                f"{column!r}, so the error of the total cannot be estimated. `--group` names the "
                "block or line that each site was drawn in, and a stratum needs two or more."
            )
    return column, np.unique(labels, return_inverse=True)[1]


def flown_groups(
    cells: Callable[[BoolArray], ShapeArray], strata: list[BoolArray], flown: BoolArray,
    given: IntArray | None = None,
) -> list[FlownGroups | None]:  # fmt: skip
    """For each stratum; None where sites were drawn one by one. `cells` gives some sites' polygons.

    Each stratum is searched on its own, since in one that is flown heavily most sites touch by chance.
    """
    samples = [sites & flown & (sites & ~flown).any() for sites in strata]
    sampled, sizes = np.any(samples, axis=0), np.sum(samples, axis=1)
    if sizes.max() < 2 or (given is not None and len(set(given[sampled])) == sampled.sum()):
        return [None] * len(strata)
    shapes, fractions = np.empty(len(flown), dtype=object), sizes / np.sum(strata, axis=1)
    shapes[sampled], ids = cells(sampled), np.arange(len(flown))

    if given is None and np.count_nonzero(sizes) > 1:
        chance = float(sizes @ fractions / sizes.sum())
        overall = find_groups(shapes[sampled], chance)
        if overall.joins_plots:
            parts = np.array([overall.summed(1.0 * sample[sampled]) for sample in samples])
            if parts[:, np.count_nonzero(parts, axis=0) > 1].sum() > _SPANNING * sizes.sum():
                ids[sampled] = overall.labels
                return [_of_stratum(ids[sample], overall) for sample in samples]

    found: list[FlownGroups | None] = []
    for sample, fraction in zip(samples, fractions, strict=True):
        if sample.sum() < 2:
            found.append(None)
            continue
        groups = find_groups(shapes[sample], fraction, None if given is None else given[sample])
        own = ids[sample][groups.labels] if given is None else given[sample]
        found.append(_of_stratum(own, groups) if groups.joins_plots else None)
    return found


def is_clumped(
    cells: Callable[[BoolArray], ShapeArray], sites: BoolArray, flown: BoolArray
) -> bool:
    """Whether a stratum's flown sites touch beyond chance, and lie in too few patches to compare."""
    if not 1 < (sample := sites & flown).sum() < sites.sum():
        return False
    shapes = cells(sample)
    if find_groups(shapes, float(flown[sites].mean())).pattern != "unclear":
        return False
    grown = shapely.buffer(shapes, np.sqrt(shapely.area(shapes)) / 20, join_style="mitre")
    patches = shapely.area(shapely.get_parts(shapely.union_all(grown)))
    return bool(patches.sum() ** 2 / (patches @ patches) < _FEW_PATCHES)


def _of_stratum(of_sites: IntArray, groups: Groups) -> FlownGroups | None:
    ids, labels = np.unique(of_sites, return_inverse=True)
    return FlownGroups(labels, ids, groups.noun, groups.systematic) if len(ids) > 1 else None


def lattice_cells(frame: FloatArray, chosen: BoolArray) -> ShapeArray:
    """Cells around some points of a lattice, which may be oblong, turned or hexagonal."""
    return np.asarray(shapely.polygons(frame[chosen, None] + _CORNERS @ _steps(frame)))


def _steps(points: FloatArray) -> FloatArray:
    """From a typical site to the nearest one, and to the nearest in another direction."""
    some = points[:: 1 + len(points) // _MOST_PROBED]
    near = KDTree(points, balanced_tree=False).query(some, [*range(1, min(12, len(points)) + 1)])[1]
    steps = points[near[:, 1:]] - some[:, None]
    x, y = np.moveaxis(steps, -1, 0)
    across = np.abs(x[:, :1] * y - y[:, :1] * x) > 0.3 * (x[:, :1] ** 2 + y[:, :1] ** 2)
    if not len(sites := np.flatnonzero(across.any(axis=1))):
        return spacing(points) * np.eye(2)
    pairs = np.stack([steps[sites, 0], steps[sites, across[sites].argmax(axis=1)]], axis=1)
    sizes = np.column_stack([np.linalg.norm(pairs, axis=2), np.abs(np.linalg.det(pairs)) ** 0.5])
    return np.asarray(pairs[np.abs(sizes - np.median(sizes, axis=0)).sum(axis=1).argmin()])
