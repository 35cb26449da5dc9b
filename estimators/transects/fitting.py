"""From a survey and its settings to a fit."""

from collections.abc import Sequence

import numpy as np

from estimators.core.docstrings import documented
from estimators.core.errors import counted
from estimators.core.formatting import number
from estimators.core.options import SEED
from estimators.core.results import Check
from estimators.covariates.terms import parse_terms
from estimators.detection.distances import Distances
from estimators.detection.key_functions import DetectionFunction
from estimators.spatial import units
from estimators.transects import options
from estimators.transects.model import map_options
from estimators.transects.model.classes import covariate_classes
from estimators.transects.model.fitted import Fitted
from estimators.transects.model.map_settings import MapSettings, sampled
from estimators.transects.reading.data import SurveyData
from estimators.transects.reading.scales import all_in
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
    seed: int = SEED.default,
) -> Fit:
    """Fit a detection function, and log density = covariates + a Matérn field on a mesh.

    `truncation` is a length such as "8km", or a number in the unit of the distances; by default the
    largest distance. The density map is worked out when it is first asked for, and `seed` fixes its draws.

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
    data, seen = survey._data, survey._data.sightings
    width, warnings = _truncation(data, truncation)
    kept = seen.distance <= width * (1 + 1e-12)
    classes, line_classes, sighting_classes, scaling = covariate_classes(
        data, parse_terms(detection_covariates), kept
    )
    function = DetectionFunction(
        options.DETECTION.check(detection), classes, points=data.effort.points
    )
    limit = f"{number(width / data.distance_unit.size)} {data.distance_unit.name}"
    if kept.sum() < max(3, 1 + function.size):
        raise seen.table.error(
            f"with {counted(kept.sum(), 'sighting')} within the truncation of {limit}, "
            "there are too few for this detection curve. Check `--truncation` and `--distance-unit`."
        )
    if np.ptp(seen.distance[kept]) == 0 or np.quantile(seen.distance[kept], 0.9) < 0.02 * width:
        raise seen.table.error(
            f"the distances are all alike, or next to nothing beside the truncation of {limit}. "
            "Check the column, `--distance-unit` and `--truncation`."
        )

    map_settings = MapSettings(
        covariates, centring, year_effects, field, mesh_nodes, mesh_size, geometry,
        prior, prior_range, prior_sd,
    )  # fmt: skip
    mapping = map_settings.mapping(data, width, line_classes)
    distances = Distances(function, np.minimum(seen.distance[kept] / width, 1), sighting_classes)
    model = sampled(
        data, width, distances, kept, mapping, SEED.check(seed),
        encounter_variance=options.ENCOUNTER_VARIANCE.check(encounter_variance),
    )  # fmt: skip
    return Fit(survey, Fitted(data, model, mapping, scaling, kept, warnings))


def _truncation(
    data: SurveyData, truncation: str | float | None
) -> tuple[float, tuple[Check, ...]]:
    """In the reported unit. Distances of no named unit are taken to have the truncation's."""
    unit = data.distance_unit
    if truncation is None:
        return float(data.sightings.distance.max()), ()
    named = (units.split_quantity(truncation) or (0, ""))[1].lower()
    if unit.name == "units" and named in units.METRES:
        message = (
            "The survey names no unit, so all its lengths "
            f"are taken to be in {named}, like the truncation."
        )
        remedy = "If not, set `--distance-unit`, `--effort-unit` and `--area-unit`."
        width = units.length(truncation, units.METRES[named], "`--truncation`")
        return width, (Check("unit-assumed", message, remedy, all_in(named)),)
    return units.length(truncation, 1000 * unit.size, "`--truncation`") * unit.size, ()
