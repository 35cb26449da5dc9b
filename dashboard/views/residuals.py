"""The residuals of any fit, for a notebook."""

from typing import Any

from dashboard.views.cards import CardView
from estimators import kinds


class Residuals(CardView):
    """The settings are those of `fit.estimate`, but for the level."""

    def __init__(self, fit: Any, method: str | None = None, trim: float | None = None) -> None:
        super().__init__("residuals", "grows")
        kind = kinds.of(fit)
        settings = {kind.method.name: method, "trim": trim}
        estimate = fit.estimate(
            **{name: value for name, value in settings.items() if value is not None}
        )
        self.show(kind.pictures.residuals(fit, estimate))
