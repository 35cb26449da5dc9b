"""When not to trust a grid survey's result, in plain words."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from estimators.arrays import FloatArray
from estimators.errors import counted
from estimators.formatting import number, percent
from estimators.grid.kriging import Kriging
from estimators.grid.likelihood import LEAST_SITES
from estimators.grid.model import Model
from estimators.grid.stratum import Stratum
from estimators.grid.trials import Sighted
from estimators.inference.terms import columns_of
from estimators.io.names import key
from estimators.io.table import Table
from estimators.results import Check

if TYPE_CHECKING:
    from estimators.grid.result import Fit

_FEW_SITES = 15
_FEW_TRIALS = 20
_LOW_DETECTION = 0.15


def of(fit: "Fit", method: str) -> Iterator[Check]:
    data, model = fit.survey._data, fit._model
    table = data.sites.table
    used = [key(name) for each in fit._scalings if each for name in columns_of(each.terms)]
    unused = data.unused_strata
    if unused and not any(key(column) in used for column, _ in unused):
        yield unused[0][1]
    yield from _detection_checks(fit, method)
    for stratum in model.strata:
        if not stratum.flown.all():
            yield from _sample_checks(stratum, table)
        elif not data.flown.all():
            message = (
                f"Every site of stratum {stratum.name} has a count, so it is taken as a census."
            )
            yield Check(
                "all-counted", message, "If it has further sites, add them with blank counts."
            )
    if method == "srs" or data.flown.all():
        return

    whole, simple = model.total(method), model.total("srs")
    for kriging, scaling in zip(model.krigings(method), fit._scalings, strict=True):
        if not kriging.stratum.flown.all():
            yield from _kriging_checks(kriging, whole.total, scaling.names if scaling else ())
    # Random sampling that ignores real strata is no yardstick.
    comparable = not unused and (method != "fpbk" or not model.detection)
    if comparable and simple.total and not 2 / 3 < whole.total / simple.total < 3 / 2:
        yield Check(
            "far-from-design-based",
            f"The total is far from random sampling's {number(simple.total)}. That is right only "
            "if the flown sites are unlike the others.",
            "Look at the map, and compare the total without covariates.",
        )
    if whole.se > whole.total / 2 > 0:
        message = f"The standard error is {percent(whole.se / whole.total, 2)} of the total."
        yield Check("imprecise", message, "Quote the interval, never the total alone.")


def subarea_doubt(model: Model, method: str, shares: FloatArray, total: float) -> str:
    """A doubt about a subarea's total, if there is one."""
    flown = ~np.isnan(model.counts)
    if not shares.any():
        return "It holds no site of the frame."
    if not shares[flown].any():
        if method == "srs":
            return "No site in it was flown, so random sampling cannot estimate it."
        return "No site in it was flown, so its total rests on the model alone."
    cut = (shares > 0) & (shares < 1)
    if np.nansum(model.counts[cut] * shares[cut]) > 0.2 * total:
        return "Its border cuts sites with many animals, which are shared out by area."
    if (
        method != "srs"
        and not flown[shares > 0].all()
        and total <= np.nansum(shares * model.counts)
    ):
        return "The model predicts no animals beyond those seen in it."
    return ""


def _named(stratum: Stratum) -> str:
    return f"stratum {stratum.name}" if stratum.name else "the frame"


def _sample_checks(stratum: Stratum, table: Table) -> Iterator[Check]:
    counts, name = stratum.counts[stratum.flown], _named(stratum)
    left = counted((~stratum.flown).sum(), "site")
    if not counts.any():
        yield Check(
            "empty-stratum",
            f"No animal was seen in the {counted(len(counts), 'flown site')} of {name}, so its other "
            f"{left} are predicted to be empty. The error allows for about one lone animal missed.",
            "If animals there live in groups, the upper end is too low: fly more sites.",
        )
    elif len(counts) < _FEW_SITES:
        independent = len(counts) - stratum.design.shape[1] < LEAST_SITES
        yield Check(
            "few-sites",
            f"Only {len(counts)} sites of {name} were flown, so its error is itself uncertain."
            + " Its sites are taken as independent." * independent,
            "Fly at least 20 sites in each stratum, or merge strata.",
        )
    elif (occupied := int(np.count_nonzero(counts))) < 5:
        yield Check(
            "few-occupied-sites",
            f"Animals were seen in only {counted(occupied, 'site')} of {name}, so the upper end of "
            "the interval is probably too low.",
            "Fly more sites there.",
        )
    elif (share := counts.max() / counts.sum()) > 1 / 3:
        row = np.isin(np.arange(len(table.frame)), stratum.rows[np.nanargmax(stratum.counts)])
        yield Check(
            "dominant-site",
            f"One site ({table.rows(row)}) holds {percent(share, 2)} of the animals seen in {name}, "
            "and the total leans on it.",
            "Check that count. If it is right, the interval is rough.",
        )
    areas = stratum.areas[stratum.flown]
    ratio = stratum.density.mean() * areas.sum() / max(counts.sum(), 1)
    if counts.any() and not 0.85 < ratio < 1.15:
        yield Check(
            "uneven-sites",
            f"Sites in {name} differ widely in size, and the small ones have a very different "
            "density. Kriging gives them as much weight as large ones.",
            "Merge slivers with their neighbours, or quote the random sampling estimate.",
        )


def _kriging_checks(kriging: Kriging, total: float, terms: tuple[str, ...]) -> Iterator[Check]:
    stratum, parameters = kriging.stratum, kriging.parameters
    name = _named(stratum)
    if parameters.flat:
        cause = (
            "show no spatial pattern, so sites are in effect taken as independent"
            if parameters.gain < 0.1
            else "differ more the further apart they are, with no end in sight"
        )
        yield Check(
            "flat-likelihood",
            f"The counts in {name} {cause}. The likelihood is flat, and leaves the range undecided.",
            "The total hardly depends on it. Do not quote the range.",
        )
    for term, values in zip(terms, stratum.design.T[1:], strict=True):
        sampled = values[stratum.flown]
        # Terms are scaled to a standard deviation of 1 in the flown sites.
        beyond = (values < sampled.min() - 1) | (values > sampled.max() + 1)
        if np.abs(values[beyond]).sum() > 0.05 * len(values):
            yield Check(
                "covariates-extrapolated",
                f"In {counted(beyond.sum(), 'site')} of {name}, {term} lies well beyond its values "
                "in the flown sites.",
                "Check those values, and compare the total without it.",
            )
    predictions = kriging.predictions[~stratum.flown]
    if (negative := -predictions[predictions < 0].sum()) > 0.03 * max(total, 1):
        yield Check(
            "negative-predictions",
            f"The model predicts fewer than no animals in {counted((predictions < 0).sum(), 'site')} "
            f"of {name}, which takes {number(negative, 2)} off the total.",
            "Try strata in place of covariates"
            + ", or the exponential covariance"
            * (kriging.parameters.covariance.model != "exponential")
            + ".",
        )


def _detection_checks(fit: "Fit", method: str) -> Iterator[Check]:
    if not (detection := fit._model.detection):
        return
    if method == "fpbk":
        if detection.mean < 1:
            message = (
                f"FPBK takes every animal as seen, but only about {percent(detection.mean, 2)} are. "
                "The total is too low."
            )
            yield Check("detection-ignored", message, "Use SPEDRA.")
        return
    chances = detection.thinning.probability
    if method == "spedar" and (seen := fit._model.counts[fit.survey._data.flown]).any():
        ratio = seen @ (1 / chances) / seen.sum() * detection.mean
        if abs(np.log(ratio)) > 0.15:
            message = (
                "Detection differs between rich and poor sites, but SPEDAR divides all by its mean. Site by "
                f"site, the correction is {number(ratio, 2)} times as large."
            )
            yield Check("uneven-detection", message, "Use SPEDRA.")
    if fit._detection_taken_as_exact and detection.mean < 1:
        message = "Detection is taken as exactly known, so the interval is too narrow."
        yield Check("detection-exact", message, "Give its standard error with `--detection-se`.")
    if chances.min() < _LOW_DETECTION:
        yield Check(
            "low-detection",
            f"At {counted((chances < _LOW_DETECTION).sum(), 'site')}, one animal seen stands for up "
            f"to {number(1 / chances.min(), 2)}, which makes the correction unsteady.",
            "Compare SPEDRA with SPEDAR.",
        )
    if fit._sighted:
        yield from _trial_checks(fit._sighted)


def _trial_checks(sighted: Sighted) -> Iterator[Check]:
    model = sighted.chosen.model
    trials = len(model.seen)
    if model.seen.all():
        yield Check(
            "all-trials-seen",
            f"All {counted(trials, 'trial')} were seen. That does not prove that none is ever missed, "
            f"so detection is taken as {percent(model.probability(model.design).mean())}, with its error.",
            "Check that the missed animals are in the file too.",
        )
    elif model.separated:
        yield Check(
            "separated-trials",
            "For some values of the sightability covariates, every trial was seen or every one "
            "missed. The model was steadied by Firth's penalty, and its error found by the delta method.",
            "Merge categories, or name fewer `--detection-covariates`.",
        )
    if trials < _FEW_TRIALS * (1 + len(model.coefficients)) / 2:
        message = f"With only {counted(trials, 'trial')}, the sightability model is rough."
        yield Check("few-trials", message, "Run more trials, or add those of similar surveys.")
    low, high = model.design.min(axis=0), model.design.max(axis=0)
    beyond = ((sighted.design < low - 1) | (sighted.design > high + 1)).any(axis=1)
    squeezed = (sighted.design.std(axis=0)[1:] < 0.05) & (
        np.abs(sighted.design.mean(axis=0)[1:]) > 1
    )
    if beyond.mean() > 0.02 or squeezed.any():
        yield Check(
            "detection-extrapolated",
            "The sightability covariates in the flown sites lie far from their values in the trials.",
            "Check that both files use the same units.",
        )
