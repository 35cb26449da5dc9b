"""The internals of a `Fit`."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from estimators.contract.habitat import SMALL_MAP
from estimators.core.arrays import BoolArray, FloatArray
from estimators.core.cache import Cache
from estimators.core.corrections import Corrections
from estimators.core.errors import InputError
from estimators.core.total import WINSORISED_AT
from estimators.covariates.terms import TermDesign
from estimators.spatial.surface import Pixels, pixels_over
from estimators.transects.model.detection import Selection
from estimators.transects.model.mapping import Mapping, why_unmapped
from estimators.transects.model.sample import Model
from estimators.transects.model.window import Window
from estimators.transects.reading.data import SurveyData

_NORMAL_IQR = 1.349


@dataclass(frozen=True, eq=False)
class Fitted:
    data: SurveyData
    model: Model
    mapping: Mapping | None
    scaling: TermDesign | None
    """Of the detection covariates."""
    kept: BoolArray
    """The sightings that make the total: within the truncation, and in trials seen by the first observer."""
    window: Window
    selection: Selection
    settings: dict[str, Any]
    """The arguments of `fit`, as they were given."""
    cache: Cache = field(default_factory=Cache)

    def mapped(self) -> Mapping:
        if self.mapping is None:
            raise InputError(
                f"{why_unmapped(self.data)} Set `--method` to conventional to do without it."
            )
        return self.mapping

    def at_vertices(self, year: int, corrections: Corrections) -> pd.DataFrame:
        """The posterior at the mesh's vertices."""
        table = self.cache.get(year, None, lambda: self._summaries(year))
        density, sd = corrections.applied(table["density"], table["sd"])
        rwpci = np.hypot(table["rwpci"], _NORMAL_IQR * corrections.cv)
        return table.assign(density=density, sd=sd, rwpci=rwpci)

    def typical_density(self) -> FloatArray:
        """By year and vertex: the geometric mean of the draws, which is quick and all but their median."""
        model, posterior = self.model, self.model.posterior
        process, vertices = posterior.process, np.arange(len(self.mapped().layout.areas))
        years, field = range(len(self.data.years)), posterior.field.mean(axis=1)
        logs = process.design @ posterior.coefficients.mean(axis=1)
        logs += [field[process.node(vertices, year)] for year in years]
        logs += [[np.log(model.multiplier(posterior, year)).mean()] for year in years]
        if sizes := model.size_field:
            logs += sizes.typical()
        return np.exp(logs)

    def pixels(self, across: int, crs: Any) -> tuple[Pixels, sparse.csr_array]:
        """A grid over the region, and the weights that carry the vertices' values to it."""
        data, mesh = self.data, self.mapped().layout.mesh

        def laid() -> tuple[Pixels, sparse.csr_array]:
            grid = pixels_over(data.region, data.plane, across, crs)
            return grid, mesh.basis(grid.points)

        # The small maps and the large one are drawn in turn, and must not displace each other.
        return data.cache.get(("pixels", across > SMALL_MAP), (mesh, across, str(crs)), laid)

    def _summaries(self, year: int) -> pd.DataFrame:
        posterior, parts = self.model.posterior, []
        everything = np.arange(len(self.mapped().layout.areas))
        sizes, size = self.model.size_field, self.model.multiplier(posterior, year)
        # One size for all places is left out of their errors, unless detection ties it to density.
        size = size[::3] if posterior.marks is not None else size.mean()
        for vertices in np.array_split(everything, 1 + len(everything) // 1000):
            # Every third draw is enough for a map.
            field = posterior.field_at(vertices, year)[:, ::3]
            logs = posterior.log_density(vertices, year)[:, ::3]
            if sizes:
                logs += sizes.log_mean(vertices, year)[:, ::3]
            ordered = np.sort(size * np.exp(logs.clip(-60, 60)))
            ranks = (np.array([0.25, 0.5, 0.75, WINSORISED_AT]) * ordered.shape[1]).astype(int)
            low, median, high, cap = ordered[:, ranks].T
            sd = np.minimum(ordered, cap[:, None]).std(axis=1)
            parts.append(
                [median, sd, (high - low) / median, np.median(field, axis=1), field.std(axis=1)]
            )
        table = pd.DataFrame(
            np.hstack(parts).T, columns=["density", "sd", "rwpci", "field", "field_sd"]
        )
        if sizes:
            means = np.exp(sizes.log_mean(everything, year)[:, ::3])
            table = table.assign(mean_size=np.median(means, axis=1), mean_size_sd=means.std(axis=1))
        return table
