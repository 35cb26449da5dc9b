"""The scenario that imitates a user's own survey."""

from dataclasses import dataclass, replace

import numpy as np
import shapely
from numpy.random import Generator
from scipy import sparse

from estimators.core.arrays import FloatArray
from estimators.core.docstrings import documented
from estimators.core.errors import InputError, listing
from estimators.core.formatting import number
from estimators.covariates.terms import columns_of, parse_terms
from estimators.detection.distance_fit import DetectionFit
from estimators.simulation.scenario import Scenario
from estimators.transects.model.fitted import Fitted
from estimators.transects.model.process import Process
from estimators.transects.model.stretches import Stretches
from estimators.transects.result import Fit
from estimators.transects.studies.marks import ResampledMarks, detection_covariates
from estimators.transects.studies.observers import OneObserver, TwoObservers
from estimators.transects.studies.overdispersion import Overdispersion, trend_in_order
from estimators.transects.studies.replicate import estimated_as
from estimators.transects.studies.searching import SearchedPopulation

_FIELDS_TO_MEASURE = 50


@documented(fit="The fit to imitate.")
def scenario_like(fit: Fit) -> Scenario:
    """Populations like the fitted one, searched with the same effort: a check of your own survey.

    Each simulated survey is fitted with the same settings.

    Returns
    -------
    A scenario for `simulation.run`. Its `description` says what it assumes.

    Examples
    --------
    >>> from estimators import transects
    >>> transects.scenario_like(transects.fit(transects.example(), "6km", mesh_nodes=40)).description[:9]
    'The check'
    """
    fitted = fit._fitted
    searched = _on_new_fields(fitted) if fitted.mapping else _in_strata(fitted)
    return estimated_as(fit, searched, " ".join(_assumptions(fitted, searched)))


def _in_strata(fitted: Fitted) -> SearchedPopulation:
    """Each stratum is one node."""
    model, effort = replace(fitted.model, sizes=None), fitted.model.effort
    strata, lines = len(effort.areas), len(effort.length)
    groups = [
        [model.conventional(year, [stratum]).estimate for stratum in range(strata)]
        for year in range(len(fitted.data.years))
    ]
    cell = effort.year * strata + effort.stratum
    trend = trend_in_order(model, cell) if model.encounter_variance == "O2" else np.ones(lines)
    uneven = Overdispersion.of(model, trend, cell)
    density, areas = groups / np.where(effort.areas > 0, effort.areas, 1), effort.areas
    if not effort.has_area:
        # The mean density weights the strata by the ground that was covered in that year.
        last = effort.covered(model.truncation) * (effort.year == effort.year.max())
        areas = np.bincount(effort.stratum, last, strata) / last.sum() * areas.sum()
    return SearchedPopulation(
        _Steady(density), np.diag(areas), Stretches.whole(effort.length),
        sparse.csr_array((trend, (np.arange(lines), effort.stratum)), (lines, strata)),
        effort, model.truncation, _observers(fitted), _marks(fitted, by_stratum=True),
        patchiness=uneven.patchiness, repeats=uneven.repeats,
    )  # fmt: skip


def _on_new_fields(fitted: Fitted) -> SearchedPopulation:
    model, effort, lines = fitted.model, fitted.model.effort, fitted.data.lines
    assert lines is not None
    posterior, process = model.posterior, model.posterior.process
    mesh, areas, marks = process.layout.mesh, process.layout.areas, _marks(fitted, by_stratum=False)
    animals = np.array([np.median(model.draws(year)) for year in range(len(process.years))])
    lattice = posterior.lattice
    fields = _NewField(
        process, [lattice.median(axis) for axis in range(len(process.axes))] if lattice else [],
        process.design @ posterior.coefficients.mean(axis=1), animals / marks.mean_sizes[:, 0],
    )  # fmt: skip
    if effort.points:
        places = shapely.get_coordinates(shapely.centroid(lines.shapes))
        stretches = replace(Stretches.whole(effort.length), ends=np.stack([places, places], axis=1))
    else:
        stretches = Stretches.along(lines.shapes, effort.length, mesh.edge / 3)
    searched = SearchedPopulation(
        fields, areas, stretches, mesh.basis(stretches.ends.mean(axis=1)), effort, model.truncation,
        _observers(fitted), marks,
    )  # fmt: skip
    if not effort.points:
        detection = 1 / np.mean(1 / _probabilities(fitted))
        return replace(searched, clumping=(posterior.dispersion - 1) / detection)

    # The points differ as much as the real ones do. What the new fields leave of that is their own.
    def at_points(density: FloatArray) -> FloatArray:
        return (searched.at_stretches @ density.T)[np.arange(len(effort.year)), effort.year]

    trend, rng = at_points(np.exp(fields.trend)), np.random.default_rng(0)
    uneven = Overdispersion.of(model, trend, effort.year)
    factors = np.array([at_points(fields(rng)) / trend for _ in range(_FIELDS_TO_MEASURE)])
    in_year = effort.year[:, None] == np.unique(effort.year)
    factors /= (factors @ in_year / in_year.sum(axis=0)) @ in_year.T
    patchiness = max((1 + uneven.patchiness) / np.mean(factors**2) - 1, 0)
    return replace(searched, patchiness=patchiness, repeats=uneven.repeats)


def _marks(fitted: Fitted, by_stratum: bool) -> ResampledMarks:
    strata = len(fitted.model.effort.areas) if by_stratum else 1
    return ResampledMarks.like(fitted, strata, _probabilities(fitted))


def _probabilities(fitted: Fitted) -> FloatArray:
    detection = fitted.model.overall_detection
    return detection.probabilities(detection.parameters)


def _observers(fitted: Fitted) -> OneObserver | TwoObservers:
    detection, data = fitted.model.overall_detection, fitted.data
    if isinstance(detection, DetectionFit):
        return OneObserver(detection.distances.detection_function, detection.parameters)
    of_lines = {*detection_covariates(fitted)[0]} | {
        name
        for name in columns_of(parse_terms(fitted.settings["recapture_covariates"]))
        if data.line_table.matching([name]) and not data.sightings.table.matching([name])
    }
    if of_lines:
        raise InputError(
            "This survey cannot be checked: two observers are simulated with the covariates of the "
            f"sightings, and not with those of the lines, such as {listing(sorted(of_lines))}."
        )
    return TwoObservers(detection)


def _assumptions(fitted: Fitted, searched: SearchedPopulation) -> list[str]:
    model = fitted.model
    samplers, sampler = ("points", "point") if model.effort.points else ("transects", "line")
    uneven = f"lets density vary between {samplers} as much as the counts do"
    fields = "draws new fields with the fitted range, spread and covariates"
    if not fitted.mapping:
        sentences = [f"The check {uneven}."]
    else:
        sentences = [f"The check {fields}{f', and {uneven}' if model.effort.points else ''}."]
    if searched.repeats > 1:
        sentences.append(
            f"Distances at one point are alike, so each animal gives {number(searched.repeats, 2)} "
            "records on average."
        )
    if model.sizes is not None or fitted.scaling:
        sentences.append("Groups are like those seen, with more of those that are hard to see.")
    if fitted.mapping and model.size_field:
        sentences.append("Their sizes do not vary over the region.")
    if len(fitted.data.years) > 1:
        sentences.append("The target is the last year.")
    if model.encounter_variance == "O2" and not fitted.mapping:
        sentences.append("Their smooth trend stays, for O2 to take out.")
    missed = f"groups missed {'at' if model.effort.points else 'on'} the {sampler}"
    if model.recapture:
        missed = "groups that both observers are apt to miss for reasons not in the model"
    return [*sentences, f"It cannot reveal {missed}, or errors in the distances."]


@dataclass(frozen=True, eq=False)
class _NewField:
    process: Process
    hyperparameters: list[float]
    trend: FloatArray
    totals: FloatArray

    def __call__(self, rng: Generator) -> FloatArray:
        density = np.exp(self.trend)
        if self.hyperparameters:
            prior = self.process.prior(self.hyperparameters)
            field = prior.factor().coloured(rng.standard_normal((prior.pattern.size, 1)))
            density *= np.exp(field.reshape(self.trend.shape[1], -1).T)
        return density * (self.totals / (density @ self.process.layout.areas))[:, None]


@dataclass(frozen=True, eq=False)
class _Steady:
    density: FloatArray

    def __call__(self, rng: Generator) -> FloatArray:
        return self.density
