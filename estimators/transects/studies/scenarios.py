"""The named scenarios of `wildtally simulate`, and the one that mimics a user's own survey."""

from dataclasses import dataclass, replace
from typing import cast

import numpy as np
from numpy.random import Generator
from scipy import sparse

from estimators.core.arrays import FloatArray
from estimators.core.docstrings import described, documented
from estimators.core.errors import InputError
from estimators.detection.samplers import strip_area
from estimators.simulation.options import require_scenario
from estimators.simulation.scenario import Scenario
from estimators.transects.model.process import Process
from estimators.transects.model.stretches import Stretches
from estimators.transects.result import Fit
from estimators.transects.studies import options
from estimators.transects.studies.replicate import (
    SearchedPopulation,
    TransectScenario,
    estimated_as,
)
from estimators.transects.studies.simulated import simulate, sparse_year


@documented(*options.SCENARIO_OPTIONS, name=described(options.SCENARIOS))
def scenario(
    name: str,
    mesh_nodes: int | None = None,
    prior: str = options.PRIOR.default,
    detection: str = options.DETECTION.default,
) -> Scenario:
    """A scenario for `simulation.run`. Its target is the groups expected in the last year.

    Returns
    -------
    The scenario, with its `description` and `methods`.

    Examples
    --------
    >>> from estimators import transects
    >>> transects.scenario("transects-sparse").methods[-1].name
    'srs'
    """
    require_scenario(name, options.SCENARIOS)
    model = {"truncation": 6, "mesh_nodes": mesh_nodes, "prior": prior, "detection": detection}
    if name == "transects-whales":
        found = simulate().scenario({**options.EXAMPLE_MODEL, **model})
    else:
        found = sparse_year().scenario({**model, "detection_covariates": "beaufort"})
    return replace(
        cast(TransectScenario, found), description=options.SCENARIOS[name], also_as_srs=True
    )


@documented(fit="The fit to imitate.")
def scenario_like(fit: Fit) -> Scenario:
    """Populations like the fitted one, searched on the same lines: a check of your own survey.

    Returns
    -------
    A scenario for `simulation.run`. Its `description` says what it assumes.

    Examples
    --------
    >>> from estimators import transects
    >>> transects.scenario_like(transects.fit(transects.example(), "6km", mesh_nodes=40)).description[:9]
    'The check'
    """
    data, model = fit.survey._data, fit._fitted.model
    effort, years = model.effort, range(len(data.years))
    function, parameters = model.distances.detection_function, model.detection.parameters
    caveat = " It cannot reveal groups missed on the line, or errors in the distances."
    if fit._fitted.mapping and data.lines:
        posterior, process = model.posterior, model.posterior.process
        medians = [posterior.lattice.median(axis) for axis in range(len(process.axes))]
        totals = np.array([np.median(model.draws(year) / model.mean_size(year)) for year in years])
        trend = process.design @ posterior.coefficients.mean(axis=1)
        stretches = Stretches.along(data.lines.shapes, effort.length, process.layout.mesh.edge / 3)
        searched = SearchedPopulation(
            _NewField(process, medians, trend, totals), process.layout.areas, stretches,
            process.layout.mesh.basis(stretches.ends.mean(axis=1)), effort.year, model.truncation,
            function, parameters, process.line_classes, posterior.dispersion,
        )  # fmt: skip
        about = (
            "The check draws new fields with the fitted range, spread and covariates, "
            "and counts groups in the last year."
        )
        return estimated_as(fit, searched, about + caveat)

    if fit._fitted.scaling:
        raise InputError(
            "Detection covariates that are known only at the sightings cannot be simulated."
        )
    table = fit.residuals()
    rates = (table["fitted"] / table["effort"]).to_numpy() / (
        strip_area(model.truncation, 1) * model.detection.mean_probability[0]
    )
    counts, fitted = (np.bincount(effort.transect, table[name]) for name in ("count", "fitted"))
    excess = max(float((((counts - fitted) ** 2).sum() - fitted.sum()) / (fitted @ fitted)), 1e-6)
    truths = np.array([replace(model, sizes=None).conventional(year).estimate for year in years])
    lines = len(rates)
    searched = SearchedPopulation(
        _PatchyLines(rates, effort.transect, excess, truths), np.r_[np.zeros(lines), 1],
        Stretches.whole(effort.length), sparse.eye_array(lines, lines + 1, format="csr"), effort.year,
        model.truncation, function, parameters, np.zeros(lines, dtype=np.intp),
    )  # fmt: skip
    about = "The check lets density vary between transects as much as the counts do."
    return estimated_as(fit, searched, about + caveat)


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
