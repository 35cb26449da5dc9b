"""Each kind at 1, 10 and 100 times its usual size: from tables to all that the Estimate page draws."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from benchmarks import sized
from benchmarks.measure import Figure, in_a_new_process
from estimators import kinds

_MODELS: dict[str, dict[str, Any]] = {
    "transects": {"truncation": "1.5km"},
    "visits": {"covariates": "forest"},
}
_MOST_GROWTH = 120
"""A hundredfold, and the logarithm that sorting and searching add."""


def figures() -> Iterator[Figure]:
    for name in kinds.KINDS:
        (usual, small), (longer, larger), (longest, largest) = (
            in_a_new_process(partial(whole_job, name, times), partial(whole_job, name, 1))
            for times in (1, 10, 100)
        )
        beside = f"{usual:.2f}, {longer:.2f} and {longest:.1f} s at 1, 10 and 100 times"
        yield Figure(
            f"{name}, 100 times the size: time", longest / usual, "×", beside, _MOST_GROWTH
        )
        beside = f"{small:,.0f}, {larger:,.0f} and {largest:,.0f} MB for the process"
        yield Figure(f"{name}, 100 times the size: memory", largest / small, "×", beside)


def whole_job(name: str, times: int) -> Any:
    kind = kinds.KINDS[name]
    survey = kind.estimation().survey(**getattr(sized, name)(times))
    fit = kind.estimation().fit(survey, **_MODELS.get(name, {}))
    estimate, pictures = fit.estimate(), kind.pictures
    pictures.ground(fit, estimate)
    for layer in kind.layers.choices:
        pictures.layer(fit, estimate, layer, None)
    pictures.residuals(fit, estimate)
    pictures.cards(fit, estimate, ())
    return estimate
