"""From a survey and its settings to a fit."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from estimators.core.arrays import FloatArray
from estimators.core.choices import choice
from estimators.core.docstrings import documented
from estimators.core.errors import InputError
from estimators.core.options import SEED
from estimators.covariates.terms import parse_terms
from estimators.detection.count_matrix import CountMatrix
from estimators.detection.detections import Detections
from estimators.detection.mixtures import MIXTURES, OCCUPANCY
from estimators.detection.multinomial import Multinomial
from estimators.detection.repeated_counts import RepeatedCounts
from estimators.detection.site_search import SiteSearch
from estimators.visits import options
from estimators.visits.model.covariates import Abundance, detection_design
from estimators.visits.model.fitted import Fitted
from estimators.visits.model.hierarchical import Model
from estimators.visits.model.layout import Layout
from estimators.visits.reading import survey_types
from estimators.visits.result import Fit
from estimators.visits.survey import Survey


@documented(*options.MODEL, survey="From `read` or `example`.")
def fit(
    survey: Survey,
    covariates: str | Sequence[str] | None = None,
    detection_covariates: str | Sequence[str] | None = None,
    *,
    field: bool = options.FIELD.default,
    mixture: str = options.MIXTURE.default,
    occupancy: bool = options.OCCUPANCY.default,
    seed: int = SEED.default,
) -> Fit:
    """Fit log abundance = covariates + an exponential field + noise, together with detection.

    `field=False` drops the field and the noise, and the estimates are then maximum likelihood. The
    posterior is worked out when it is first asked for, and `seed` fixes its draws.

    Returns
    -------
    The `Fit`, whose `estimate` gives the total.

    Examples
    --------
    >>> from estimators import visits
    >>> estimate = visits.fit(visits.example(), "elev,elev^2,forest", "date").estimate()
    >>> estimate.lower > estimate.design_based.total > estimate.observed
    True
    """
    data = survey._data
    abundance = Abundance.from_terms(data, parse_terms(covariates))
    design, notes = detection_design(data, parse_terms(detection_covariates))
    distribution = (
        OCCUPANCY
        if options.OCCUPANCY.check(occupancy)
        else MIXTURES[options.MIXTURE.check(mixture)]
    )
    detection = _search(data.count_matrix, design.sampled, occupancy)
    warnings = (
        tuple(survey_types.removal_checks(data, detection))
        if isinstance(detection, Multinomial)
        else ()
    )
    layout = data.cache.get("layout", None, lambda: Layout.for_survey(data))
    model = Model(
        detection.identified(), abundance.design.sampled, data.sizes,
        layout.field if options.FIELD.check(field) else None, SEED.check(seed), distribution,
    )  # fmt: skip
    return Fit(survey, Fitted(data, model, layout, abundance, design, tuple(notes), warnings))


def _search(matrix: CountMatrix, rows: FloatArray, occupancy: bool) -> SiteSearch:
    if occupancy and matrix.protocol in ("removal", "distance"):
        raise InputError(
            "`--occupancy` needs visits that each search the whole site anew, as with counts or detections. "
            f"These data are of the protocol {matrix.protocol}.",
            [choice("Estimate abundance", occupancy=None)],
        )
    if occupancy or matrix.protocol == "detections":
        found = replace(
            matrix, protocol="detections", counts=np.sign(matrix.counts), seen=np.sign(matrix.seen)
        )
        return Detections.from_rows(found, rows)
    return (RepeatedCounts if matrix.protocol == "counts" else Multinomial).from_rows(matrix, rows)
