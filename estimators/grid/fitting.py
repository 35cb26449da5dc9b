"""From a survey and its settings to a fit."""

from collections.abc import Sequence

import numpy as np

from estimators.core.arrays import BoolArray, FloatArray, IntArray
from estimators.core.docstrings import documented
from estimators.core.errors import InputError, counted
from estimators.core.options import SEED
from estimators.covariates.design import Design
from estimators.covariates.terms import Columns, Term, columns_of, parse_terms
from estimators.detection.selection import SightabilityModels, candidates
from estimators.detection.site_detection import DetectionEstimate
from estimators.grid import options
from estimators.grid.model.fitted import Fitted
from estimators.grid.model.stratified import Model
from estimators.grid.model.stratum import Stratum
from estimators.grid.reading.data import SurveyData
from estimators.grid.reading.trials import Trials
from estimators.grid.result import Fit
from estimators.grid.survey import Survey
from estimators.io.columns import read_covariate
from estimators.io.names import key
from estimators.spatial.units import split_quantity

MOST_FLOWN = 8000
"""In one stratum. Their covariance then takes half a gigabyte."""
_LEAST_DETECTION = 0.01


@documented(*options.MODEL, survey="From `read` or `example`.")
def fit(
    survey: Survey,
    covariates: str | Sequence[str] | None = None,
    *,
    covariance: str = options.COVARIANCE.default,
    likelihood: str | None = None,
    detection_covariates: str | Sequence[str] | None = None,
    select: str = options.SELECT.default,
    detection_variance: str = options.DETECTION_VARIANCE.default,
    bootstrap: int = options.BOOTSTRAP.default,
    detection: float | str | None = None,
    detection_se: float | None = None,
    seed: int = SEED.default,
) -> Fit:
    """Fit density = covariates + a spatial field + a nugget, on its own in each stratum.

    If the survey has trials, a sightability model is fitted to them, and `seed` fixes its bootstrap.
    Without trials, `detection` may give the detection probability, or the column that holds it.

    Returns
    -------
    The `Fit`, whose `estimate` gives the total.

    Examples
    --------
    >>> from estimators import grid
    >>> estimate = grid.fit(grid.example(), detection_covariates="cover").estimate()
    >>> estimate.method, estimate.observed < estimate.lower < estimate.total < estimate.upper
    ('spedra', True)
    """
    data = survey._data
    covariance = options.COVARIANCE.check(covariance)
    likelihood = options.LIKELIHOOD.check(likelihood)
    select, samples = options.SELECT.check(select), options.BOOTSTRAP.check(bootstrap)
    variance_by = options.DETECTION_VARIANCE.check(detection_variance)
    rng = np.random.default_rng(SEED.check(seed))
    terms, sighting_terms = parse_terms(covariates), parse_terms(detection_covariates)
    if data.trials and (detection is not None or detection_se is not None):
        raise InputError(
            "Give either `--trials` or `--detection`, not both: the counts would be corrected twice."
        )
    if sighting_terms and not data.trials:
        raise InputError("`--detection-covariates` needs sightability trials. Give `--trials`.")

    values = _covariates(data, terms)
    strata, designs = _strata(data, terms, values)
    sightability, found = None, None
    if data.trials:
        sightability = _sightability_models(data, data.trials, sighting_terms, select, variance_by)
        logistic, design = sightability.chosen.model, sightability.design
        if variance_by == "delta":
            found = DetectionEstimate.by_delta_method(logistic, design)
        else:
            found = DetectionEstimate.by_bootstrap(logistic, design, samples, rng)
    else:
        found = _known(data, detection, options.DETECTION_SE.check(detection_se))
    if found and (undetectable := found.by_site.probability < _LEAST_DETECTION).any():
        raise data.sites.table.error(
            f"the chance of seeing an animal is under 1% in "
            f"{data.sites.table.only(data.flown).rows(undetectable)}, so those counts say nothing. Check "
            "the detection data, and that covariates have one unit in the trials and the sites."
        )
    exact = detection is not None and detection_se is None
    model = Model(strata, found, covariance, likelihood)
    return Fit(survey, Fitted(data, model, designs, sightability, exact, terms, values))


def _covariates(data: SurveyData, terms: tuple[Term, ...]) -> Columns:
    table = data.sites.table
    if counts := [name for name in columns_of(terms) if key(name) in map(key, data.count_columns)]:
        raise table.error(f"the count {counts[0]!r} cannot be its own covariate. Leave it out.")
    return {name: read_covariate(table, name) for name in columns_of(terms)}


def _strata(
    data: SurveyData, terms: tuple[Term, ...], values: Columns
) -> tuple[tuple[Stratum, ...], tuple[Design, ...]]:
    table, areas = data.sites.table, data.areas.values / data.areas.values.mean()
    strata, designs = [], []
    for name in sorted(set(data.strata)):
        rows = np.flatnonzero(data.strata == name)
        try:
            matrix, design = _design(terms, values, rows, data.flown[rows])
        except InputError as error:
            where = f"in stratum {name}, " if name else ""
            message = error.with_flags
            raise table.error(f"{where}{message[0].lower()}{message[1:]}") from None
        arrays = data.points[rows], areas[rows], matrix, data.counts[rows]
        strata.append(Stratum(name, rows, *arrays, data.groups[name]))
        designs.append(design)
    return tuple(strata), tuple(designs)


def _design(
    terms: tuple[Term, ...], values: Columns, rows: IntArray, flown: BoolArray
) -> tuple[FloatArray, Design]:
    sampled = int(flown.sum())
    if sampled < 2 and not flown.all():
        raise InputError(
            f"{'Only one' if sampled else 'None'} of the {counted(len(rows), 'site')} was flown, so "
            f"{'the error of the total' if sampled else 'the total'} cannot be estimated. Fly more "
            "sites there, merge it with a similar stratum, or remove its rows from the frame."
        )
    if sampled > MOST_FLOWN:
        raise InputError(
            f"{sampled:,} sites were flown, and the limit is {MOST_FLOWN:,} a stratum. Divide them "
            "into strata."
        )
    values = {name: column[rows] for name, column in values.items()}
    # What does not vary within a stratum, such as the stratum itself, is part of its intercept.
    varying = {name for name, column in values.items() if (column != column[0]).any()}
    terms = tuple(term for term in terms if varying & set(columns_of([term])))
    sample = {name: column[flown] for name, column in values.items()}
    design = Design.from_sample(terms, sample, sampled, values)
    if terms and sampled < len(design.names) + 2:
        raise InputError(
            f"{counted(sampled, 'flown site')} are too few for these covariates. Leave some out."
        )
    return design.at(values, len(rows)), design


def _sightability_models(
    data: SurveyData, trials: Trials, terms: tuple[Term, ...], select: str, variance_by: str
) -> SightabilityModels:
    models = candidates(trials.table, trials.seen, terms, required=select == "aic")
    chosen = models[0] if select == "aic" else next(m for m in models if m.terms == terms)
    flown = data.sites.table.only(data.flown)
    values = {
        name: read_covariate(flown, name, "--detection-covariates")
        for name in columns_of(chosen.terms)
    }
    for name, column in values.items():
        known = chosen.design.sample[name]
        if column.dtype != known.dtype:
            raise flown.error(f"{name!r} holds numbers in one file and categories in the other.")
        if column.dtype == object and (unknown := ~np.isin(column, known)).any():
            raise flown.error(
                f"no trial has {name} = {column[unknown][0]}, so detection is unknown in "
                f"{flown.rows(unknown)}. Merge it with a similar category, or leave the covariate out."
            )
    design = chosen.design.at(values, len(flown.frame))
    return SightabilityModels(tuple(models), chosen, design, variance_by)


def _known(
    data: SurveyData, detection: float | str | None, se: float | None
) -> DetectionEstimate | None:
    if detection is None:
        if se is not None:
            raise InputError("`--detection-se` needs `--detection`.")
        return None
    flown = data.sites.table.only(data.flown)
    if quantity := split_quantity(detection):
        value = quantity[0] / (100 if quantity[1] == "%" else 1)
        if not 0 < value <= 1 or quantity[1] not in ("", "%"):
            hint = f" For {value:g}%, give {value / 100:g}." if 1 < value <= 100 else ""
            if 1 < value < 5:
                hint = f" For a correction factor of {value:g}, give {1 / value:.3g}."
            raise InputError(f"`--detection` must be above 0 and at most 1, not {detection}.{hint}")
        probabilities = np.full(len(flown.frame), value)
    else:
        column = flown.column(str(detection), "--detection")
        probabilities = flown.numbers(column)
        if (bad := ~((probabilities > 0) & (probabilities <= 1))).any():
            raise flown.error(
                f"the chance in {column!r} must be above 0 and at most 1, and is not in {flown.rows(bad)}."
            )
    return DetectionEstimate.known(probabilities, se or 0.0)
