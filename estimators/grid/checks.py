"""When not to trust a grid survey's result, in plain words."""

from collections.abc import Iterator

import numpy as np

from estimators.contract.checks import detection_ignored, few_groups
from estimators.core.arrays import BoolArray, FloatArray
from estimators.core.choices import asking, choice
from estimators.core.errors import counted, listing
from estimators.core.formatting import number, percent
from estimators.core.results import Check
from estimators.covariates.checks import extrapolated
from estimators.covariates.design import Design
from estimators.covariates.terms import columns_of
from estimators.detection.selection import SightabilityModels
from estimators.grid.model.default import has_uneven_sites, has_wide_gaps
from estimators.grid.model.fitted import Fitted
from estimators.grid.model.kriging import Kriging
from estimators.grid.model.likelihood import LEAST_SITES
from estimators.grid.model.stratified import Model
from estimators.grid.model.stratum import Stratum
from estimators.io.names import key
from estimators.io.table import Table

_FEW_SITES = 15
_FEW_TRIALS = 20
_LOW_DETECTION = 0.15


def fit_checks(fitted: Fitted, method: str) -> Iterator[Check]:
    data, model = fitted.data, fitted.model
    table = data.sites.table
    yield from (c for c in data.warnings if not (model.detection and c.code == "detection-unused"))
    yield from _unused_strata_checks(fitted)
    yield from _detection_checks(fitted, method)
    for stratum in model.strata:
        if not stratum.flown.all():
            yield from _sample_checks(stratum, table)
            yield from _group_checks(stratum, stratum.name in data.clumped)
            if method != "plain":
                yield from _area_checks(stratum)
        elif not data.flown.all():
            yield Check(
                "all-counted",
                f"Every site of stratum {stratum.name} has a count, so it is taken as a census.",
                "If it has further sites, add them with blank counts.",
            )
    if method in ("plain", "srs") or data.flown.all():
        return

    total = model.total(method).estimate
    for kriging, design in zip(model.krigings(method), fitted.designs, strict=True):
        if not kriging.stratum.flown.all():
            yield from _kriging_checks(kriging, total, design)


def design_notes(fitted: Fitted) -> Iterator[str]:
    model, given = fitted.model, fitted.data.given_groups is not None
    units = [
        counted(len(groups.ids), groups.noun)
        + (", evenly spaced" if groups.systematic else "")
        + (f" in stratum {stratum.name}" if stratum.name else "")
        for stratum in model.strata
        if (groups := stratum.groups)
    ]
    if units:
        source = "as `--group` says" if given else "found from which of them touch"
        yield (
            f"The flown sites lie in {listing(units)}, {source}. Every interval allows for that."
            + ("" if given else " If they were drawn otherwise, set `--group`.")
        )
    if model.methods[0] == "plain":
        cause = (
            "can only guess at the wide gaps between the blocks or lines"
            if has_wide_gaps(model.strata)
            else "weights small sites like large ones, and here their density is very different"
        )
        yield (
            f"The default is the plain estimator, which uses no map. Kriging {cause}. It only shares "
            "that total out among the sites."
        )


def _unused_strata_checks(fitted: Fitted) -> Iterator[Check]:
    """The warning about a column that looks like strata, unless it is a covariate."""
    scalings = [design.scaling for design in fitted.designs if design.scaling]
    used = [key(name) for scaling in scalings for name in columns_of(scaling.terms)]
    unused = fitted.data.unused_strata
    if unused and not any(key(column) in used for column, _ in unused):
        yield unused[0][1]


def subarea_warning(model: Model, method: str, shares: FloatArray, total: float) -> str:
    """A warning about a subarea's total, if there is one."""
    if not shares.any():
        return "It holds no site of the frame."
    if not shares[model.flown].any():
        if method == "srs":
            return "No site in it was flown, so random sampling cannot estimate it."
        return "No site in it was flown, so its total rests on the model alone."
    cut = (shares > 0) & (shares < 1)
    if np.nansum(model.counts[cut] * shares[cut]) > 0.2 * total:
        return "Its border cuts sites with many animals, which are shared out by area."
    is_predicted = method != "srs" and not model.flown[shares > 0].all()
    if is_predicted and total <= np.nansum(shares * model.counts):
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
            + (" Its sites are taken as independent." if independent else ""),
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


def _group_checks(stratum: Stratum, clumped: bool) -> Iterator[Check]:
    if clumped:
        yield Check(
            "sites-clumped",
            f"Most flown sites of {_named(stratum)} lie in one or two patches. They are taken as drawn "
            "one by one, so the total rests on the model and its interval may be too narrow.",
            "Name the blocks or lines in `--group`, or any strata in `--strata`. If they were drawn one "
            "by one, set `--group` to none.",
            (choice("They were drawn one by one", group="none"), asking("group")),
        )
    if groups := stratum.groups:
        yield from few_groups(len(groups.ids), groups.noun, f"The error of {_named(stratum)}")


def _area_checks(stratum: Stratum) -> Iterator[Check]:
    if has_uneven_sites([stratum]):
        yield Check(
            "uneven-sites",
            f"Sites in {_named(stratum)} differ widely in size, and the small ones have a very different "
            "density. Kriging gives them as much weight as large ones.",
            "Merge slivers with their neighbours, or quote the random sampling estimate.",
        )


def _kriging_checks(kriging: Kriging, total: float, design: Design) -> Iterator[Check]:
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
    shares, animals = stratum.areas / stratum.areas.sum(), np.abs(kriging.predictions)

    def share_of_total(sites: BoolArray) -> float:
        return float(max(shares @ sites, animals @ sites / (animals.sum() or 1)))

    if scaling := design.scaling:
        rows = (stratum.design[:, 1:] * scaling.scale + scaling.centre).T
        for term, row in zip(scaling.names, rows, strict=True):
            yield from extrapolated(term, row[stratum.flown], row, shares, name, share_of_total)
    predictions = kriging.predictions[~stratum.flown]
    if (negative := -predictions[predictions < 0].sum()) > 0.03 * max(total, 1):
        yield Check(
            "negative-predictions",
            f"The model predicts fewer than no animals in {counted((predictions < 0).sum(), 'site')} "
            f"of {name}, which takes {number(negative, 2)} off the total.",
            "Try strata in place of covariates."
            if parameters.covariance.model == "exponential"
            else "Try strata in place of covariates, or the exponential covariance.",
        )


def _detection_checks(fitted: Fitted, method: str) -> Iterator[Check]:
    if not (detection := fitted.model.detection):
        return
    if method == "fpbk":
        yield from detection_ignored("FPBK", detection.mean, "SPEDRA")
        return
    probabilities = detection.by_site.probability
    if method == "spedar" and (seen := fitted.model.counts[fitted.data.flown]).any():
        ratio = seen @ (1 / probabilities) / seen.sum() * detection.mean
        if abs(np.log(ratio)) > 0.15:
            message = (
                "Detection differs between rich and poor sites, but SPEDAR divides all by its mean. Site by "
                f"site, the correction is {number(ratio, 2)} times as large."
            )
            yield Check("uneven-detection", message, "Use SPEDRA.")
    if fitted.detection_is_exact and detection.mean < 1:
        message = "Detection is taken as exactly known, so the interval is too narrow."
        yield Check("detection-exact", message, "Give its standard error with `--detection-se`.")
    if (low := probabilities < _LOW_DETECTION).any():
        yield Check(
            "low-detection",
            f"At {counted(low.sum(), 'site')}, one animal seen stands for up "
            f"to {number(1 / probabilities.min(), 2)}, which makes the correction unsteady.",
            "Compare SPEDRA with SPEDAR.",
        )
    if fitted.sightability:
        yield from _trial_checks(fitted.sightability)


def _trial_checks(sightability: SightabilityModels) -> Iterator[Check]:
    model = sightability.chosen.model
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
    low, high, at_sites = model.design.min(axis=0), model.design.max(axis=0), sightability.design
    beyond = ((at_sites < low - 1) | (at_sites > high + 1)).any(axis=1)
    compressed = (at_sites.std(axis=0)[1:] < 0.05) & (np.abs(at_sites.mean(axis=0)[1:]) > 1)
    if beyond.mean() > 0.02 or compressed.any():
        yield Check(
            "detection-extrapolated",
            "The sightability covariates in the flown sites lie far from their values in the trials.",
            "Check that both files use the same units.",
        )
