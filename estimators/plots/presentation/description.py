"""The plot method in words, for a report."""

from estimators.core.formatting import percent
from estimators.core.results import Estimate
from estimators.plots.options import TRIMMED_METHODS
from estimators.plots.presentation import unmapped
from estimators.spatial.groups import GROUPED

_CITATIONS = (
    "Ver Hoef, J. M. and Jansen, J. K. (2014). Estimating abundance from counts in large data sets of "
    "irregularly spaced plots using spatial basis functions. Journal of Agricultural, Biological, and "
    "Environmental Statistics. doi:10.1007/s13253-014-0192-z",
    "Jolly, G. M. (1969). Sampling methods for aerial censuses of wildlife populations. East African "
    "Agricultural and Forestry Journal, 34, 46–49.",
)
_VARIANCES = {
    "robust": "Its variance comes from each plot's squared residual, with a term for herds that reach "
    "from one plot into the next. That goes beyond the paper.",
    "none": "Its variance is that of Poisson counts, with no allowance for clustering.",
    "OD": "The Poisson variance is multiplied by the mean squared Pearson residual (OD).",
    "WR": "The Poisson variance is multiplied by the weighted slope of squared residuals on fitted "
    "counts (WR).",
    "TG": "The Poisson variance is multiplied by the mean squared Pearson residual (TG).",
    "TL": "The Poisson variance is widened only where counts are expected (TL).",
    "TL-printed": "The Poisson variance is widened by the paper's equation 17, as it was printed.",
}


def citations(estimate: Estimate) -> list[str]:
    return list(_CITATIONS)


def methods(estimate: Estimate) -> list[str]:
    if unmapped.has_no_map(estimate):
        return unmapped.methods(estimate)
    details = estimate.details
    is_grouped = details["design"] in GROUPED
    units = f"{details['groups']} {details['design'] if is_grouped else 'plots'}"
    if estimate.method == "plain":
        return [
            "The total is the number seen, plus the density times the ground that no plot covers. "
            "Where effort is uneven, each count is weighted by the inverse of the effort around it.",
            f"The variance is the ratio estimator's across the {units}"
            " (Jolly's method II), and the interval is Student's, on the log scale. The map is fitted "
            "as by Ver Hoef and Jansen (2014), and only shares that total out among subareas.",
        ]
    grouped = f" The robust and design-based variances allow for the {units}."
    trimmed = f" The emptiest {percent(details['trim'])} of plots are left out of that factor."
    return [
        "The counts are modelled as Poisson, with each plot's area as an offset. Log density is an "
        f"intercept, any covariates, and Gaussian kernels at {details['coarse']} coarse and "
        f"{details['fine']} fine knots, whose ranges maximise the likelihood (Ver Hoef and Jansen 2014).",
        "The total is the number seen, plus the integral of density over the ground that no plot "
        f"covers. {_VARIANCES[estimate.method]}{trimmed if estimate.method in TRIMMED_METHODS else ''} "
        "The interval is symmetric on the log scale. The design-based check is the mean density in the "
        f"plots times the region's area.{grouped if is_grouped else ''}",
    ]
