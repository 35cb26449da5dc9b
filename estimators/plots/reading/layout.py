"""Where the plots lie in the region: all the geometry that does not depend on the counts."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree

from estimators.core.arrays import BoolArray, FloatArray, IntArray, ShapeArray
from estimators.spatial.effort import relative_effort
from estimators.spatial.expansions import unsampled_per_area
from estimators.spatial.groups import Groups, find_groups
from estimators.spatial.kmeans import spread_points
from estimators.spatial.neighbours import Neighbours
from estimators.spatial.pieces import Pieces
from estimators.spatial.quadrature import Domain, Quadrature, clipped, polygon_parts

QUADRATURE_CELLS = 4000
_PIECES_ACROSS = 20
"""A plot is integrated over if it is longer than about this part of the region's width."""
_SLIGHT_OVERLAP = 0.02
_SLIVER = 1e-5
"""Shares of an area below this come from rounding in the coordinates."""


@dataclass(frozen=True, eq=False)
class Ground:
    """A part of the region, and what the plots saw of it."""

    area: float
    unsampled: Domain
    inside: FloatArray
    """For each plot, the share of its footprint that lies in this part."""
    side: float
    """The side of a quadrature cell."""

    @cached_property
    def quadrature(self) -> Quadrature:
        cells = self.unsampled.quadrature(self.side)
        if cells.weights.sum() < _SLIVER * self.area:
            return Quadrature(cells.nodes[:0], cells.weights[:0])
        return cells

    @property
    def unsampled_area(self) -> float:
        return float(self.quadrature.weights.sum())


@dataclass(frozen=True, eq=False)
class Layout:
    """Plots in a region, on a plane. Every replicate of a simulation shares one."""

    region: shapely.Geometry
    footprints: ShapeArray
    """The ground that each count covers."""
    overlap: str = "auto"
    given_groups: IntArray | None = None
    """The line or block in which each plot was drawn, if the user said."""
    _coarse_knots: dict[int, FloatArray] = field(default_factory=dict, repr=False)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        # The caches stay behind: another thread may be filling them.
        return Layout, (self.region, self.footprints, self.overlap, self.given_groups)

    @cached_property
    def centres(self) -> FloatArray:
        return np.asarray(shapely.get_coordinates(shapely.centroid(self.footprints)))

    @cached_property
    def areas(self) -> FloatArray:
        return np.asarray(shapely.area(self.footprints))

    @cached_property
    def tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.footprints)

    @cached_property
    def centre_tree(self) -> KDTree:
        return KDTree(self.centres)

    @cached_property
    def whole(self) -> Ground:
        return self.ground_in(self.region, QUADRATURE_CELLS)

    @property
    def sampled_fraction(self) -> float:
        return 1 - self.whole.unsampled_area / self.whole.area

    @property
    def overlap_fraction(self) -> float:
        """The share of the summed plot areas that repeats ground already covered."""
        return float(1 - self._allotted_share @ self.areas / self.areas.sum())

    @cached_property
    def repeated(self) -> BoolArray:
        """The plots that have the very place of another, as when a row was entered twice."""
        gap = self.centre_tree.query(self.centres, k=[2])[0][:, 0]
        return np.asarray(gap < 0.01 * np.sqrt(self.areas))

    @cached_property
    def counted_twice(self) -> bool:
        """Whether an animal in an overlap is taken to be in the count of each plot there."""
        if self.overlap == "auto":
            return self.overlap_fraction > _SLIGHT_OVERLAP
        return self.overlap == "twice"

    @cached_property
    def weights(self) -> FloatArray:
        """Each count's weight, such that ground covered twice is used once."""
        return self._allotted_share if self.counted_twice else np.ones(len(self.footprints))

    @cached_property
    def exposure(self) -> FloatArray:
        """The area whose animals each count holds."""
        return self.areas * self._allotted_share if self.overlap == "once" else self.areas

    @cached_property
    def nearest_plot(self) -> tuple[FloatArray, IntArray]:
        """For each node of the unsampled area: how far its nearest plot is, and which that is."""
        tree = KDTree(self.pieces.nodes) if self.pieces.cuts_plots else self.centre_tree
        distance, piece = tree.query(self.whole.quadrature.nodes)
        return np.asarray(distance), self.pieces.plot[piece]

    @cached_property
    def stands_for(self) -> FloatArray:
        """The unsampled area nearest to each plot, in multiples of the plot's own."""
        area = np.bincount(self.nearest_plot[1], self.whole.quadrature.weights, len(self.areas))
        return area / self.exposure

    @cached_property
    def neighbours(self) -> Neighbours:
        return Neighbours.from_centres(self.centre_tree, float(np.sqrt(self.areas.mean())))

    @cached_property
    def groups(self) -> Groups:
        return find_groups(self.footprints, self.sampled_fraction, self.given_groups)

    @cached_property
    def pieces(self) -> Pieces:
        return Pieces.of_plots(
            self.footprints, self.centres, np.sqrt(self.whole.area) / _PIECES_ACROSS
        )

    @cached_property
    def expansions(self) -> FloatArray:
        """The unsampled area that each plot stands for under uneven effort, in multiples of its own."""
        areas, pieces = self.weights * self.exposure, self.pieces
        sizes = self.groups.summed(areas)
        region = Domain.from_polygons(self.region).quadrature(2 * self.whole.side)
        sampled = Quadrature(pieces.nodes, areas[pieces.plot] * pieces.shares)
        effort = relative_effort(sampled, float(sizes @ sizes / sizes.sum()), region)
        unsampled = self.whole.unsampled_area
        left = unsampled_per_area(pieces.averaged(1 / effort), areas * self.whole.inside, unsampled)
        # The whole of a count is expanded, even if its plot lies partly outside.
        return np.asarray(left * unsampled / (left @ areas)) if unsampled else left

    def coarse_knots(self, number: int) -> FloatArray:
        if number not in self._coarse_knots:
            self._coarse_knots[number] = spread_points(self.region, number)
        return self._coarse_knots[number]

    def ground_in(self, part: shapely.Geometry, cells: int) -> Ground:
        """What the plots saw of `part`, which lies in the region."""
        inside = shapely.area(clipped(self.footprints, part)) / self.areas
        inside[inside > 1 - _SLIVER] = 1.0
        domain = Domain.from_polygons(part)
        unsampled = domain.without(Domain.from_polygons(clipped(self._sampled, part)))
        return Ground(domain.gross_area, unsampled, inside, domain.cell_side(cells))

    def seen(self, counts: FloatArray, ground: Ground) -> tuple[float, float]:
        """The animals seen on some ground, each counted once, and the variance of that number.

        A count is shared out by area where its plot lies partly elsewhere or under another plot.
        """
        weights, inside = self.weights, ground.inside
        edge_variance = weights * inside * (1 - inside)
        # This is exact for two plots that overlap each other.
        overlap_variance = inside * (1 - weights) * np.maximum(2 * weights - 1, 0)
        variance = weights * (edge_variance + overlap_variance)
        return float(counts @ (weights * inside)), float(counts @ variance)

    def count(self, animals: FloatArray) -> FloatArray:
        """The counts that these plots would give of animals at these places."""
        animal, plot = self.tree.query(shapely.points(animals), predicate="intersects")
        if not self.counted_twice:
            plot = plot[np.unique(animal, return_index=True)[1]]
        return np.bincount(plot, minlength=len(self.footprints)).astype(float)

    @cached_property
    def _overlapping(self) -> IntArray:
        """The plots that share ground with another, and not just a border."""
        first, second = self.tree.query(self.footprints, predicate="intersects")
        first, second = first[first < second], second[first < second]
        shared = shapely.area(shapely.intersection(self.footprints[first], self.footprints[second]))
        real = shared > 1e-9 * np.minimum(self.areas[first], self.areas[second])
        return np.union1d(first[real], second[real])

    @cached_property
    def _overlap_pieces(self) -> tuple[ShapeArray, IntArray, IntArray]:
        """The pieces into which overlapping plots cut each other, and each piece-plot pair."""
        borders = shapely.boundary(self.footprints[self._overlapping])
        pieces = polygon_parts(shapely.polygonize([shapely.disjoint_subset_union_all(borders)]))
        piece, plot = self.tree.query(shapely.point_on_surface(pieces), predicate="within")
        among = np.isin(plot, self._overlapping)
        return pieces, piece[among], plot[among]

    @cached_property
    def _allotted_share(self) -> FloatArray:
        """Each plot's share of its own area, when ground under m plots gives each 1/m."""
        share = np.ones(len(self.footprints))
        if len(self._overlapping):
            pieces, piece, plot = self._overlap_pieces
            piece_areas = shapely.area(pieces)[piece] / np.bincount(piece)[piece]
            allotted = np.bincount(plot, piece_areas, len(share))
            share[self._overlapping] = (allotted / self.areas)[self._overlapping]
        return share

    @cached_property
    def _sampled(self) -> ShapeArray:
        """Polygons that cover the sampled ground once."""
        if not len(self._overlapping):
            return self.footprints
        pieces, piece, _ = self._overlap_pieces
        alone = np.delete(self.footprints, self._overlapping)
        return np.concatenate([alone, pieces[np.unique(piece)]])
