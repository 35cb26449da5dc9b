"""A fit's estimates under the settings of the interval, some of which are typed and may be unreadable."""

from typing import Any

from dashboard.state.fitting import Result
from dashboard.state.jobs import explained
from dashboard.state.settings import Settings
from dashboard.state.sources import TYPED
from estimators.contract.kind import Kind
from estimators.core.errors import InputError
from estimators.core.results import Estimate


class Estimating:
    def __init__(self, kind: Kind, interval: Settings) -> None:
        self._kind, self._interval = kind, interval
        self.typed: dict[str, Any] = dict.fromkeys(option.name for option in TYPED)
        """Their last values that could be read."""

    def estimates(self, result: Result) -> tuple[dict[str, Estimate], str]:
        """With what is wrong with the typed settings. Occupancy, for one, refuses corrections."""
        problem = ""
        for option in TYPED:
            try:
                self.typed[option.name] = option.check(getattr(self._interval, option.name))
            except InputError as error:
                problem = explained(error)
        settings = self.settings(result)
        try:
            return self._kind.estimates(result.fit, settings), problem
        except InputError as error:
            untyped = settings | dict.fromkeys(self.typed)
            return self._kind.estimates(result.fit, untyped), explained(error)

    def settings(self, result: Result) -> dict[str, Any]:
        """With the last corrections that could be read, or those that the file sets for this survey."""
        fixed = result.loaded.entry.settings
        return self._interval.values() | {n: fixed.get(n, value) for n, value in self.typed.items()}
