"""The report from Python."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from estimators.analysis.options import HEADING
from estimators.analysis.running import recipe_of, run_all
from estimators.analysis.single import estimated
from estimators.core.docstrings import documented


@documented(
    *HEADING,
    analysis="As for `estimators.analysis.run`: an analysis file, its zip, or a dictionary.",
    path="The HTML file to write.",
)
def write(
    analysis: str | os.PathLike[str] | Mapping[str, Any],
    path: str | os.PathLike[str],
    *,
    title: str | None = None,
    place: str | None = None,
    date: str | None = None,
    author: str | None = None,
) -> Path:
    """Run an analysis of one survey or of many, and write its report.

    What is left at None is taken from the analysis.

    Returns
    -------
    The report's path.

    Examples
    --------
    >>> from dashboard import report
    >>> report.write({"kind": "plots", "example": {}}, "seals.html", place="Icy Bay")  # doctest: +SKIP
    """
    # These load the charts' libraries.
    from dashboard.report.programme import programme_report
    from dashboard.report.survey import survey_report

    recipe = recipe_of(analysis).headed(title=title, place=place, date=date, author=author)
    if recipe.has_many:
        content = programme_report(run_all(recipe), recipe)
    else:
        content = survey_report(estimated(recipe))
    Path(path).write_bytes(content)
    return Path(path)
