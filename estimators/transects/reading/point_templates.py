"""Small simulated surveys from points and by cameras, for users to type over."""

import numpy as np

from estimators.contract.workbook import Workbook
from estimators.transects.reading import template

_CORNERS = {"lon": [10.0, 10.06, 10.06, 10.0], "lat": [50.0, 50.0, 50.03, 50.03]}
_CLASSES = np.array([0, 2, 4, 6, 8, 10, 15])


def _grid(east: int, north: int) -> dict[str, np.ndarray]:
    lon, lat = np.meshgrid((np.arange(east) + 0.5) / east, (np.arange(north) + 0.5) / north)
    return {"lon": (10 + 0.06 * lon.ravel()).round(4), "lat": (50 + 0.03 * lat.ravel()).round(4)}


def _points() -> dict[str, dict[str, object]]:
    rng, labels = np.random.default_rng(1), np.arange(1, 41)
    point = labels.repeat(rng.poisson(3, len(labels)))
    return {
        "points": {"point": labels, **_grid(8, 5), "visits": 2},
        "sightings": {
            "point": point,
            "distance_m": rng.rayleigh(40, len(point)).round(),
            "size": 1 + rng.poisson(0.3, len(point)),
        },
        "region": dict(_CORNERS),
    }


def _cameras() -> dict[str, dict[str, object]]:
    rng, labels = np.random.default_rng(1), np.array([f"C{number}" for number in range(1, 25)])
    days = rng.integers(20, 31, len(labels))
    camera = labels.repeat(rng.poisson(0.6 * days))
    place = _CLASSES.searchsorted(np.minimum(rng.rayleigh(4.5, len(camera)), _CLASSES[-1]))
    return {
        "cameras": {"camera": labels, **_grid(6, 4), "snapshots": 10_800 * days, "view_deg": 42},
        "sightings": {
            "camera": camera,
            "distbegin_m": _CLASSES[place - 1],
            "distend_m": _CLASSES[place],
        },
        "region": dict(_CORNERS),
    }


_LONGITUDE = "Longitude, negative in the west. For a map grid, use x and y."
POINTS = Workbook(
    {
        "point": "A label for each point, which ties the sightings to it.",
        "lon": _LONGITUDE,
        "visits": "How often the point was visited. The sightings of all visits go in one sheet.",
        "distance_m": "How far the group was from the point. The name may end in another unit.",
        "size": template.TIPS["size"],
    },
    {
        "points": "One row for each point, also if nothing was seen.",
        "sightings": template.ABOUT["sightings"],
        "region": template.ABOUT["region"],
    },
    _points,
)
CAMERAS = Workbook(
    {
        "camera": "A label for each camera's place, which ties the sightings to it.",
        "lon": _LONGITUDE,
        "snapshots": "The seconds for which the camera worked, over the seconds between snapshots.",
        "view_deg": "The camera's horizontal angle of view. Apply it as the sample fraction, view_deg/360.",
        "distbegin_m": "The near end of the animal's class. For exact distances, use one column distance_m.",
        "distend_m": "The far end of that class.",
    },
    {
        "cameras": "One row for each camera, also if it took nothing. Give the share of the time for "
        "which animals are active as a correction.",
        "sightings": "One row for each animal in each snapshot.",
        "region": template.ABOUT["region"],
    },
    _cameras,
)
