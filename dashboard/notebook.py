"""The whole dashboard in a notebook, with its current fit at hand."""

from dataclasses import replace
from typing import Any

from dashboard.app import App
from dashboard.state.analysis import Analysis
from estimators import kinds
from estimators.analysis import stored
from estimators.analysis.options import HEADING
from estimators.analysis.recipe import file_options
from estimators.contract.fit import Fit
from estimators.core.errors import InputError
from estimators.core.results import Estimate
from estimators.io.sources import load


class Dashboard(App):
    """The whole dashboard, with the `fit` and `estimate` of its present settings.

    Show it as the last line of a cell, after `panel.extension("filedropper", inline=True)`.
    `Dashboard("plots", plots=photos, region=bay, coarse=4)` opens on your own data.

    Parameters
    ----------
    kind, default 'plots'
        The kind of survey: 'plots', 'grid', 'transects' or 'visits'.
    by, default None
        A column of the first file that tells several surveys apart, such as the year.
    **given
        The files and settings of the kind's `Survey`, `fit` and `estimate`, with the units and
        defaults that they have there, and `subareas`, a layer of polygons. `title`, `place`, `date`
        and `author` head the report. Without files it opens on the kind's simulated example,
        and takes that one's design, such as `survey="cameras"`.

    Examples
    --------
    >>> app = Dashboard("grid", level=0.95)
    >>> app.estimate.level
    0.95
    >>> app.close()
    """

    def __init__(self, kind: str = "plots", by: str | None = None, **given: Any) -> None:
        known = kinds.KINDS.get(kind)
        roles = [option.name for option in file_options(known)] if known else []
        files = {role: source for role in roles if (source := given.pop(role, None)) is not None}
        designs = [option.name for option in known.design] if known and not files else []
        design = {name: given.pop(name) for name in designs if name in given}
        inputs = {"files": files, "by": by} if files else {"example": design}
        inputs |= {each.name: given.pop(each.name) for each in HEADING if each.name in given}
        usual = known.example(design).settings if known and not files else {}
        recipe = stored.from_mapping({"kind": kind, "settings": {**usual, **given}, **inputs})
        choosers = recipe.kind.tables().roles.CHOOSERS
        tables = {role: load(source, role, choosers.get(role)) for role, source in files.items()}
        super().__init__(start={"kind": kind})
        self.workspace.uploads.hold(list(tables.values()))
        self.workspace.analysis.open(replace(recipe, files=tables))
        self._current()

    @property
    def fit(self) -> Fit:
        """The `Fit` of the present files and settings. It waits for one that is under way."""
        return self._current().result.fit

    @property
    def estimate(self) -> Estimate:
        """The estimate on the Estimate page."""
        return self._current().outcome().whole

    def _current(self) -> Analysis:
        for job in (self.workspace.uploads.job, self.workspace.job):
            job.wait()
        (analysis := self.workspace.analysis).job.wait()
        if analysis.stale:
            raise InputError(analysis.why_stale())
        return analysis
