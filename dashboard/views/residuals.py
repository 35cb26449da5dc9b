"""The residuals of any fit, for a notebook."""

from dashboard.views.cards import CardView
from estimators import kinds
from estimators.contract.fit import Fit


class Residuals(CardView):
    """The settings are those of `fit.estimate`, but for the level."""

    def __init__(self, fit: Fit, method: str | None = None, trim: float | None = None) -> None:
        super().__init__("residuals", "grows")
        kind = kinds.kind_of(fit)
        settings = {kind.method.name: method, "trim": trim}
        estimate = fit.estimate(
            **{name: value for name, value in settings.items() if value is not None}
        )
        self.show(kind.pictures.residuals(fit, estimate))
