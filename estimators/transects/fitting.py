"""From a survey and its settings to a fit."""

from collections.abc import Sequence

import numpy as np

from estimators.core.docstrings import documented
from estimators.core.options import SEED
from estimators.covariates.terms import parse_terms
from estimators.transects import options
from estimators.transects.model import map_options
from estimators.transects.model.classes import covariate_classes
from estimators.transects.model.detection import require_sightings, selected
from estimators.transects.model.detection_observers import recapture_of
from estimators.transects.model.fitted import Fitted
from estimators.transects.model.map_settings import MapSettings, sampled
from estimators.transects.model.window import window_of
from estimators.transects.result import Fit
from estimators.transects.survey import Survey


@documented(*options.MODEL, survey="From `read` or `example`.")
def fit(
    survey: Survey,
    truncation: str | float | None = None,
    detection: str = options.DETECTION.default,
    *,
    left_truncation: str | float | None = None,
    breaks: str | Sequence[str | float] | None = None,
    adjustments: str | None = None,
    detection_covariates: str | Sequence[str] | None = None,
    observers: str | None = None,
    independence: str = options.INDEPENDENCE.default,
    recapture_covariates: str | Sequence[str] | None = None,
    encounter_variance: str | None = None,
    covariates: str | Sequence[str] | None = None,
    centring: str = map_options.CENTRING.default,
    year_effects: str | None = None,
    field: str = map_options.FIELD.default,
    mesh_nodes: int | None = None,
    mesh_size: str | float | None = None,
    geometry: str | None = None,
    prior: str = map_options.PRIOR.default,
    prior_range: str | float | None = None,
    prior_sd: float | None = None,
    size_model: str = map_options.SIZE_MODEL.default,
    density_models: str = map_options.DENSITY_MODELS.default,
    seed: int = SEED.default,
) -> Fit:
    """Fit a detection function, and log density = covariates + a Matérn field on a mesh.

    `truncation` is a length such as "8km", a number in the unit of the distances, or the share to leave
    out, such as "5%"; by default the largest distance, or the last class's limit.
    The density map is worked out when it is first asked for, and `seed` fixes its draws.

    Returns
    -------
    The `Fit`, whose `estimate` gives the total.

    Examples
    --------
    >>> from estimators import transects
    >>> estimate = transects.fit(transects.example(), "6km", covariates="sst").estimate()
    >>> estimate.method, [part["name"] for part in estimate.parts]
    ('lgcp', ['2021', '2022', '2023', '2024', '2025'])
    """
    settings = {name: value for name, value in locals().items() if name != "survey"}
    data = survey._data
    window = window_of(data, truncation, left_truncation, breaks)
    kept = window.inside
    require_sightings(data, window, kept)
    recapture = recapture_of(data, window, observers, independence, recapture_covariates)
    if recapture:
        kept[kept] = np.isin(np.arange(kept.sum()), recapture.counted)
    if has_no_curve := bool(recapture and recapture.full_independence):
        detection, adjustments, detection_covariates = "uniform", None, None
    classes, line_classes, sighting_classes, scaling = covariate_classes(
        data, parse_terms(detection_covariates), kept
    )
    selection = selected(data, window, kept, classes, sighting_classes, detection, adjustments)
    map_settings = MapSettings(
        covariates, centring, year_effects, field, mesh_nodes, mesh_size, geometry,
        prior, prior_range, prior_sd, size_model, density_models,
    )  # fmt: skip
    mapping = map_settings.mapping(data, window.width, None if has_no_curve else line_classes)
    model = sampled(
        data, window.width, selection.distances, kept, mapping, SEED.check(seed),
        encounter_variance=options.ENCOUNTER_VARIANCE.check(encounter_variance), recapture=recapture,
    )  # fmt: skip
    return Fit(survey, Fitted(data, model, mapping, scaling, kept, window, selection, settings))
