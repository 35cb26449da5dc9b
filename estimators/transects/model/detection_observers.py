"""From a survey with two observers, and its settings, to the model of who saw what."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from estimators.core.arrays import FloatArray, IntArray
from estimators.core.choices import choice
from estimators.core.errors import InputError, counted
from estimators.covariates.terms import Columns, TermDesign, columns_of, parse_terms
from estimators.detection.recapture import Recapture
from estimators.io.columns import read_covariate
from estimators.io.names import key
from estimators.transects import options
from estimators.transects.model.window import Window
from estimators.transects.reading.data import SurveyData

_FLAG = "--recapture-covariates"
_LEAST_ON_LINE = 1e-3


def recapture_of(
    data: SurveyData, window: Window, observers: str | None, independence: str,
    covariates: str | Sequence[str] | None,
) -> Recapture | None:  # fmt: skip
    seen, observers = data.sightings, options.OBSERVERS.check(observers)
    full = options.INDEPENDENCE.check(independence) == "full"
    if seen.histories is None:
        if observers:
            raise seen.table.error(
                "`--observers` needs to know who saw each group: two rows for each `object`, with the "
                "columns `observer` (1 or 2) and `detected` (1 or 0).",
                [choice("One observer", observers=None)],
            )
        return None
    if observers is None:
        raise seen.table.error(
            "these are the records of two observers. Set `--observers` to independent if neither knew what "
            "the other saw, or to trial if the second one's sightings were trials for the first.",
            [choice(label, observers=name) for name, label in options.OBSERVERS.choices.items()],
        )
    histories, trial = seen.histories[window.inside], observers == "trial"
    if not histories.all(axis=1).any():
        raise seen.table.error(
            "no group within the truncation was seen by both observers, so detection on the line is "
            "unknown. Check that a group which both saw has one `object` number."
        )
    design = _RecaptureDesign.from_terms(data, window, covariates, trial)
    names = ("intercept", *design.scaling.names) if design.scaling else ("intercept",)
    if (records := histories[:, 1].sum() if trial else len(histories)) <= len(names):
        raise InputError(
            f"{counted(records, 'trial' if trial else 'group')} cannot tell {len(names)} coefficients "
            f"apart. Name fewer `{_FLAG}`."
        )
    unscaling = design.scaling.unscaling if design.scaling else np.ones((1, 1))
    recapture = Recapture(design, names, unscaling, design.distance, histories, trial, full)
    if (unseen := recapture.at_zero(recapture.parameters) < _LEAST_ON_LINE).any():
        rows = seen.table.only(window.inside).rows(
            np.isin(np.arange(len(histories)), recapture.counted[unseen])
        )
        raise seen.table.error(
            f"groups like that in {rows} were hardly ever seen by both observers, so their number has no "
            f"bound. Name fewer `{_FLAG}`, or merge categories."
        )
    return recapture


@dataclass(frozen=True, eq=False)
class _RecaptureDesign:
    scaling: TermDesign | None
    values: tuple[Columns, Columns]
    """Of each observer, for the sightings within the truncation."""
    distance_names: tuple[str, ...]
    distance: FloatArray
    width: float
    """In the unit of the distances."""

    @classmethod
    def from_terms(
        cls, data: SurveyData, window: Window, covariates: str | Sequence[str] | None, trial: bool
    ) -> "_RecaptureDesign":
        terms = parse_terms(covariates or "distance")
        terms = () if [term.text.lower() for term in terms] in (["none"], ["1"]) else terms
        columns = {key(name) for each in data.inputs for name in each.columns.get("distance", ())}
        names = columns_of(terms)
        of_distance = tuple(name for name in names if key(name) in {"distance", *columns})
        if trial and "observer" in map(key, names):
            raise InputError(
                f"Trials measure the first observer alone, so leave observer out of `{_FLAG}`."
            )
        distance = np.minimum(data.sightings.distance[window.inside] / window.width, 1)
        width = window.width / data.distance_unit.size
        first, second = (
            {
                name: width * distance
                if name in of_distance
                else _read(data, window, name, observer)
                for name in names
            }
            for observer in (0, 0 if trial else 1)
        )
        both = {name: np.r_[first[name], second[name]] for name in names}
        scaling = TermDesign.from_sample(terms, both) if terms else None
        return cls(scaling, (first, second), of_distance, distance, width)

    def __call__(self, sightings: IntArray, distance: FloatArray) -> FloatArray:
        intercept = np.ones((2, len(sightings), 1))
        if self.scaling is None:
            return intercept
        moved = dict.fromkeys(self.distance_names, distance * self.width)
        rows = [
            self.scaling.at({name: column[sightings] for name, column in values.items()} | moved).T
            for values in self.values
        ]
        return np.concatenate([intercept, rows], axis=-1)


def _read(data: SurveyData, window: Window, name: str, observer: int) -> NDArray[Any]:
    seen, inside = data.sightings, window.inside
    if key(name) == "observer":
        return np.full(inside.sum(), str(observer + 1), dtype=object)
    table = seen.second_rows if observer and seen.second_rows is not None else seen.table
    if not table.matching([name]) and data.line_table.matching([name]):
        return read_covariate(data.line_table, name, _FLAG)[seen.line[inside]]
    return read_covariate(table.only(inside), name, _FLAG)
