"""The published algorithm, written plainly: a statsmodels GLM inside SciPy's Nelder-Mead."""

import warnings

import numpy as np
import shapely
import statsmodels.api as sm
from scipy.cluster.vq import kmeans2
from scipy.optimize import minimize
from scipy.spatial.distance import cdist, pdist
from scipy.special import expit

from estimators.core.arrays import FloatArray, ShapeArray

_GRID_POINTS = 10_000
_R_STEPS = 25
"""Where R's glm gives up. Statsmodels would go on to 100, which would flatter the comparison."""


class PublishedAlgorithm:
    """The geometry is worked out once, as in wildtally, so that only the fits are compared."""

    def __init__(self, region: shapely.Geometry, footprints: ShapeArray) -> None:
        west, south, east, north = region.bounds
        step = np.sqrt(region.area / _GRID_POINTS)
        axes = np.arange(west + step / 2, east, step), np.arange(south + step / 2, north, step)
        grid = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
        sampled = shapely.union_all(footprints)
        self.grid = grid[shapely.contains_xy(region, *grid.T)]
        self.unsampled = self.grid[~shapely.contains_xy(sampled, *self.grid.T)]
        self.unsampled_area = region.difference(sampled).area
        self.centres = shapely.get_coordinates(shapely.centroid(footprints))
        self.offset = np.log(shapely.area(footprints))

    def estimate(self, counts: FloatArray, coarse: int, fine: int) -> tuple[float, float]:
        """The total and its uncorrected standard error."""
        rng = np.random.default_rng(1)
        hull = shapely.convex_hull(shapely.multipoints(self.centres[counts > 0]))
        in_hull = self.grid[shapely.contains_xy(hull, *self.grid.T)]
        knots = [
            kmeans2(points, number, minit="++", rng=rng)[0]
            for points, number in ((self.grid, coarse), (in_hull, fine))
        ]
        coarse_spacing, fine_spacing = (pdist(each).min() for each in knots)

        def design(points: FloatArray, position: FloatArray) -> FloatArray:
            fine_range = fine_spacing * (0.5 + 2.5 * expit(position[1]))
            coarse_range = fine_range + (3 * coarse_spacing - fine_range) * expit(position[0])
            bases = [
                np.exp(-((cdist(points, each) / reach) ** 2))
                for each, reach in zip(knots, (coarse_range, fine_range), strict=True)
            ]
            return np.column_stack([np.ones(len(points)), *bases])

        def glm(position: FloatArray) -> sm.GLM:
            terms = design(self.centres, position)
            return sm.GLM(counts, terms, sm.families.Poisson(), offset=self.offset).fit(
                maxiter=_R_STEPS
            )

        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            best = minimize(lambda position: -glm(position).llf, [0, 0], method="Nelder-Mead").x
            model = glm(best)
        terms = design(self.unsampled, best)
        gradient = np.exp(terms @ model.params) @ terms * self.unsampled_area / len(terms)
        variance = gradient[0] + gradient @ model.cov_params() @ gradient
        return float(counts.sum() + gradient[0]), float(np.sqrt(variance))
