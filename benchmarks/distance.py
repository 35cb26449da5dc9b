"""Conventional distance sampling on Distance's data, beside plain SciPy quadrature inside Nelder-Mead."""

import warnings
from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import integrate, optimize

from benchmarks.measure import Figure, real_survey, seconds
from estimators import Estimate, transects
from estimators.core.arrays import FloatArray

_METRES = {"distance_unit": "m", "area_unit": "ha"}


def figures() -> Iterator[Figure]:
    folder = real_survey("distance")
    minke = transects.read(folder / "minke.csv")
    wrens = transects.read(folder / "wren_lt.csv", effort_unit="km", **_METRES)
    amakihi = transects.read(folder / "amakihi.csv", sampler="point", **_METRES)
    duikers = transects.read(
        folder / "DuikerCameraTraps.csv", sampler="point", sample_fraction=42 / 360, **_METRES
    )
    birds = pd.read_csv(folder / "amakihi.csv").query("distance <= 82.5")
    observers = pd.get_dummies(birds["OBs"], drop_first=True, dtype=float)
    covariates = observers.assign(MAS=(birds["MAS"] - birds["MAS"].mean()) / birds["MAS"].std())
    classes: dict[str, Any] = {"left_truncation": 2, "breaks": "2,3,4,5,6,7,8,10,12,15"}

    settings: dict[str, Any]
    for name, survey, width, settings, design, target in (
        ("Minke, hazard rate: a refit", minke, 1.5, {}, None, 0.1),
        ("Amakihi, hazard rate: a refit", amakihi, 82.5, {}, None, 0.1),
        (
            "Amakihi, hazard rate with two covariates", amakihi, 82.5,
            {"detection_covariates": "OBs,MAS"}, covariates.to_numpy(), 0.5,
        ),
    ):  # fmt: skip
        refit = partial(_refit, survey, width, "hazard-rate", **settings)
        found = refit().details
        plain = cache(partial(_plain_fit, survey, width, found["sampler"] == "point", design))
        aic = found["detection"]["aic"]
        beside = f"SciPy takes {seconds(plain):.2f} s; AIC {aic:.2f}, and its {plain():.2f}"
        yield Figure(name, seconds(refit, 7), "s", beside, at_most=target)

    refit = partial(_refit, duikers, 15, "hazard-rate", **classes)
    yield Figure(
        "Duikers, 5,865 distances in classes: a refit", seconds(refit, 7), "s", at_most=0.1
    )
    for name, survey, width, settings in (
        ("Minke", minke, 1.5, {}), ("Wrens", wrens, 100, {}), ("Amakihi", amakihi, 82.5, {}),
        ("Duikers", duikers, 15, classes),
    ):  # fmt: skip
        refit = partial(_refit, survey, width, "auto", **settings)
        beside = f"{len(refit().models)} models"
        yield Figure(f"{name}, auto", seconds(refit, 5), "s", beside, at_most=1)


def _refit(survey: transects.Survey, width: float, detection: str, **settings: Any) -> Estimate:
    """All that follows a moved slider: the fit, the totals, the test of fit and the warnings."""
    return transects.fit(survey, width, detection, **settings).estimate()


def _plain_fit(
    survey: transects.Survey, width: float, points: bool, covariates: FloatArray | None
) -> float:
    """The hazard rate's AIC, with one integral for each distinct scale."""
    distances = survey.sightings["distance"].to_numpy()
    distances = np.maximum(distances[distances <= width], 1e-9)
    design = np.column_stack(
        [np.ones(len(distances)), *([] if covariates is None else covariates.T)]
    )

    def density(distance: FloatArray, scale: FloatArray, shape: float) -> FloatArray:
        return -np.expm1(-((distance / scale) ** -shape)) * (distance if points else 1)

    def deviance(parameters: FloatArray) -> float:
        scales, shape = np.exp(design @ parameters[1:]), np.exp(parameters[0])
        distinct, place = np.unique(scales, return_inverse=True)
        areas = np.array([integrate.quad(density, 0, width, (s, shape))[0] for s in distinct])
        return -2 * float(np.log(density(distances, scales, shape) / areas[place]).sum())

    start = np.r_[1, np.log(distances.mean()), np.full(design.shape[1] - 1, 0.1)]
    with warnings.catch_warnings(action="ignore"):
        found = optimize.minimize(deviance, start, method="Nelder-Mead")
    return float(found.fun + 2 * len(start))
