"""From a survey and its settings to a fit."""

from collections.abc import Sequence

import numpy as np

from estimators.core.arrays import BoolArray, IntArray
from estimators.core.docstrings import documented
from estimators.core.errors import InputError, counted, listing
from estimators.core.formatting import number
from estimators.core.options import SEED
from estimators.core.results import Check
from estimators.covariates.terms import Term, TermDesign, columns_of, parse_terms
from estimators.detection.distances import Distances
from estimators.detection.key_functions import DetectionFunction
from estimators.io.columns import read_covariate
from estimators.spatial import units
from estimators.transects import options
from estimators.transects.model.fitted import Fitted
from estimators.transects.model.mapping import Mapping
from estimators.transects.model.sample import Model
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
    detection_covariates: str | Sequence[str] | None = None,
    covariates: str | Sequence[str] | None = None,
    centring: str = options.CENTRING.default,
    year_effects: str | None = None,
    field: str = options.FIELD.default,
    mesh_nodes: int | None = None,
    mesh_size: str | float | None = None,
    geometry: str | None = None,
    prior: str = options.PRIOR.default,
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
    classes, line_classes, sighting_classes, scaling = _covariate_classes(
        data, parse_terms(detection_covariates), kept
    )
    function = DetectionFunction(options.DETECTION.check(detection), classes)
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

    terms, mapping, places = parse_terms(covariates), None, None
    if data.lines is not None and line_classes is not None:
        if mesh_nodes is not None and mesh_size is not None:
            raise InputError("Give either `--mesh-nodes` or `--mesh-size`, not both.")
        mapping = Mapping(
            data, width, line_classes, terms, options.CENTRING.check(centring),
            options.YEAR_EFFECTS.check(year_effects), options.FIELD.check(field) == "ar1",
            options.MESH_NODES.check(mesh_nodes), mesh_size, options.GEOMETRY.check(geometry),
            options.PRIOR.check(prior), prior_range, options.PRIOR_SD.check(prior_sd),
        )  # fmt: skip
        places = mapping.places(kept)
    elif terms:
        raise InputError(
            "`--covariates` are for the density map, which needs lines with positions, `--region`, and "
            "detection covariates that are columns of the lines."
        )
    distances = Distances(function, np.minimum(seen.distance[kept] / width, 1), sighting_classes)
    model = Model(
        data.effort, width, distances,
        seen.line[kept], None if seen.size is None else seen.size[kept], places,
        mapping.process if mapping else None, SEED.check(seed),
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


def _covariate_classes(
    data: SurveyData, terms: tuple[Term, ...], kept: BoolArray
) -> tuple[np.ndarray, IntArray | None, IntArray, TermDesign | None]:
    """The covariate classes of detection, each line's and each sighting's class, and the terms' scaling.

    A covariate known only at the sightings serves the conventional method alone.
    """
    lines, seen = data.line_table, data.sightings
    line = seen.line[kept]
    if not terms:
        return np.zeros((1, 0)), np.zeros(len(lines.frame), dtype=np.intp), 0 * line, None
    names, flag = columns_of(terms), "--detection-covariates"
    flat = seen.table.name == lines.name and seen.table.columns == lines.columns
    of_lines = {
        n: read_covariate(lines, n, flag) for n in names if lines.matching([n]) and not flat
    }
    sightings = seen.table.only(kept)
    values = {
        name: of_lines[name][line] if name in of_lines else read_covariate(sightings, name, flag)
        for name in names
    }
    everywhere = len(of_lines) == len(names)
    for name, column in of_lines.items():
        if column.dtype == object and (unseen := sorted(set(column) - set(values[name]))):
            raise InputError(
                f"Nothing was seen where {name} is {listing(unseen)}, "
                "so detection there is unknown. Merge it with a similar category."
            )
    scaling = TermDesign.from_sample(terms, values, of_lines if everywhere else None)
    classes, place = np.unique(
        scaling.at(of_lines if everywhere else values).T, axis=0, return_inverse=True
    )
    return (classes, place, place[line], scaling) if everywhere else (classes, None, place, scaling)
