"""The `details` of a transect estimate."""

from typing import Any

import numpy as np

from estimators.contract.request import Request
from estimators.transects.model import map_details
from estimators.transects.model.detection_details import detection_parameters
from estimators.transects.model.fitted import Fitted

KEYS = {
    "counting": "What the total is of: group, or with a `size`, animal.",
    "years": "The survey's years. Empty if it has none.",
    "year": "The one that the total is for, or None.",
    "sightings": "That year's groups within the truncation.",
    "lines": "That year's lines or segments.",
    "effort": "Their length, in `length_unit`.",
    "area": "The region's, in `length_unit` squared.",
    "length_unit": "km, unless the files name no unit.",
    "distance_unit": "That of the distances.",
    "truncation": "In `distance_unit`.",
    "truncation_span": "The start, end and step of a slider for it.",
    "mean_size": "The animals in a group seen that year. None without a `size`.",
    "detection": "The maximum likelihood `curve`; the `mean` share of groups seen in the strip and its "
    "`se`; its `aic`; its `parameters` (the `scale` in `distance_unit`, any `shape` or slopes, and each "
    "covariate's effect on log scale); and the `cramer_von_mises` statistic with its `p_value`.",
    "degrees_of_freedom": "Conventional alone: of the interval's t quantile. None for a normal one.",
    **map_details.KEYS,
}


def details_of(fitted: Fitted, request: Request) -> dict[str, Any]:
    data, model, year = fitted.data, fitted.model, request.year
    unit, effort, detection = data.distance_unit, model.effort, model.detection
    furthest = float(data.sightings.distance.max()) / unit.size
    step = 10 ** np.floor(np.log10(furthest / 20))
    probability, se = detection.mean_probability
    statistic, p_value = detection.goodness_of_fit
    in_year = effort.year[model.line] == year
    sizes = None if model.sizes is None or not in_year.any() else model.sizes[in_year]
    found: dict[str, Any] = {
        "counting": "group" if model.sizes is None else "animal",
        "years": list(filter(None, data.years)),
        "year": data.years[year] or None,
        "sightings": int(in_year.sum()),
        "lines": int((effort.year == year).sum()),
        "effort": float(effort.length[effort.year == year].sum()),
        "area": float(effort.areas.sum()),
        "length_unit": data.length_unit,
        "distance_unit": unit.name,
        "truncation": model.truncation / unit.size,
        "truncation_span": [float(step * np.ceil(share * furthest / step)) for share in (0.2, 1)]
        + [float(step)],
        "mean_size": None if sizes is None else float(sizes.mean()),
        "detection": {
            "curve": model.distances.detection_function.name,
            "mean": probability,
            "se": se,
            "aic": detection.aic(model.truncation / unit.size),
            "parameters": {
                name: float(value)
                for name, value in detection_parameters(fitted, detection.parameters).items()
            },
            "cramer_von_mises": statistic,
            "p_value": p_value,
        },
    }
    if request.method == "conventional":
        df = model.conventional(year).df
        return found | {"degrees_of_freedom": df if np.isfinite(df) else None}
    return found | map_details.details_of(fitted, request)
