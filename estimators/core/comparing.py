"""Several estimates on one scale."""

from collections.abc import Iterable, Mapping
from dataclasses import astuple

from estimators.core.errors import InputError, listing
from estimators.core.figures import Figure
from estimators.core.results import Estimate, has_total, headline


def comparable(estimates: Iterable[Estimate]) -> list[Figure]:
    """Their totals, or the densities of all if any has no total."""
    estimates = list(estimates)
    if all(map(has_total, estimates)):
        return [headline(each) for each in estimates]
    units = dict.fromkeys(each.density.unit if each.density else "site" for each in estimates)
    if len(units) > 1:
        raise InputError(
            "A survey without an area has no total, and the densities cannot be compared: they are per "
            f"{listing(units)}. Give every survey an area, or the same `--area-unit`."
        )
    return [each.density for each in estimates if each.density]


def by_method(estimates: Mapping[str, Estimate], chosen: str, check: str) -> dict[str, Figure]:
    """Each method's headline, and the design-based total under the name `check`."""
    figures = {method: headline(each) for method, each in estimates.items()}
    if has_total(estimates[chosen]):
        figures.setdefault(check, Figure(*astuple(estimates[chosen].design_based)))
    return figures
