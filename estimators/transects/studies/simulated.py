"""The built-in examples: one each of lines, points and cameras."""

from typing import Any

from estimators.core.docstrings import documented
from estimators.core.errors import InputError, listing
from estimators.core.options import SEED
from estimators.simulation.scenario import SimulatedSurvey
from estimators.transects.studies import cameras, options, songbirds, whales
from estimators.transects.survey import Survey


@documented(SEED, *options.DESIGN)
def example(seed: int = SEED.default, **design: Any) -> Survey:
    """A simulated survey from lines, points or cameras.

    lines    Five years of about 900 groups of whales. The covariate map has the sea temperature `sst`
             of each year, and the lines have `beaufort`.
    points   About 2,200 songbirds, counted on repeated visits. The covariate map has `canopy`.
    cameras  About 750 antelopes, with `canopy` too. Distances are in classes, animals within 2 m may
             be missed, and they are active for 45% of the time.

    Returns
    -------
    The `Survey`.

    Examples
    --------
    >>> from estimators import transects
    >>> transects.example(spacing=200).lines["year"].nunique()
    5
    >>> set(transects.example(survey="points", visit_count=2).lines["effort"])
    {2.0}
    """
    return simulate(seed=seed, **design).survey


def simulate(
    *, survey: str = options.SURVEY.default, seed: int = SEED.default, **given: Any
) -> SimulatedSurvey[Survey]:
    survey = options.SURVEY.check(survey)
    own = [option for option in options.DESIGN if option.only_with == ("survey", (survey,))]
    design = {option.name: option.check(given.pop(option.name, option.default)) for option in own}
    if given:
        raise InputError(
            f"The example of {survey} has no {listing(given)}. It takes {listing(design)}, and "
            "`--survey` chooses another example."
        )
    module = {"lines": whales, "points": songbirds, "cameras": cameras}[survey]
    simulated: SimulatedSurvey[Survey] = module.simulate(**design, seed=SEED.check(seed))
    return simulated
