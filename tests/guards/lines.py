"""Simulated line transects, and their conventional total by Buckland et al.'s formulas."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from tests.guards import posteriors
from tests.guards.answers import LEVEL, Answer, jacobian, quantile

KILOMETRES = "+proj=laea +lat_0=50 +lon_0=10 +datum=WGS84 +units=km"
WIDTH, HEIGHT, TRUNCATION = 100, 60, 1.0
REGION = gpd.GeoSeries([shapely.box(0, 0, WIDTH, HEIGHT)], crs=KILOMETRES)
EAST = gpd.GeoSeries([shapely.box(70, 0, WIDTH, HEIGHT)], crs=KILOMETRES)
STRATA = {"East": 4000, "West": 2000}
SEARCHED = 1e-3
"""Two searches for one maximum, with two rules of quadrature."""
NO_FIELD = {"prior": "pc", "prior_sd": 0.01, "mesh_nodes": 60}
NODES, WEIGHTS = np.polynomial.legendre.leggauss(100)


def simulated(seed, density, x=None, length=HEIGHT, rough=None):
    """North-south lines, of which by default every other is rough, and the groups seen from them."""
    rng, x = np.random.default_rng(seed), np.arange(2.5, WIDTH, 5) if x is None else x
    lines = pd.DataFrame({"segment": range(len(x)), "x1": x, "y1": 0.0, "x2": x, "y2": length})
    lines["rough"] = 1.0 * (lines["segment"] % 2 if rough is None else rough)
    line = np.arange(len(x)).repeat(rng.poisson(2 * TRUNCATION * lines["y2"]))
    y, distance = rng.random(len(line)) * lines["y2"].to_numpy()[line], rng.random(len(line))
    scale = np.where(lines["rough"][line], 0.35, 0.6)
    seen = rng.random(len(line)) < density(x[line], y) * np.exp(-((distance / scale) ** 2) / 2)
    sightings = pd.DataFrame({"segment": line, "x": x[line], "y": y, "distance": distance})
    sightings["size"] = rng.geometric(0.25, len(line))
    return lines, sightings[seen].reset_index(drop=True)


# The conventional method.

LINES, SIGHTINGS = simulated(1, lambda x, y: 0.15 + x / 900, length=np.tile([60, 35, 50, 45], 5))
LINES["stratum"] = np.where(LINES["x1"] < 40, "West", "East")


def flat_file(lines, sightings, columns=()):
    """In the form that the program Distance takes."""
    table = lines.merge(sightings, how="left").assign(Area=lambda t: t["stratum"].map(STRATA))
    names = {"stratum": "Region.Label", "segment": "Sample.Label", "y2": "Effort"}
    return table[[*names, "Area", "distance", *columns]].rename(columns=names)


class Conventional:
    """The Horvitz-Thompson total, under a detection function fitted by maximum likelihood."""

    def __init__(self, lines, sightings, curve="half-normal", covariate=None, sized=False):
        self.lines, self.sightings, self.curve = lines, sightings, curve
        self.sizes = sightings["size"].to_numpy() if sized else np.ones(len(sightings))
        rows = sightings.merge(lines)
        self.design = np.column_stack(
            [np.ones(len(rows)), *([rows[covariate]] if covariate else [])]
        )
        self.parameters, self.covariance = self.fitted()

    def fitted(self):
        start = np.r_[-0.7, [0] * (self.design.shape[1] - 1), [1] * (self.curve == "hazard-rate")]
        parameters = posteriors.maximum(lambda point: self.log_densities(point).sum(), start)
        scores = jacobian(self.log_densities, parameters)
        return parameters, np.linalg.inv(scores.T @ scores)

    def detection(self, point, distances):
        scaled = distances / np.exp(self.design @ point[: self.design.shape[1]])
        if self.curve == "half-normal":
            return np.exp(-(scaled**2) / 2)
        return -np.expm1(-(scaled ** -np.exp(point[-1])))

    def probability(self, point):
        return WEIGHTS / 2 @ self.detection(point, TRUNCATION * (NODES[:, None] + 1) / 2)

    def log_densities(self, point):
        distances = self.sightings["distance"].to_numpy()
        return np.log(self.detection(point, distances) / self.probability(point))

    def answer(self, chosen=None, level=LEVEL):
        lines = self.lines if chosen is None else self.lines.query(chosen)
        corrected = pd.Series(self.sizes / self.probability(self.parameters))
        expansion, variances, freedoms = np.zeros(len(corrected)), [], []
        for stratum, within in lines.groupby("stratum"):
            lengths, k = within["y2"].to_numpy(), len(within)
            seen = self.sightings["segment"].isin(within["segment"]).to_numpy()
            expansion[seen] = STRATA[stratum] / (2 * TRUNCATION * lengths.sum())
            counts = corrected.groupby(self.sightings["segment"]).sum()
            counts = counts.reindex(within["segment"], fill_value=0).to_numpy()
            if k > 1:
                # R2 of Fewster et al. (2009), the variance of the encounter rate.
                deviations = counts / lengths - counts.sum() / lengths.sum()
                r2 = k / (lengths.sum() ** 2 * (k - 1)) * lengths**2 @ deviations**2
                variances.append((STRATA[stratum] / (2 * TRUNCATION)) ** 2 * r2)
            else:
                variances.append(((expansion * corrected)[seen] ** 2).sum())
            freedoms.append(k - 1 or seen.sum())

        def total(point):
            return expansion @ (self.sizes / self.probability(point))

        slope = jacobian(total, self.parameters)
        variances = np.array([*variances, slope @ self.covariance @ slope])
        freedoms.append(len(corrected) - len(slope))
        freedom = variances.sum() ** 2 / (variances**2 / freedoms).sum()
        estimate, se = total(self.parameters), np.sqrt(variances.sum())
        ratio = np.exp(quantile(freedom, level) * np.sqrt(np.log(1 + (se / estimate) ** 2)))
        return Answer(estimate, se, estimate / ratio, estimate * ratio)
