"""Which settings have no effect on a fit, so that a page need not show their controls."""

from collections.abc import Iterator

from estimators.core.options import Option
from estimators.transects import options
from estimators.transects.model import map_options
from estimators.transects.model.fitted import Fitted
from estimators.transects.reading.options import EFFORT_UNIT


def idle_options(fitted: Fitted, method: str) -> Iterator[Option]:
    data, recapture, curve = fitted.data, fitted.model.recapture, fitted.settings["detection"]
    if data.sightings.histories is None:
        yield options.OBSERVERS
    if not recapture:
        yield from (options.INDEPENDENCE, options.RECAPTURE_COVARIATES)
    elif recapture.full_independence:
        yield from (options.DETECTION, options.ADJUSTMENTS, options.DETECTION_COVARIATES)
    if curve not in options.KEYS_WITH_ADJUSTMENTS:
        yield options.ADJUSTMENTS
    if curve == "uniform":
        yield options.DETECTION_COVARIATES
    if method != "conventional":
        yield options.ENCOUNTER_VARIANCE
    if fitted.mapping is None:
        yield from (*map_options.IN_SECTION, *map_options.IN_DETAILS)
    if len(data.years) < 2:
        yield from (map_options.CENTRING, map_options.YEAR_EFFECTS)
    if data.sightings.size is None:
        yield map_options.SIZE_MODEL
    if data.effort.points:
        yield EFFORT_UNIT
