"""Meshes and the SPDE, against geometry and the Matérn covariance."""

import numpy as np
import pyproj
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from estimators.fields.autoregression import Autoregression
from estimators.fields.spde import Spde, matern, on_the_sphere
from estimators.spatial.mesh import Mesh
from estimators.spatial.projection import transformed

SQUARE = shapely.box(0, 0, 10, 10)
MESH = Mesh.around(SQUARE, 0.7, 3)
corners = st.lists(st.tuples(*[st.integers(0, 100)] * 2), min_size=3, max_size=6, unique=True)


def covariances(prior, vertex):
    return prior.pattern.factor(prior.values).solve(np.eye(prior.pattern.size)[vertex])


def nearest(mesh, x, y):
    return np.hypot(*(mesh.vertices - [x, y]).T).argmin()


def test_the_fields_covariance_is_the_matern():
    mesh = Mesh.around(SQUARE, 0.2, 4)
    centre = nearest(mesh, 5, 5)
    found = covariances(Spde.on_mesh(mesh.vertices, mesh.triangles).precision(3, 1.5), centre)
    expected = 1.5**2 * matern(np.hypot(*(mesh.vertices - mesh.vertices[centre]).T), 3)
    assert np.abs(found - expected).max() < 0.04 * 1.5**2


def test_the_precisions_determinants_are_those_of_dense_matrices():
    mesh = Mesh.around(SQUARE, 2, 3)
    spde = Spde.on_mesh(mesh.vertices, mesh.triangles)
    space, years = spde.precision(4, 0.7), np.array([0.0, 1, 4, 6])
    both = Autoregression.over_years(spde.pattern, years).precision(space, 0.8)
    for prior in (space, both):
        assert prior.log_determinant == pytest.approx(np.linalg.slogdet(prior.matrix.toarray())[1])
    expected = np.kron(np.linalg.inv(space.matrix.toarray()), 0.8 ** np.abs(years[:, None] - years))
    np.testing.assert_allclose(np.linalg.inv(both.matrix.toarray()), expected, atol=1e-9)


def test_on_the_sphere_area_is_true_and_covariance_follows_great_circles():
    crs, ellipsoid = "+proj=laea +lat_0=20 +lon_0=175 +units=km", pyproj.Geod(ellps="WGS84")
    mesh = Mesh.around(shapely.Point(0, 0).buffer(4500), 170, 1000)
    degrees = transformed(mesh.vertices, crs, "EPSG:4326")
    spde = Spde.on_mesh(on_the_sphere(degrees), mesh.triangles)
    true = sum(abs(ellipsoid.polygon_area_perimeter(*degrees[t].T)[0]) for t in mesh.triangles)
    assert spde.mass.sum() == pytest.approx(true / 1e6, rel=1e-3)
    far = nearest(mesh, 3000, 0)
    apart = ellipsoid.inv(*degrees.T, *np.tile(degrees[far], (len(degrees), 1)).T)[2] / 1000
    assert np.abs(covariances(spde.precision(2000, 1), far) - matern(apart, 2000)).max() < 0.06


def test_the_field_does_not_reach_across_land():
    spit = shapely.box(4.5, -20, 5.5, 8)
    alike = []
    for land in (None, spit):
        mesh = Mesh.around(SQUARE.difference(spit), 0.4, 3, land)
        west, east = nearest(mesh, 4, 2), nearest(mesh, 6, 2)
        found = covariances(Spde.on_mesh(mesh.vertices, mesh.triangles).precision(5, 1), west)
        alike.append(found[east] / found[west])
        assert mesh.area_weights(SQUARE.difference(spit)).sum() == pytest.approx(92)
    assert alike[0] > 0.45
    assert alike[1] < 0.02


@given(corners)
def test_weights_integrate_a_linear_function_exactly(corners):
    points = np.array(corners) / 10
    line, hull = shapely.LineString(points), shapely.MultiPoint(points).convex_hull
    shares = MESH.line_weights(np.array([line, shapely.LineString([(0, 0), (10, 0)])]))
    np.testing.assert_allclose(shares.sum(axis=1), 1)
    if line.is_simple:
        np.testing.assert_allclose((shares @ MESH.vertices)[0], line.centroid.coords[0], atol=0.01)
    np.testing.assert_allclose(MESH.basis(points) @ MESH.vertices, points, atol=1e-8)
    if hull.area > 1e-9:
        weights = MESH.area_weights(hull)
        assert weights.sum() == pytest.approx(hull.area)
        np.testing.assert_allclose(weights @ MESH.vertices / hull.area, hull.centroid.coords[0])
