"""The internals of a `Fit`."""

from dataclasses import dataclass
from functools import cached_property

from estimators.core.results import Check
from estimators.plots.model.intensity import Model
from estimators.plots.model.overdispersion import Overdispersion
from estimators.plots.reading.data import SurveyData


@dataclass(frozen=True, eq=False)
class Fitted:
    data: SurveyData
    model: Model
    warnings: tuple[Check, ...]
    """About its settings."""

    @cached_property
    def overdispersion(self) -> Overdispersion:
        return Overdispersion(self.model)
