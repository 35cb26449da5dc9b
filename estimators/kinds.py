"""The register of the kinds of survey. To add one, write its folder and list its `KIND` here."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from estimators.contract.kind import Kind
from estimators.grid.kind import KIND as GRID
from estimators.plots.kind import KIND as PLOTS
from estimators.simulation.options import require_scenario
from estimators.transects.kind import KIND as TRANSECTS
from estimators.visits.kind import KIND as VISITS

if TYPE_CHECKING:
    from estimators.contract.fit import Fit
    from estimators.io.table import Table

KINDS: dict[str, Kind] = {kind.name: kind for kind in (PLOTS, GRID, TRANSECTS, VISITS)}


def kind_of(fit: "Fit") -> Kind:
    return KINDS[fit._kind]


def likeness(tables: "Sequence[Table]") -> dict[str, int]:
    """For each kind, how much these tables look like one of its surveys; 0 if not at all."""
    return {name: kind.tables().roles.likeness(tables) for name, kind in KINDS.items()}


def scenarios() -> dict[str, str]:
    """Every simulation scenario's name and description."""
    return {name: about for kind in KINDS.values() for name, about in kind.scenarios.items()}


def of_scenario(name: str) -> Kind:
    require_scenario(name, scenarios())
    return KINDS[name.partition("-")[0]]
