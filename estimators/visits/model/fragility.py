"""What is said of the totals that rest on the spread of the counts: their fit, rivals and ceiling."""

from collections.abc import Iterator

import numpy as np

from estimators.contract.request import Request
from estimators.core.choices import Choice, choice
from estimators.core.formatting import number, percent, rounded
from estimators.core.results import Check
from estimators.detection.mixtures import POISSON
from estimators.detection.multinomial import Multinomial
from estimators.visits import options
from estimators.visits.model.candidates import UNIDENTIFIED, UNSETTLED, Candidate
from estimators.visits.model.fitted import Fitted
from estimators.visits.model.identification import FOLD, USUAL_MARGIN, beyond_usual_bound

_UNLIKELY = 0.01
_MOVED = 1.2
"""A ratio of two mixtures' totals that matters."""
_CLEARLY_BETTER = 2.0
"""In AIC."""
_WITHOUT_FIELD = ("field", False)


def notes(fitted: Fitted) -> Iterator[str]:
    if fitted.compared:
        name = options.MIXTURE.choices[fitted.model.mixture.name]
        yield f"{name} has the lowest AIC of the mixtures that are identified, so it is used."
    if fitted.is_occupancy:
        yield (
            "Occupancy rests on closure and equal detection: no site became occupied or empty between "
            "visits, nothing was reported where it is absent, and apart from any covariates the species "
            "is as easy to find at one occupied site as at another. The data can hardly test this."
        )
    elif not isinstance(fitted.model.detection, Multinomial):
        yield (
            "This total rests on closure and equal detection: no animal came or went between visits, none "
            "was counted twice, and apart from any covariates all are equally easy to see. The data can "
            "hardly test this, and a mild breach can move the total by more than its interval."
        )


def identification(fitted: Fitted, request: Request) -> Iterator[Check]:
    if fitted.is_identified:
        return
    lower = _quoted(request.interval(fitted.total()).lower)
    chance = percent(fitted.visit_detection, 2)
    if fitted.is_occupancy:
        why = (
            f"The data cannot tell empty {fitted.unit}s from those where the species was missed: it could "
            "be everywhere, and seldom found."
        )
    else:
        why = (
            "The counts cannot tell a few animals that are easily seen from many that are not: "
            f"detection on a visit is put at {chance}, "
        )
        beyond = beyond_usual_bound(fitted.drawn)
        why += (
            f"and in {percent(beyond, 2)} of the draws a site holds over {USUAL_MARGIN} more than "
            "the largest count."
            if fitted.model.field and beyond > 0.2
            else f"but {FOLD} times the animals would fit about as well."
        )
    message = f"Do not use this total: it is not identified, and rests on the prior. {why} "
    message += (
        f"Its interval starts at about {lower}, and even that holds only if this model is right."
    )
    sound = [each for each in fitted.rivals if not each.problem]
    simplest = min(sound, key=lambda each: len(each.fit.maximum.point), default=None)
    remedy = "Treat the counts as an index. A total needs more visits, or another way to measure detection."
    if fitted.is_occupancy or not simplest:
        yield Check(
            "not-identified",
            message,
            "Make more visits to each site." if fitted.is_occupancy else remedy,
        )
        return
    is_simpler = bool(fitted.model.field) or simplest.fit.model.mixture == POISSON
    name = f"{_named(simplest)}{' without the field' if fitted.model.field else ''}"
    message += f" The {'simpler ' * is_simpler}{name} gives {_total_of(simplest, request)}"
    message += ", but fits poorly." if simplest.fit.tests.overall < _UNLIKELY else "."
    settings = (*simplest.settings.items(), *[_WITHOUT_FIELD] * bool(fitted.model.field))
    yield Check("not-identified", message, remedy, [Choice(f"Fit the {name}", settings)])


def checks(fitted: Fitted, request: Request) -> Iterator[Check]:
    if not fitted.model.is_thinned_poisson:
        yield from _poor_fit(fitted)
    if fitted.is_identified and fitted.rivals and not fitted.is_occupancy:
        yield from _moves_with_mixture(fitted, request)


def _poor_fit(fitted: Fitted) -> Iterator[Check]:
    tests, matrix = fitted.tests, fitted.data.count_matrix
    records = "finds" if fitted.model.detection.count_matrix.protocol == "detections" else "counts"
    if tests.sites < _UNLIKELY:
        how = "more" if tests.sites_vary_more else "less"
        remedy = "Look at the residuals, and for a covariate that is missing."
        if not fitted.is_occupancy and tests.sites_vary_more and not fitted.compared:
            remedy = "Compare the mixtures in the table of models, and look for a covariate that is missing."
        yield Check(
            "poor-fit",
            f"The {records} vary {how} between sites than the model allows ({_p(tests.sites)}), "
            "so neither the total nor its interval can be relied on.",
            remedy,
        )
    if tests.visits < _UNLIKELY and not (tests.sites < _UNLIKELY and _mixture_is_to_blame(fitted)):
        occasions = {"pass": "passes", "class": "distance classes"}.get(
            matrix.occasion, f"{matrix.occasion}s"
        )
        why = (
            "The half-normal curve may not suit them, or animals may come in groups"
            if matrix.protocol == "distance"
            else "Detection may change between them, or the site may not be closed"
        )
        by_visit = matrix.protocol not in ("distance", "removal")
        yield Check(
            "visits-differ",
            f"A site's {records} differ more between {occasions} than the model allows "
            f"({_p(tests.visits)}). {why}, which biases the total.",
            f"Name what changed in `--detection-covariates`{', or try the term visit' if by_visit else ''}.",
        )


def _mixture_is_to_blame(fitted: Fitted) -> bool:
    """The wrong mixture bends the estimate of detection, and so makes the visits seem to differ."""
    best = fitted.rivals[0]
    return not best.problem and best.fit is not fitted.plain and best.fit.tests.visits > _UNLIKELY


def _moves_with_mixture(fitted: Fitted, request: Request) -> Iterator[Check]:
    """A rival counts if it fits better, or about as well with fewer parameters."""
    own = next(each for each in fitted.rivals if each.fit is fitted.plain)
    if own.problem == UNSETTLED:
        return
    interval, size = request.interval(fitted.total()), len(fitted.model.likelihood.bounds)
    for rival in sorted(fitted.rivals, key=lambda each: each.aic):
        gain = own.aic - rival.aic
        fits = f"fits better, by {number(gain, 2)} in AIC" if gain > 0 else "fits about as well"
        article = "Without the field, the" if fitted.model.field else "The"
        start = f"The total moves with the mixture. {article} {_named(rival)} {fits}"
        if rival.problem == UNIDENTIFIED and gain > _CLEARLY_BETTER:
            yield Check(
                "mixture-matters",
                f"{start}, and under it the counts put no ceiling on the total.",
                "Treat the counts as an index, or quote this total as one that may be far too low.",
            )
            return
        is_simpler = len(rival.fit.model.likelihood.bounds) < size
        if rival.problem or rival is own or gain < -_CLEARLY_BETTER * is_simpler:
            continue
        total = rival.total.estimate / request.corrections.divisor
        ratio = np.inf if own.problem else rival.total.estimate / own.total.estimate
        if not 1 / _MOVED < ratio < _MOVED and not interval.lower <= total <= interval.upper:
            yield Check(
                "mixture-matters",
                f"{start}, and gives {_total_of(rival, request)}, outside this interval.",
                "Quote both totals, or use the mixture that fits better.",
                [choice(f"Fit the {_named(rival)}", **rival.settings)],
            )
            return


def _named(candidate: Candidate) -> str:
    return f"{candidate.name.lower().replace('poisson', 'Poisson')} model"


def _total_of(candidate: Candidate, request: Request) -> str:
    return _quoted(candidate.total.estimate / request.corrections.divisor)


def _quoted(total: float) -> str:
    """To three digits."""
    return rounded(total, total / 10)


def _p(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.3f}"
