"""The internals of a `Fit`."""

from dataclasses import dataclass, field

from estimators.core.cache import Cache
from estimators.covariates.design import Design
from estimators.covariates.terms import Columns, Term
from estimators.detection.selection import SightabilityModels
from estimators.grid.model.stratified import Model
from estimators.grid.reading.data import SurveyData


@dataclass(frozen=True, eq=False)
class Fitted:
    data: SurveyData
    model: Model
    designs: tuple[Design, ...]
    """One for each stratum."""
    sightability: SightabilityModels | None
    detection_is_exact: bool
    terms: tuple[Term, ...]
    covariates: Columns
    """At every site."""
    cache: Cache = field(default_factory=Cache)

    def spatial(self, method: str) -> str:
        """Random sampling has no map, so the default method's is shown with it."""
        return self.model.methods[0] if method == "srs" else method
