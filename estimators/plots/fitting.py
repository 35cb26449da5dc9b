"""From a survey and its settings to a fit."""

from collections.abc import Sequence

from estimators.core.docstrings import documented
from estimators.core.errors import InputError
from estimators.core.results import Check
from estimators.covariates import checks
from estimators.covariates.terms import parse_terms
from estimators.inference.search import NotSettledError
from estimators.io.sources import Source
from estimators.plots import options
from estimators.plots.model.covariates import fixed_effects
from estimators.plots.model.fitted import Fitted
from estimators.plots.model.intensity import fit_model
from estimators.plots.model.knots import place_knots, read_knots
from estimators.plots.model.unmapped import UnmappedFit
from estimators.plots.reading.data import UnmappedData, needs_a_map
from estimators.plots.result import Fit
from estimators.plots.survey import Survey
from estimators.spatial.projection import Plane
from estimators.spatial.units import length

_NO_KNOTS = "There is no density map, so the settings of its knots are not used."


@documented(*options.MODEL, survey="From `read` or `example`.")
def fit(
    survey: Survey,
    coarse: int | None = None,
    fine: int | None = None,
    *,
    covariates: str | Sequence[str] | None = None,
    knots: Source | None = None,
    coarse_range: str | float | None = None,
    fine_range: str | float | None = None,
) -> Fit:
    """Fit log density = intercept + covariates + Gaussian kernels at coarse and fine knots.

    The numbers of knots default to what the survey can bear. `knots` fixes their positions: a
    table of points with a column `scale`, such as `Fit.knots()`. A range is fixed by a length
    such as "1.5km". Nothing is random: the same input gives the same fit.

    A survey that was read with `region_area` has no map, and its one method is "plain".

    Returns
    -------
    The `Fit`, whose `estimate` gives the total.

    Examples
    --------
    >>> from estimators import plots
    >>> fit = plots.fit(plots.example(), coarse=4, fine=15)
    >>> estimate = fit.estimate(level=0.9)
    >>> estimate.observed < estimate.lower < estimate.total < estimate.upper
    True
    """
    data = survey._data
    coarse, fine = options.COARSE.check(coarse), options.FINE.check(fine)
    if isinstance(data, UnmappedData):
        if parse_terms(covariates):
            raise needs_a_map("`--covariates` need")
        tuned = any(each is not None for each in (coarse, fine, knots, coarse_range, fine_range))
        return UnmappedFit(survey, data, (_NO_KNOTS,) if tuned else ())
    layout, counts = data.placement.layout, data.counts
    effects = None
    warnings: list[Check] = []
    if terms := parse_terms(covariates):
        effects, warnings = fixed_effects(data, terms)
        if 0 < (occupied := int((counts > 0).sum())) <= 2 * len(effects.names):
            raise InputError(
                f"Only {occupied} of the plots hold animals, which is too few for these "
                "covariates. Leave some out."
            )
    else:
        warnings += checks.unused(data.covariate_map)
    if knots is None:
        term_count = len(effects.names) if effects else 0
        chosen, more = place_knots(layout, counts, coarse, fine, term_count)
        warnings += more
    elif coarse is None and fine is None:
        chosen = read_knots(knots, data.plane, layout, counts)
    else:
        raise InputError("Give either `--knots` or the numbers `--coarse` and `--fine`, not both.")

    given = {options.COARSE_RANGE: coarse_range, options.FINE_RANGE: fine_range}
    ranges = [
        None if value is None else _range(value, option.flag, data.plane, layout.whole.area)
        for option, value in given.items()
    ]
    if not (model := fit_model(layout, counts, chosen, effects, *ranges)).converged:
        raise NotSettledError("The fit did not settle. Use fewer knots or covariates.")
    return Fit(survey, Fitted(data, model, tuple(warnings)))


def _range(value: str | float, flag: str, plane: Plane, area: float) -> float:
    size = length(value, plane.metres_a_unit, f"`{flag}`")
    if not 1e-3 < size / area**0.5 < 1e3:
        raise InputError(
            f"`{flag}` is {plane.length_text(size)}, which is out of all scale with a region of "
            f"{plane.area_text(area)}. Give it with its unit, such as 1.5km."
        )
    return size
