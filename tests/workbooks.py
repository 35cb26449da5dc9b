"""The template's photos, as a biologist might have them in Excel."""

import numpy as np
import pandas as pd

from estimators import plots
from estimators.io.output.export import xlsx_bytes
from estimators.plots.reading.template import sheets

PLOTS, REGION = sheets()["plots"], sheets()["region"]
REGION_FILE = REGION.to_csv(index=False).encode()
_PUPS = np.random.default_rng(1).binomial(PLOTS["count"], 0.3)
PHOTOS = pd.DataFrame(
    {
        "Photo": np.arange(1, len(PLOTS) + 1),
        "Longitude": PLOTS["lon"],
        "Latitude": PLOTS["lat"],
        "Footprint (ha)": PLOTS["area_ha"],
        "Adults": PLOTS["count"] - _PUPS,
        "Pups": _PUPS,
    }
)
CREW = pd.DataFrame({"Name": ["Ann", "Bo", "Cy"], "Seat": ["front", "left", "right"]})


def workbook(photos: pd.DataFrame = PHOTOS) -> bytes:
    return xlsx_bytes({"Photos": photos, "Crew": CREW})


def clean_estimate(region=REGION, counts=PLOTS["count"]):
    """From the same survey, in the columns that need no setting."""
    return plots.fit(plots.read(PLOTS.assign(count=counts), region)).estimate()
