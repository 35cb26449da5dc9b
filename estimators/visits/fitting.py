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
from estimators.detection.mixtures import MIXTURES, OCCUPANCY, POISSON
from estimators.detection.multinomial import Multinomial
from estimators.detection.repeated_counts import RepeatedCounts
from estimators.detection.site_search import SiteSearch
from estimators.visits import options
from estimators.visits.model import candidates
from estimators.visits.model.covariates import Abundance, detection_design
from estimators.visits.model.fitted import Fitted
from estimators.visits.model.hierarchical import Model
from estimators.visits.model.layout import Layout
from estimators.visits.model.occupancy import in_whole_cells
from estimators.visits.model.selection import for_model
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

    With `occupancy`, it is the logit of a cell being occupied. `mixture="auto"` picks by AIC.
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
    occupancy, mixture = options.OCCUPANCY.check(occupancy), options.MIXTURE.check(mixture)
    terms, detection_terms = parse_terms(covariates), parse_terms(detection_covariates)
    data, left_out = for_model(survey._data, terms, detection_terms, occupancy)
    abundance = Abundance.from_terms(data, terms)
    design, notes = detection_design(data, detection_terms)
    notes += left_out
    distribution = OCCUPANCY if occupancy else MIXTURES.get(mixture, POISSON)
    detection = _search(data.count_matrix, design.sampled, occupancy)
    warnings = (
        tuple(survey_types.removal_checks(data, detection))
        if isinstance(detection, Multinomial)
        else ()
    )
    layout = data.cache.get("layout", None, lambda: Layout.for_survey(data))
    layout = in_whole_cells(layout, data) if occupancy else layout
    if options.FIELD.check(field) and not (data.placed or data.region_area):
        notes.append(
            "The sites have no positions, so the model has no spatial field and no site noise."
        )
    if occupancy and mixture != options.MIXTURE.default:
        notes.append("A site is either occupied or not, so `--mixture` has no effect on occupancy.")
    model = Model(
        detection.identified(), abundance.design.sampled, data.sizes,
        layout.field if field else None, SEED.check(seed), distribution,
    )  # fmt: skip
    fitted = Fitted(data, model, layout, abundance, design, tuple(notes), warnings)
    return Fit(survey, best_mixture(fitted) if mixture == "auto" and not occupancy else fitted)


def best_mixture(fitted: Fitted) -> Fitted:
    """The one with the lowest AIC without the field, of those that are identified as they are fitted."""
    compared = candidates.ranked(candidates.of_mixtures(fitted.plain))
    sound = [each for each in compared if not each.problem]
    for each in sound:
        if (picked := replace(fitted, model=each.fit.model, compared=compared)).is_identified:
            return picked
    raise InputError(
        f"{'With the field, no' if sound else 'No'} mixture is identified: far more animals that are far "
        "harder to see would give the same counts, so there is no total to pick. "
        + ("Try `--no-field`, or name" if sound else "Name")
        + " a mixture to see how low the total could be.",
        [
            *([choice("Fit without the field", field=False)] if sound else []),
            choice("Fit the Poisson anyway", mixture="poisson"),
        ],
    )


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
        if not occupancy and np.nanmin(found.counts):
            raise InputError(
                "The species was found on every visit to every site, so there could be any number of "
                "animals. Use the counts if you have them, with `--protocol` counts.",
                [choice("Estimate occupancy", occupancy=True)],
            )
        return Detections.from_rows(found, rows)
    return (RepeatedCounts if matrix.protocol == "counts" else Multinomial).from_rows(matrix, rows)
