"""The distance sampling methods in words, for a report."""

import re
from collections.abc import Iterator

from estimators.core.errors import counted, listing
from estimators.core.formatting import number, percent
from estimators.core.results import Estimate, has_total, headline
from estimators.transects.presentation import words

_SOURCES = {
    "Buckland et al. 2001": "Buckland, S. T., Anderson, D. R., Burnham, K. P., Laake, J. L., Borchers, "
    "D. L. and Thomas, L. (2001). Introduction to Distance Sampling. Oxford University Press.",
    "Buckland et al. 2015": "Buckland, S. T., Rexstad, E. A., Marques, T. A. and Oedekoven, C. S. (2015). "
    "Distance Sampling: Methods and Applications. Springer.",
    "Fewster et al. 2009": "Fewster, R. M., Buckland, S. T., Burnham, K. P., Borchers, D. L., Jupp, P. E., "
    "Laake, J. L. and Thomas, L. (2009). Estimating the encounter rate variance in distance sampling. "
    "Biometrics 65, 225–236.",
    "Howe et al. 2017": "Howe, E. J., Buckland, S. T., Després-Einspenner, M.-L. and Kühl, H. S. (2017). "
    "Distance sampling with camera traps. Methods in Ecology and Evolution 8, 1558–1565.",
    "Innes et al. 2002": "Innes, S., Heide-Jørgensen, M. P., Laake, J. L., Laidre, K. L., Cleator, H. J., "
    "Richard, P. and Stewart, R. E. A. (2002). Surveys of belugas and narwhals in the Canadian High Arctic "
    "in 1996. NAMMCO Scientific Publications 4, 169–190.",
    "Laake and Borchers 2004": "Laake, J. L. and Borchers, D. L. (2004). Methods for incomplete detection at "
    "distance zero. In Buckland, S. T. and others (editors), Advanced Distance Sampling, 108–189. Oxford "
    "University Press.",
    "Marques and Buckland 2003": "Marques, F. F. C. and Buckland, S. T. (2003). Incorporating covariates "
    "into standard line transect analyses. Biometrics 59, 924–935.",
    "Yuan et al. 2017": "Yuan, Y., Bachl, F. E., Lindgren, F., Borchers, D. L., Illian, J. B., Buckland, "
    "S. T., Rue, H. and Gerrodette, T. (2017). Point process models for spatio-temporal distance sampling "
    "data from a large-scale survey of blue whales. Annals of Applied Statistics 11, 2270–2297.",
}
_CURVE_PARAMETER = re.compile(r"scale|shape|(slope|cosine|hermite|polynomial)_\d+")


def citations(estimate: Estimate) -> list[str]:
    """Those that the methods name."""
    text = " ".join(methods(estimate))
    return [source for name, source in _SOURCES.items() if name in text]


def methods(estimate: Estimate) -> list[str]:
    name = headline(estimate).name
    sizes = (
        f"The {name} is of groups, not of animals."
        if estimate.details["counting"] == "group"
        else "Groups are turned into animals by their sizes, whose error is part of the interval."
    )
    detection, conventional = (" ".join(each(estimate)) for each in (_detection, _conventional))
    if estimate.method == "conventional":
        return [detection, f"{conventional} The interval is lognormal.", sizes]
    posterior = estimate.details["posterior"]
    field = "a Matérn field" if "field SD" in posterior else "no field,"
    if "size field SD" in posterior:
        sizes += " Log mean size is the covariates and a field of its own, under a gamma quasi-likelihood."
    return [
        "The groups are modelled as a log-Gaussian Cox process, thinned by a chance of being seen that "
        f"falls with distance from the {words.sampler(estimate)} (Yuan et al. 2017). Log density is any "
        f"covariates and {field} on a triangular mesh. Density and detection are fitted together, by "
        "nested Laplace approximations, and the interval comes from posterior draws of the total."
        + _overdispersion(estimate),
        detection,
        f"{conventional} It is given as a check.",
        sizes,
    ]


def _overdispersion(estimate: Estimate) -> str:
    if (dispersion := estimate.details["dispersion"]) < 1.05:
        return ""
    return (
        f" Nearby counts have {number(dispersion, 2)} times the Poisson variance, so their "
        "log-likelihood is divided by that."
    )


def _detection(estimate: Estimate) -> Iterator[str]:
    details, sampler = estimate.details, words.sampler(estimate)
    detection, unit = details["detection"], details["distance_unit"]
    yield (
        f"Distances from the {sampler} were used from {number(details['left_truncation'])} "
        f"to {number(details['truncation'])} {unit},"
    )
    if limits := details["breaks"]:
        yield f"in classes with the limits {listing(map(number, limits), len(limits))}."
    else:
        yield "as they were recorded."
    if sampler == "camera":
        yield "Each camera is a point that watches a sector at every snapshot (Howe et al. 2017)."
    if detection["curve"]:
        yield (
            f"The detection function, {detection['name']}, was fitted to them by maximum likelihood "
            "(Buckland et al. 2001; Buckland et al. 2015)."
        )
    if " + " in detection["name"]:
        yield "It is scaled to 1 at distance 0, and held from rising."
    if covariates := [
        name for name in detection["parameters"] if not _CURVE_PARAMETER.fullmatch(name)
    ]:
        yield f"Its scale depends on {listing(covariates, 12)} (Marques and Buckland 2003)."
    if estimate.models:
        yield (
            f"It has the lowest AIC of the sound fits among {counted(len(estimate.models), 'model')}. "
            "The interval does not allow for that choice."
        )
    if on_line := detection["on_line"]:
        terms = [name for name in on_line["coefficients"] if name != "intercept"]
        yield (
            f"Two observers, in the {on_line['observers']} configuration, give detection "
            f"{words.at_zero(estimate)}, by a logistic model of their histories with "
            f"{listing(terms, 12) or 'a constant chance'}, under {on_line['independence']} independence "
            "(Laake and Borchers 2004)."
        )


def _conventional(estimate: Estimate) -> Iterator[str]:
    details, sampler = estimate.details, words.sampler(estimate)
    yield (
        "Conventional distance sampling divides each sighting by its chance of being seen, and their sum by "
        "the ground covered (Buckland et al. 2001)."
    )
    if details["sample_fraction"] < 1:
        share, whole = (
            percent(details["sample_fraction"]),
            "strip" if sampler == "line" else "circle",
        )
        yield f"That is {share} of each {whole}, the sample fraction."
    if has_total(estimate):
        yield "Each stratum's density is multiplied by its area."
    elif estimate.parts:
        yield "With no areas, the strata's densities are weighted by the ground covered in each."
    yield (
        f"The variance between {sampler}s is the estimator {details['encounter_variance']} (Fewster et al. "
        "2009), on each one's corrected count (Innes et al. 2002). That of detection is added by the delta "
        "method."
    )
