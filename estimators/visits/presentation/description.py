"""The repeat-visit method in words, for a report."""

from estimators.core.results import Estimate, is_occupancy
from estimators.visits.presentation import words

_PAPERS = {
    "Royle et al. 2007": "Royle, J. A., Kéry, M., Gautier, R. and Schmid, H. (2007). Hierarchical spatial "
    "models of abundance and occurrence from imperfect survey data. Ecological Monographs 77, 465–481.",
    "Royle 2004": "Royle, J. A. (2004). N-mixture models for estimating population size from spatially "
    "replicated counts. Biometrics 60, 108–115.",
    "Royle and Nichols 2003": "Royle, J. A. and Nichols, J. D. (2003). Estimating abundance from repeated "
    "presence–absence data or point counts. Ecology 84, 777–790.",
    "MacKenzie et al. 2002": "MacKenzie, D. I., Nichols, J. D., Lachman, G. B., Droege, S., Royle, J. A. and "
    "Langtimm, C. A. (2002). Estimating site occupancy rates when detection probabilities are less than "
    "one. Ecology 83, 2248–2255.",
    "Barker et al. 2018": "Barker, R. J., Schofield, M. R., Link, W. A. and Sauer, J. R. (2018). On the "
    "reliability of N-mixture models for count data. Biometrics 74, 369–377.",
    "Link et al. 2018": "Link, W. A., Schofield, M. R., Barker, R. J. and Sauer, J. R. (2018). On the "
    "robustness of N-mixture models. Ecology 99, 1547–1551.",
}
_MIXTURES = {
    "poisson": "Poisson",
    "negative-binomial": "negative binomial",
    "zero-inflated": "zero-inflated Poisson",
}
_FRAGILE = (
    "Individuals are not told apart, so the total rests wholly on closure, on equal detection and on "
    "the form of that distribution. Models that fit almost equally well can give very different totals "
    "(Barker et al. 2018), and breaches too small for a test of fit to notice can bias it badly "
    "(Link et al. 2018). Comparisons between sites are safer than the total."
)


def label(estimate: Estimate) -> str:
    if is_occupancy(estimate):
        return "Occupancy"
    names = {"counts": "Repeated counts", "detections": "Abundance from detections"}
    return names.get(estimate.details["protocol"], "Repeat visits")


def citations(estimate: Estimate) -> list[str]:
    """Those that the description of the model names."""
    text = " ".join(_model(estimate))
    return [paper for name, paper in _PAPERS.items() if name in text]


def methods(estimate: Estimate) -> list[str]:
    naive = (
        f"The naive total is {words.naive_count(estimate)}, and misses all that went undetected."
    )
    if estimate.method == "srs":
        return [
            f"{naive} The maps and diagnostics are those of the hierarchical model.",
            *_model(estimate),
        ]
    return [*_model(estimate), f"{_total(estimate)} {naive} It is given as a check."]


def _model(estimate: Estimate) -> list[str]:
    is_fragile = estimate.details["protocol"] in words.REPEATED and not is_occupancy(estimate)
    return [f"{_layers(estimate)} {_predictor(estimate)}", *([_FRAGILE] if is_fragile else [])]


def _layers(estimate: Estimate) -> str:
    """The state of a site, and how it was observed."""
    if is_occupancy(estimate):
        return (
            "Each site is occupied or not, and each visit to an occupied site detects the species with "
            "a probability that is logistic in any covariates (MacKenzie et al. 2002)."
        )
    observed = {
        "counts": "each visit's count as a binomial sample of it (the N-mixture model; Royle 2004). The "
        "likelihood is summed over every possible abundance, with no upper bound",
        "detections": "a visit detects the species with probability 1 − (1 − r)^N, where N is that "
        "abundance and r the chance of detecting one individual (Royle and Nichols 2003)",
    }.get(
        estimate.details["protocol"],
        "the counts as a multinomial sample of it, which shows how many were missed (Royle et al. 2007)",
    )
    return f"Abundance at a site is modelled as {_MIXTURES[estimate.details['mixture']]}, and {observed}."


def _predictor(estimate: Estimate) -> str:
    details = estimate.details
    scale = "The log odds of occupancy are" if is_occupancy(estimate) else "Log abundance is"
    if not details["field"]:
        return f"{scale} linear in any covariates, with no spatial field."
    effects = (
        ", an exponential spatial field and each site's own noise"
        if details["mixture"] == "poisson"
        else " and an exponential spatial field"
    )
    return (
        f"{scale} the sum of any covariates' effects{effects}, after Royle et al. 2007. The posterior "
        "is found by nested Laplace approximations."
    )


def _total(estimate: Estimate) -> str:
    details = estimate.details
    if is_occupancy(estimate):
        what = f"the number of {estimate.noun}, whether or not the species was found there"
    else:
        what = f"the number in {words.whole(estimate)}, seen or not"
    point = details["estimator"]
    point = f"that of {point}" if point == "maximum likelihood" else f"the posterior {point}"
    compared = (
        " Rival models are ranked by AIC, each without the field."
        if len(estimate.models) > 1
        else ""
    )
    return (
        f"The total is {what}. The estimate is {point}, and its interval comes from posterior "
        f"draws.{compared}"
    )
