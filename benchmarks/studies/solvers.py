"""wildtally's Cholesky factor beside the sparse libraries that come as wheels.

QDLDL is timed if it is installed.
"""

from collections.abc import Callable
from functools import partial
from importlib.util import find_spec

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.linalg import splu
from scipy.spatial import Delaunay

from benchmarks.measure import seconds
from benchmarks.studies.markdown import print_heading, print_row
from estimators.fields.spde import Spde
from estimators.spatial.mesh import Mesh
from estimators.transects.model.layout import edge_for
from estimators.transects.studies.whales import coastal_sea


def compare(repeats: int = 9) -> None:
    for place, nodes in enumerate((600, 2500, 10_000)):
        mesh = Mesh.around(coastal_sea(), edge_for(coastal_sea(), nodes), 160)
        times = {name: 1000 * seconds(work, repeats) for name, work in _contenders(mesh).items()}
        if not place:
            print_heading("Vertices", *(f"{name}, ms" for name in times))
        print_row([f"{len(mesh.vertices):,}", *(f"{time:.1f}" for time in times.values())])


def _contenders(mesh: Mesh) -> dict[str, Callable[[], object]]:
    prior = Spde.on_mesh(mesh.vertices, mesh.triangles).precision(250, 1)
    pattern = prior.pattern
    matrix = sparse.csc_matrix((prior.values, (pattern.rows, pattern.columns)))
    symmetric = {"diag_pivot_thresh": 0, "options": {"SymmetricMode": True}}
    work: dict[str, Callable[[], object]] = {
        "Qhull mesh": partial(Delaunay, mesh.vertices),
        "GEOS mesh": partial(shapely.delaunay_triangles, shapely.multipoints(mesh.vertices)),
        "wildtally, ordering reused": partial(pattern.factor, prior.values, np.zeros(pattern.size)),
        "SuperLU": partial(splu, matrix, "MMD_AT_PLUS_A", **symmetric),
    }
    if find_spec("qdldl"):
        import qdldl

        work["QDLDL, ordering reused"] = partial(qdldl.Solver(matrix).update, matrix)
    return work
