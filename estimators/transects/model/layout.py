"""The mesh, and how the lines and the region fall on it: all that does not depend on the sightings."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy import sparse

from estimators.core.arrays import FloatArray, ShapeArray
from estimators.core.errors import InputError
from estimators.fields.spde import Spde, on_the_sphere
from estimators.spatial.mesh import Mesh
from estimators.spatial.projection import LONGITUDE_LATITUDE, Plane, transformed

USUAL_NODES = 600
MOST_NODES = 40_000
_SPHERE_FROM_KM = 2000
_HEXAGON = 0.75**0.5
"""The area for each vertex of a mesh with edges of 1."""


@dataclass(frozen=True, eq=False)
class Layout:
    """The mesh is on the survey's plane. Other lengths and areas are in the reported unit."""

    mesh: Mesh
    spde: Spde
    on_sphere: bool
    domain: float
    """The region's length."""
    edge: float
    areas: FloatArray
    """The part of the region that falls to each vertex."""
    shares: sparse.csr_array
    """The share of each line or point that falls to each vertex."""

    @classmethod
    def for_region(
        cls,
        plane: Plane,
        region: shapely.Geometry,
        lines: ShapeArray,
        land: shapely.Geometry | None,
        edge: float,
        geometry: str | None,
    ) -> "Layout":
        """`edge` is in the plane's unit."""
        west, south, east, north = region.bounds
        length = max(east - west, north - south)
        shapely.prepare(region)
        beyond = shapely.union_all(lines[~shapely.contains(region, lines)]).simplify(edge / 4)
        inner = region if beyond.is_empty else region.union(beyond.buffer(edge / 4, quad_segs=1))
        if (nodes := (inner.area + inner.length * edge) / (_HEXAGON * edge**2)) > MOST_NODES:
            raise InputError(
                f"That mesh would have {nodes:,.0f} points, and the limit is {MOST_NODES:,}. Make "
                "`--mesh-size` larger, and check that no line lies far from the region."
            )
        mesh = Mesh.around(inner, edge, length / 6, land)
        if geometry == "sphere" and not plane.on_earth:
            raise InputError(
                "The sphere needs to know where the survey lies. Name its system with `--crs`."
            )
        large = plane.on_earth and length * plane.reported > _SPHERE_FROM_KM
        on_sphere = geometry == "sphere" or (geometry is None and large)
        places = mesh.vertices * plane.reported
        if on_sphere:
            places = on_the_sphere(transformed(mesh.vertices, plane.crs, LONGITUDE_LATITUDE))
            if not np.isfinite(places).all():
                raise InputError(
                    "The region and its margin wrap round the globe. Divide it into parts."
                )
        at_points = not shapely.get_dimensions(lines).any()
        shares = mesh.basis(middles(lines)) if at_points else mesh.line_weights(lines)
        return cls(
            mesh, Spde.on_mesh(places, mesh.triangles), on_sphere, length * plane.reported,
            edge * plane.reported, mesh.area_weights(region) * plane.reported**2, shares,
        )  # fmt: skip


def middles(lines: ShapeArray) -> FloatArray:
    """Of lines or points."""
    if not shapely.get_dimensions(lines).any():
        return shapely.get_coordinates(shapely.centroid(lines))
    return shapely.get_coordinates(shapely.line_interpolate_point(lines, 0.5, normalized=True))


def edge_for(region: shapely.Geometry, nodes: int) -> float:
    """The edge that puts this many vertices in the region. A long thin one counts its margin too."""
    by_area = np.sqrt(region.area / (_HEXAGON * nodes))
    return float(max(by_area, region.convex_hull.length / (2 * nodes)))


def nodes_for(region: shapely.Geometry, edge: float) -> int:
    return round(region.area / (_HEXAGON * edge**2))
