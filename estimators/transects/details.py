"""The `details` of a transect estimate."""

from typing import Any

import numpy as np

from estimators.contract.request import Request
from estimators.transects.model import map_details
from estimators.transects.model.conventional import usual_estimator
from estimators.transects.model.detection_details import detection_details
from estimators.transects.model.fitted import Fitted

KEYS = {
    "counting": "What the total is of: group, or with a `size`, animal.",
    "years": "The survey's years. Empty if it has none.",
    "year": "The one that the total is for, or None.",
    "sightings": "That year's groups within the truncation.",
    "sampler": "line or point.",
    "lines": "That year's lines, segments or points.",
    "effort": "Their length, in `length_unit`; or the points' visits, time or snapshots.",
    "sample_fraction": "The share of the strips or circles that was watched.",
    "area": "The region's, in `length_unit` squared. None if it has none.",
    "length_unit": "km, unless the files name no unit.",
    "distance_unit": "That of the distances.",
    "truncation": "In `distance_unit`.",
    "left_truncation": "The same, or 0.",
    "breaks": "The limits of the distance classes, in `distance_unit`. None for exact distances.",
    "truncation_span": "The start, end and step of a slider for the truncation.",
    "mean_size": "The animals in a group seen that year. None without a `size`.",
    "detection": "The maximum likelihood `curve`, and its `name` with any adjustments; the `mean` share of "
    "groups seen and its `se`; the `effective_distance`, a half-width or a radius; its `aic`; its "
    "`parameters` (the `scale` in `distance_unit`, any `shape`, slopes or adjustments, and each covariate's "
    "effect on log scale); the `test` of fit, with its `cramer_von_mises` or `chi_square` statistic and "
    "`p_value`; and for two observers `on_line`: the `mean` chance that a group there is counted and its "
    "`se`, that of the `first` and `second` observer, the groups `seen` by each, and the logistic "
    "`coefficients`.",
    "encounter_variance": "The conventional method's estimator: R2, P2 or O2.",
    "degrees_of_freedom": "Conventional alone: of the interval's t quantile. None for a normal one.",
    **map_details.KEYS,
}


def details_of(fitted: Fitted, request: Request) -> dict[str, Any]:
    data, model, year = fitted.data, fitted.model, request.year
    unit, effort, window = data.distance_unit, model.effort, fitted.window
    recorded = data.sightings.distance if data.sightings.breaks is None else data.sightings.breaks
    furthest, searched = (
        float(recorded[np.isfinite(recorded)].max()) / unit.size,
        effort.year == year,
    )
    step = 10 ** np.floor(np.log10(furthest / 20))
    in_year = effort.year[model.line] == year
    sizes = None if model.sizes is None or not in_year.any() else model.sizes[in_year]
    found: dict[str, Any] = {
        "counting": "group" if model.sizes is None else "animal",
        "years": list(filter(None, data.years)),
        "year": data.years[year] or None,
        "sightings": int(in_year.sum()),
        "sampler": "point" if effort.points else "line",
        "lines": int(searched.sum()),
        "effort": float(effort.length[searched].sum()),
        "sample_fraction": float(
            (effort.length * effort.fraction)[searched].sum() / effort.length[searched].sum()
        ),
        "area": float(effort.areas.sum()) if effort.has_area else None,
        "length_unit": data.length_unit,
        "distance_unit": unit.name,
        "truncation": model.truncation / unit.size,
        "left_truncation": window.left / unit.size,
        "breaks": None
        if window.breaks is None
        else [float(f"{z:.12g}") for z in window.breaks / unit.size],
        "truncation_span": [float(step * np.ceil(share * furthest / step)) for share in (0.2, 1)]
        + [float(step)],
        "mean_size": None if sizes is None else float(sizes.mean()),
        "detection": detection_details(fitted),
        "encounter_variance": model.encounter_variance or usual_estimator(effort),
    }
    if request.method == "conventional":
        df = model.conventional(year).df
        return found | {"degrees_of_freedom": df if np.isfinite(df) else None}
    return found | map_details.details_of(fitted, request)
