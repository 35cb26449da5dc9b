"""The residuals of any fit, for a notebook."""

from dashboard.views.cards import CardView
from estimators import kinds
from estimators.contract.fit import Fit


class Residuals(CardView):
    """A fit's residual charts. Show it as the last line of a cell, after `panel.extension()`.

    Parameters
    ----------
    fit
        A `Fit` of any kind.
    method, default None
        One of `fit.methods`. None is the default of `fit.estimate`.
    trim, default None
        For plots alone: the share of plots, from 0 to 0.99 and emptiest first, that the trimmed
        methods leave out when they estimate overdispersion. None is 0.75.

    Examples
    --------
    >>> from estimators import plots
    >>> fit = plots.fit(plots.example())
    >>> view = Residuals(fit, "TG", trim=0.5)
    >>> len(view.units.data["row"]) == len(fit.survey.plots)
    True
    """

    def __init__(self, fit: Fit, method: str | None = None, trim: float | None = None) -> None:
        super().__init__("residuals", "grows")
        kind = kinds.kind_of(fit)
        settings = {kind.method.name: method, "trim": trim}
        estimate = fit.estimate(
            **{name: value for name, value in settings.items() if value is not None}
        )
        asks_about_methods = method is not None or trim is not None
        papers = kind.pictures.papers_residuals(fit, estimate) if asks_about_methods else None
        self.show(papers or kind.pictures.residuals(fit, estimate))
