"""Running an analysis. Many surveys share the simulations' workers."""

import os
import threading
from collections.abc import Callable, Generator, Mapping
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

from estimators.analysis import bundles, stored
from estimators.analysis.programme import Programme
from estimators.analysis.recipe import Recipe
from estimators.analysis.single import estimated
from estimators.analysis.splitting import Surveys
from estimators.core.docstrings import documented
from estimators.core.errors import InputError, NothingSeenError
from estimators.core.results import Estimate
from estimators.simulation.options import SCHEDULER, WORKERS
from estimators.simulation.workers import Workers, in_order, opened

_FEW = 4
"""Fewer surveys than this are done before a worker would have started."""
_LOST = "Its worker kept stopping, perhaps for lack of memory. Estimate it alone."


@documented(
    WORKERS,
    SCHEDULER,
    analysis="The path of an analysis file, or of a zip that holds one with its data. Or a "
    "dictionary with the same keys, such as `kind`, `files` and `settings`, whose files may be DataFrames.",
    progress="Called after each survey with the number done and the number in all.",
)
def run(
    analysis: str | os.PathLike[str] | Mapping[str, Any],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Estimate | Programme:
    """Run a saved analysis, of one survey or of many.

    Only many surveys use workers. Fewer than four run in this process, unless workers are asked for.

    Returns
    -------
    The `Estimate`, with any subareas as its `parts`. With `by` or `surveys`, a `Programme`, in
    which a survey that fails does not stop the others.

    Examples
    --------
    >>> from estimators import analysis
    >>> estimate = analysis.run({"kind": "plots", "example": {"seed": 2}, "settings": {"level": 0.8}})
    >>> round(estimate.total), estimate.level
    (3521, 0.8)
    """
    recipe = recipe_of(analysis)
    if not recipe.has_many:
        return estimated(recipe).estimate
    return run_all(recipe, workers, scheduler, progress)


def recipe_of(analysis: str | os.PathLike[str] | Mapping[str, Any]) -> Recipe:
    if isinstance(analysis, Mapping):
        return stored.from_mapping(analysis)
    return bundles.open_analysis(Path(analysis))


def run_all(
    recipe: Recipe,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Programme:
    surveys = Surveys(recipe)
    if workers is None and not scheduler and len(surveys.entries) < _FEW:
        workers = 1
    with closing(stream(surveys, workers, scheduler)) as so_far:
        for done, programme in enumerate(so_far, 1):  # noqa: B007
            if progress:
                progress(done, len(surveys.entries))
    if not programme.estimates:
        name, problem = next(iter(programme.failures.items()))
        raise InputError(f"No survey could be estimated. For {name}: {problem}")
    return programme


def stream(
    surveys: Surveys,
    workers: int | Workers | None,
    scheduler: str | None = None,
    cancel: threading.Event | None = None,
) -> Generator[Programme, None, None]:
    """Yield the programme so far as each survey finishes or fails."""

    def task(name: str) -> Callable[[], Estimate | InputError]:
        try:
            return partial(_estimate_or_problem, surveys.recipe(name))
        except InputError as error:
            return partial(type(error), error.with_flags)

    estimates: dict[str, Estimate] = {}
    failures: dict[str, str] = {}
    empty: tuple[str, ...] = ()
    with opened(workers, scheduler) as pool:
        lost: Estimate | InputError = InputError(_LOST)
        results = in_order(map(task, surveys.entries), pool, cancel, lost)
        with closing(results):
            for name, result in zip(surveys.entries, results, strict=False):
                if isinstance(result, InputError):
                    failures[name] = result.with_flags
                    if isinstance(result, NothingSeenError):
                        empty += (name,)
                else:
                    estimates[name] = result
                yield Programme(dict(estimates), dict(failures), surveys.times, empty)


def _estimate_or_problem(recipe: Recipe) -> Estimate | InputError:
    try:
        return estimated(recipe).estimate
    except InputError as error:
        return error.with_traceback(None)
    # Whatever it was, the other surveys must finish.
    except Exception as error:
        return InputError(
            f"It could not be worked out ({type(error).__name__}). Estimate it alone, for the details."
        )
