"""When kriging cannot beat the plain estimator."""

from collections.abc import Sequence

from estimators.grid.model.stratum import Stratum

_DISTORTION = 0.15


def has_wide_gaps(strata: Sequence[Stratum]) -> bool:
    """Whether sites were flown in blocks or lines that are not spread evenly."""
    return any(each.groups and not each.groups.systematic for each in strata)


def has_uneven_sites(strata: Sequence[Stratum]) -> bool:
    """Whether small sites distort the mean density. Kriging weights them like large ones."""
    by_site = by_area = 0.0
    for stratum in strata:
        areas, seen = stratum.areas[stratum.flown], stratum.counts[stratum.flown].sum()
        by_area += stratum.areas.sum() * seen / areas.sum()
        by_site += seen if stratum.flown.all() else stratum.areas.sum() * stratum.density.mean()
    return bool(abs(by_site - by_area) > _DISTORTION * by_area)
