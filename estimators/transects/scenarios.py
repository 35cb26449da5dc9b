"""The named scenarios of `wildtally simulate`, and the one that mimics a user's own survey."""

from dataclasses import dataclass, replace
from typing import cast

import numpy as np
from numpy.random import Generator
from scipy import sparse

from estimators.arrays import FloatArray
from estimators.errors import InputError, listing
from estimators.simulation.scenario import Scenario
from estimators.transects import options
from estimators.transects.process import Process
from estimators.transects.replicate import Sea, TransectScenario, estimated_as
from estimators.transects.result import Fit
from estimators.transects.simulated import simulate, sparse_year
from estimators.transects.stretches import Stretches


def scenario(
    name: str,
    mesh_nodes: int | None = None,
    prior: str = options.PRIOR.default,
    detection: str = options.DETECTION.default,
) -> Scenario:
    """A scenario for `simulation.run`. Its target is the groups expected in the last year."""
    known = options.KIND.scenarios
    if name not in known:
        raise InputError(
            f"There is no scenario {name!r}. For transects there are {listing(known)}."
        )
    model = {"truncation": 6, "mesh_nodes": mesh_nodes, "prior": prior, "detection": detection}
    if name == "transects-whales":
        found = simulate().scenario({**options.KIND.example_model, **model})
    else:
        found = sparse_year().scenario({**model, "detection_covariates": "beaufort"})
    return replace(cast(TransectScenario, found), description=known[name], also_as_srs=True)


def scenario_like(fit: Fit) -> Scenario:
    """Populations like the fitted one, searched on the same lines: a check of your own survey.

    The scenario's `description` says what it assumes.
    """
    data, model = fit.survey._data, fit._model
    effort, curve, parameters = model.effort, model.distances.curve, model.detection.parameters
    unseen = " It cannot reveal groups missed on the line, or errors in the distances."
    if fit._mapping and data.lines:
        posterior, process = model.posterior, model.posterior.process
        medians = [
            float(np.median(posterior.lattice.spread(axis))) for axis in range(len(process.axes))
        ]
        totals = np.array(
            [
                np.median(model.total(year) / model.mean_size(year))
                for year in range(len(data.years))
            ]
        )
        trend = process.design @ posterior.coefficients.mean(axis=1)
        stretches = Stretches.of(data.lines.shapes, effort.length, process.layout.mesh.edge / 3)
        sea = Sea(
            _NewField(process, medians, trend, totals), process.layout.areas, stretches,
            process.layout.mesh.basis(stretches.ends.mean(axis=1)), effort.year, model.truncation,
            curve, parameters, process.conditions, posterior.dispersion,
        )  # fmt: skip
        about = (
            "The check draws new fields with the fitted range, spread and covariates, "
            "and counts groups in the last year."
        )
        return estimated_as(fit, sea, about + unseen)

    if fit._scaling:
        raise InputError(
            "Detection covariates that are known only at the sightings cannot be simulated."
        )
    table = fit.residuals()
    rates = (table["fitted"] / table["effort"]).to_numpy() / (
        2 * model.truncation * model.detection.mean_chance[0]
    )
    counts, fitted = (np.bincount(effort.transect, table[name]) for name in ("count", "fitted"))
    excess = max(float((((counts - fitted) ** 2).sum() - fitted.sum()) / (fitted @ fitted)), 1e-6)
    years = range(len(data.years))
    truths = np.array([replace(model, sizes=None).conventional(year).total for year in years])
    lines = len(rates)
    sea = Sea(
        _PatchyLines(rates, effort.transect, excess, truths), np.r_[np.zeros(lines), 1],
        Stretches.whole(effort.length), sparse.eye_array(lines, lines + 1, format="csr"), effort.year,
        model.truncation, curve, parameters, np.zeros(lines, dtype=np.intp),
    )  # fmt: skip
    return estimated_as(
        fit, sea, "The check lets density vary between transects as much as the counts do." + unseen
    )


@dataclass(frozen=True, eq=False)
class _NewField:
    process: Process
    hyperparameters: list[float]
    trend: FloatArray
    totals: FloatArray

    def __call__(self, rng: Generator) -> FloatArray:
        prior = self.process.prior(self.hyperparameters)
        field = prior.factor().coloured(rng.standard_normal((prior.pattern.size, 1)))
        density = np.exp(self.trend + field.reshape(self.trend.shape[1], -1).T)
        return density * (self.totals / (density @ self.process.layout.areas))[:, None]


@dataclass(frozen=True, eq=False)
class _PatchyLines:
    """A density for each line, and then one node that holds the year's whole total."""

    rates: FloatArray
    transect: np.ndarray
    excess: float
    totals: FloatArray

    def __call__(self, rng: Generator) -> FloatArray:
        patches = rng.gamma(1 / self.excess, self.excess, self.transect.max() + 1)[self.transect]
        return np.column_stack([np.tile(self.rates * patches, (len(self.totals), 1)), self.totals])
