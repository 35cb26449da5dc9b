"""The repeat-visit method in words, for a report."""

from estimators.core.results import Estimate

_CITATIONS = (
    "Royle, J. A., Kéry, M., Gautier, R. and Schmid, H. (2007). Hierarchical spatial models of abundance "
    "and occurrence from imperfect survey data. Ecological Monographs 77, 465–481.",
)
_NAIVE = (
    "The naive count is the mean number seen at a site times the cells, and misses all not seen."
)


def citations(estimate: Estimate) -> list[str]:
    return list(_CITATIONS)


def methods(estimate: Estimate) -> list[str]:
    if estimate.method == "srs":
        return [f"{_NAIVE} The maps and diagnostics are those of the hierarchical model."]
    fitting = (
        "any covariates, a spatial field and each site's own noise. The posterior is found by nested "
        "Laplace approximations"
        if estimate.details["field"]
        else "any covariates, with no spatial field. The total is that of maximum likelihood"
    )
    return [
        "Abundance at a site is modelled as Poisson, and the counts as a multinomial sample "
        f"of it, which shows how many were missed (Royle et al. 2007). Log abundance is {fitting}.",
        "The total is the number in every cell of the grid, seen or not, and its interval comes from "
        f"posterior draws. {_NAIVE} It is given as a check.",
    ]
