"""The line transect methods in words, for a report."""

from estimators.core.results import Estimate

CITATIONS: tuple[str, ...] = (
    "Yuan, Y., Bachl, F. E., Lindgren, F., Borchers, D. L., Illian, J. B., Buckland, S. T., Rue, H. and "
    "Gerrodette, T. (2017). Point process models for spatio-temporal distance sampling data from a "
    "large-scale survey of blue whales. Annals of Applied Statistics 11, 2270–2297.",
    "Buckland, S. T., Anderson, D. R., Burnham, K. P., Laake, J. L., Borchers, D. L. and Thomas, L. "
    "(2001). Introduction to Distance Sampling. Oxford University Press.",
)
_CONVENTIONAL = (
    "Conventional distance sampling fits the detection curve by maximum likelihood, and multiplies each "
    "stratum's encounter rate, corrected for the groups missed, by its area (Buckland et al. 2001)."
)


def methods(estimate: Estimate) -> list[str]:
    sizes = (
        "The total is of groups, not of animals."
        if estimate.details["counting"] == "group"
        else "Groups are turned into animals by their sizes, whose error is part of the interval."
    )
    if estimate.method == "conventional":
        return [f"{_CONVENTIONAL} The interval is lognormal.", sizes]
    return [
        "The groups are modelled as a log-Gaussian Cox process, thinned by a chance of being seen that "
        "falls with distance from the line (Yuan et al. 2017). Log density is any covariates and a "
        "Matérn field on a triangular mesh. Density and detection are fitted together, by nested "
        "Laplace approximations, and the interval comes from posterior draws of the total.",
        f"{_CONVENTIONAL} It is given as a check.",
        sizes,
    ]
