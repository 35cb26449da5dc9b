"""What the views draw of a fit beyond its public results."""

from dataclasses import dataclass

import geopandas as gpd

from estimators.plots.result import Fit


@dataclass(frozen=True)
class OverdispersionLines:
    """The lines of the paper's figure 4."""

    omega: dict[str, float]
    """Each method's ratio of variance to mean."""
    lowest_kept: float
    """The fitted value at which the trimmed methods start."""


def overdispersion_lines(fit: Fit, trim: float) -> OverdispersionLines:
    overdispersion = fit._overdispersion
    omega = {name: overdispersion.factor(name, trim).item() for name in ("none", "OD", "WR", "TG")}
    kept = overdispersion.kept(trim)[0] > 0
    lowest = float(fit._model.fitted[kept].min())
    return OverdispersionLines({**omega, "robust": overdispersion.pooled}, lowest)


def hull(fit: Fit) -> gpd.GeoSeries:
    """The convex hull of the plots with animals, within which the fine knots lie."""
    return gpd.GeoSeries([fit._model.knots.hull], crs=fit.survey.crs)
