"""Distance's and mrds's reference fits, as wildtally's files and settings."""

import json

import pandas as pd

from estimators import transects

_KEYS = {"hn": "half-normal", "hr": "hazard-rate", "unif": "uniform", None: "half-normal"}
_UNITS = {
    "meter": "m", "kilometer": "km", "centimeter": "cm", "mile": "mi", "hectare": "ha",
    "square kilometer": "km2", "square meter": "m2", "square mile": "mi2",
}  # fmt: skip


def references(data):
    return json.loads((data / "distance/values.json").read_text(encoding="utf-8"))["models"]


def read(data, reference, **settings):
    model, prepared = reference["model"], reference.get("prepare_in_R", "")
    settings |= {f"{name}_unit": _UNITS.get(unit) for name, unit in model["units"].items()}
    settings["sampler"] = model["transect"]
    if not isinstance(reference["file"], str):
        sightings, region, samples, links = (data / "distance" / f for f in reference["file"])
        return transects.read(samples, sightings, region, observations=links, **settings)
    source = data / "distance" / reference["file"]
    if "d$Area <- 1000" in prepared:
        source = pd.read_csv(source).assign(Area=1000, Effort=100)
    elif "season==1" in prepared:
        source = pd.read_csv(source).query("season == 1 and impact == 0")
    elif "d$trans" in prepared:
        source = pd.read_csv(source).drop(columns="Sample.Label")
        source = source.rename(columns={"trans": "Sample.Label"})
    return transects.read(source, **settings)


def model_settings(reference):
    model = reference["model"]
    orders = model.get("orders")
    settings = {
        "truncation": model["truncation"],
        "detection": _KEYS[model["key"]],
        "left_truncation": model.get("left_truncation"),
        "breaks": model.get("cutpoints"),
        "adjustments": orders and f"{model['adjustment']}:{','.join(map(str, orders))}",
        "detection_covariates": _terms(model["scale_formula"]),
        "encounter_variance": model.get("encounter_variance"),
    }
    if "configuration" in model:
        settings |= {
            "observers": model["configuration"].split()[0],
            "independence": model["independence"],
            "recapture_covariates": _terms(model["recapture_formula"]),
        }
    return settings


def expected(reference, counting):
    """The rows of the total, or without an area of the density. The last is the whole region's."""
    result = reference["result"].get(counting) or reference["result"]["individuals"]
    return result.get("abundance") or result["density"]


def _terms(formula):
    return None if formula in (None, "~1") else formula[1:].replace("+", ",")
