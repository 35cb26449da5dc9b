"""Transect totals against Buckland et al.'s formulas, and against exact posteriors."""

from itertools import product
from types import MappingProxyType

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from scipy import optimize, stats
from scipy.interpolate import make_interp_spline
from scipy.spatial import Delaunay
from scipy.special import erf, expit

from estimators import transects
from tests.guards import posteriors
from tests.guards.answers import ENDS, LEVEL, Answer, assert_agrees, jacobian, quantile
from tests.guards.posteriors import DRAWS, assert_within_monte_carlo_error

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


@pytest.mark.parametrize("sized", [False, True], ids=["groups", "animals"])
@pytest.mark.parametrize("covariate", [None, "rough"], ids=["plain", "covariate"])
@pytest.mark.parametrize("curve", ["half-normal", "hazard-rate"])
def test_the_conventional_total_and_its_strata_follow_the_formulas(curve, covariate, sized):
    table = flat_file(LINES, SIGHTINGS, ["rough"] + ["size"] * sized)
    survey = transects.read(table, size="size" if sized else None)
    fit = transects.fit(survey, TRUNCATION, curve, detection_covariates=covariate)
    estimate = fit.estimate(LEVEL, "conventional")
    reference = Conventional(LINES, SIGHTINGS, curve, covariate, sized)
    assert_agrees(estimate, reference.answer(), SEARCHED)
    assert {part["name"] for part in estimate.parts} == set(STRATA)
    for part in estimate.parts:
        assert_agrees(part, reference.answer(f"stratum == '{part['name']}'"), SEARCHED)


class Spline(Conventional):
    """g = exp(−G), where G′ is 0 on the line and linear between five slopes, which are penalised."""

    def fitted(self):
        def penalty(slopes):
            # The slopes are a random walk, whose steps are jointly t: 3 degrees of freedom, scale 1.2.
            return (3 + 5) / 2 * np.log1p((np.diff(slopes, prepend=0) ** 2).sum() / (3 * 1.2**2))

        slopes = optimize.minimize(
            lambda slopes: penalty(slopes) - self.log_densities(slopes).sum(),
            np.arange(1.0, 6),
            bounds=[(0 if self.curve == "monotone-spline" else None, None)] * 5,
            tol=1e-12,
        ).x
        scores = jacobian(self.log_densities, slopes)
        curvature = jacobian(lambda point: jacobian(penalty, point, 1e-3), slopes, 1e-3)
        return slopes, np.linalg.inv(scores.T @ scores + curvature)

    def detection(self, point, distances):
        slope = make_interp_spline(np.linspace(0, 1, 6), np.r_[0, point], k=1)
        return np.exp(-slope.antiderivative()(distances / TRUNCATION)) * self.design[:, 0]


@pytest.mark.parametrize("curve", ["spline", "monotone-spline"])
def test_a_spline_has_its_penalty_in_the_variance_of_detection(curve):
    fit = transects.fit(transects.read(flat_file(LINES, SIGHTINGS)), TRUNCATION, curve)
    assert_agrees(fit.estimate(LEVEL), Spline(LINES, SIGHTINGS, curve).answer(), SEARCHED)


def test_a_stratum_with_one_transect_has_the_poisson_variance():
    lines = LINES.assign(stratum=np.where(LINES["segment"] == 0, "West", "East"))
    survey = transects.read(flat_file(lines, SIGHTINGS, ["size"]), size="size")
    estimate = transects.fit(survey, TRUNCATION).estimate(0.99, "conventional")
    answer = Conventional(lines, SIGHTINGS, sized=True).answer(level=0.99)
    assert_agrees(estimate, answer, SEARCHED)


def test_years_share_a_detection_function_and_nothing_else():
    lines = LINES.assign(year=2020 + LINES["segment"] % 2)
    fit = transects.fit(transects.read(flat_file(lines, SIGHTINGS, ["year"])), TRUNCATION)
    reference = Conventional(lines, SIGHTINGS)
    for year in (2020, 2021):
        estimate = fit.estimate(LEVEL, "conventional", year)
        assert_agrees(estimate, reference.answer(f"year == {year}"), SEARCHED)


def test_an_empty_stratum_has_an_exponential_error_the_size_of_one_group():
    west = LINES.query("stratum == 'West'")
    sightings = SIGHTINGS[~SIGHTINGS["segment"].isin(west["segment"])].reset_index(drop=True)
    fit = transects.fit(transects.read(flat_file(LINES, sightings)), TRUNCATION)
    part = next(part for part in fit.estimate(LEVEL).parts if part["name"] == "West")
    reference = Conventional(LINES, sightings)
    searched = 2 * TRUNCATION * west["y2"].sum() * reference.probability(reference.parameters)[0]
    se = STRATA["West"] / searched
    assert_agrees(part, Answer(0, se, 0, stats.expon.ppf(ENDS[1], scale=se)), SEARCHED)


# The point process.


def mapped(lines, sightings, size=None, **settings):
    sightings = sightings if size else sightings.drop(columns="size")
    return transects.fit(
        transects.read(lines, sightings, REGION, size=size), TRUNCATION, **settings
    )


def half_normal_probability(scale):
    return scale * np.sqrt(np.pi / 2) * erf(TRUNCATION / (scale * np.sqrt(2))) / TRUNCATION


def probability_draws(distances, rng, curve="half-normal"):
    """Of detection in the strip. The intercept's prior is flat, so only the distances inform it."""
    nodes, weights = np.polynomial.legendre.leggauss(24)

    def log_detection(points, distances):
        scaled = distances / np.exp(points[..., :1])
        if curve == "half-normal":
            return -(scaled**2) / 2
        return np.log(-np.expm1(-(scaled ** -np.exp(points[..., 1:].clip(-3, 3)))))

    def probability(points):
        return np.exp(log_detection(points, TRUNCATION * (nodes + 1) / 2)) @ weights / 2 + 1e-300

    def log_density(points):
        prior = -(((points - centre) / sd) ** 2).sum(axis=-1) / 2
        likelihood = log_detection(points, distances.to_numpy()).sum(axis=-1)
        return prior + likelihood - len(distances) * np.log(probability(points))

    size = 1 if curve == "half-normal" else 2
    centre, sd = np.log([TRUNCATION / 2, 2.5])[:size], np.array([1, 0.5])[:size]
    return probability(posteriors.sample(log_density, centre, rng))


def strip_area(lines):
    return 2 * TRUNCATION * lines["y2"].sum()


@pytest.mark.parametrize(
    ("curve", "size"), [("half-normal", None), ("hazard-rate", None), ("half-normal", "size")]
)
def test_without_a_field_the_total_is_a_gamma_count_over_detection_times_group_size(curve, size):
    (lines, sightings), rng = simulated(2, lambda x, y: 0.06), np.random.default_rng(0)
    fit = mapped(lines, sightings, size, detection=curve, **NO_FIELD)
    probability = probability_draws(sightings["distance"], rng, curve)
    density = rng.gamma(len(sightings), size=DRAWS) / (strip_area(lines) * probability)
    if size:
        density *= rng.dirichlet(np.ones(len(sightings)), DRAWS) @ sightings["size"].to_numpy()
    estimate = fit.estimate(LEVEL)
    assert_within_monte_carlo_error(estimate, density * WIDTH * HEIGHT)
    assert_within_monte_carlo_error(fit.estimate_in(EAST, LEVEL).iloc[0], density * EAST.area[0])

    reference = Conventional(lines.assign(stratum="East"), sightings, curve, sized=bool(size))
    answer = Answer(*np.array(reference.answer()) * WIDTH * HEIGHT / STRATA["East"])
    assert_agrees(estimate.design_based, answer, SEARCHED)


def test_each_year_has_its_own_count_and_group_size():
    (lines, sightings), rng = simulated(7, lambda x, y: 0.1), np.random.default_rng(0)
    lines["year"] = np.where(lines["segment"] % 4 < 2, 2020, 2021)
    in_2020 = (sightings.merge(lines)["year"] == 2020).to_numpy()
    sightings["size"] += 3 * in_2020
    fit = mapped(lines, sightings, "size", **NO_FIELD)
    probability = probability_draws(sightings["distance"], rng)
    # The prior on a year's level, with an SD of 2, is as good as flat.
    for year, own in [(2020, in_2020), (2021, ~in_2020)]:
        # The other year counts as two groups.
        weights = rng.dirichlet(np.where(own, 1, 2 / (~own).sum()), DRAWS)
        animals = rng.gamma(own.sum(), size=DRAWS) * (weights @ sightings["size"].to_numpy())
        density = animals / (strip_area(lines[lines["year"] == year]) * probability)
        assert_within_monte_carlo_error(fit.estimate(LEVEL, year=year), density * WIDTH * HEIGHT)


def test_groups_in_clumps_count_as_fewer_sightings():
    (lines, sightings), rng = simulated(3, lambda x, y: 0.04), np.random.default_rng(0)
    sightings = pd.concat([sightings] * 6, ignore_index=True)
    sightings["distance"] = stats.truncnorm(0, 2, scale=0.5).rvs(len(sightings), rng)
    estimate = mapped(lines, sightings, **NO_FIELD).estimate(LEVEL)
    # It estimates the clumps' size of 6, by a chi-square on the 15 squares that are two edges wide.
    dispersion = estimate.details["dispersion"]
    assert stats.chi2.ppf(0.005, 15) < 15 * dispersion / 6 < stats.chi2.ppf(0.995, 15)
    count = dispersion * rng.gamma(len(sightings) / dispersion, size=DRAWS)
    density = count / (strip_area(lines) * probability_draws(sightings["distance"], rng))
    assert_within_monte_carlo_error(estimate, density * WIDTH * HEIGHT)


def test_covariates_of_density_and_of_detection_carry_their_errors_into_the_total():
    # The eastern lines are the rough ones, so an error in detection becomes one in the slope.
    x = np.arange(2.5, 70, 5)
    lines, sightings = simulated(4, lambda x, y: 0.12 + x / 900, x, rough=x > 35)
    fit = mapped(lines, sightings, covariates="x", detection_covariates="rough", **NO_FIELD)
    rng, line, rough = np.random.default_rng(0), sightings["segment"], lines["rough"].to_numpy()
    rough, x = (rough - rough[line].mean()) / rough[line].std(), x / WIDTH
    squares = np.bincount(line, sightings["distance"] ** 2, len(lines))

    def scales(points):
        return np.exp(points[..., :1] + points[..., 1:2] * rough)

    def effective_area(points):
        thinned = half_normal_probability(scales(points)) * np.exp(points[..., 2:] * x)
        return 2 * TRUNCATION * HEIGHT * thinned.sum(axis=-1)

    def log_density(points):
        """With the intercept integrated out. The slope's prior, of 10 SD, is as good as flat."""
        prior = -((points[..., 0] - np.log(TRUNCATION / 2)) ** 2 + points[..., 1] ** 2) / 2
        seen = points[..., 2] * x[line].sum() - scales(points) ** -2 @ squares / 2
        return prior + seen - len(line) * np.log(effective_area(points))

    points = posteriors.sample(log_density, [-0.7, 0, 0], rng)
    slope, level = points[:, 2], rng.gamma(len(line), size=DRAWS) / effective_area(points)
    for result, west in [(fit.estimate(LEVEL), 0), (fit.estimate_in(EAST, LEVEL).iloc[0], 0.7)]:
        totals = level * WIDTH * HEIGHT * (np.exp(slope) - np.exp(slope * west)) / slope
        assert_within_monte_carlo_error(result, totals)


def hat_functions(mesh, points):
    """For each point, the value of every vertex's basis function."""
    triangle = mesh.find_simplex(points)
    transform, values = mesh.transform[triangle], np.zeros((len(points), mesh.npoints))
    weights = np.einsum("pij,pj->pi", transform[:, :2], points - transform[:, 2])
    weights = np.column_stack([weights, 1 - weights.sum(axis=1)])
    np.put_along_axis(values, mesh.simplices[triangle], weights, axis=1)
    return values


def finite_elements(mesh):
    """The lumped mass and the stiffness, of Lindgren, Rue and Lindström (2011)."""
    mass, stiffness = np.zeros(mesh.npoints), np.zeros((mesh.npoints,) * 2)
    for corners in mesh.simplices:
        matrix = np.column_stack([np.ones(3), mesh.points[corners]])
        area = abs(np.linalg.det(matrix)) / 2
        # Vertices along a straight side of the outline make triangles of no area.
        if area > 1e-6:
            gradients = np.linalg.inv(matrix)[1:]
            mass[corners] += area / 3
            stiffness[np.ix_(corners, corners)] += area * gradients.T @ gradients
    return mass, stiffness


class Field:
    """The Matérn field on a fit's mesh, under penalised complexity priors."""

    SETTINGS = MappingProxyType({"prior": "pc", "prior_sd": 1, "prior_range": "20km"})

    def __init__(self, fit):
        # On so coarse a mesh a steep slope passes for clumps, which divide the log-likelihood.
        self.dispersion = fit.estimate().details["dispersion"]
        self.mesh = Delaunay(shapely.get_coordinates(fit.mesh().geometry))

    def priors(self, points):
        """Precisions and their log priors, on a square grid of standard deviations and ranges."""
        (mass, stiffness), rate = finite_elements(self.mesh), -np.log(0.01)
        for sd, scale in product(np.geomspace(0.15, 2.2, points), np.geomspace(25, 1000, points)):
            operator = 8 / scale**2 * np.diag(mass) + stiffness
            precision = operator / mass @ operator * scale**2 / (32 * np.pi * sd**2)
            # Fuglstad et al. (2019), as a density of the two logarithms.
            yield precision, np.log(sd / scale) - rate * (sd / 1 + 20 / scale)

    def counts(self, sightings):
        places = sightings[["x", "y"]].to_numpy()
        return hat_functions(self.mesh, places).sum(axis=0) / self.dispersion

    def exposures(self, lines):
        along = np.array([*product(lines["x1"], np.arange(0.25, HEIGHT, 0.5))])
        return hat_functions(self.mesh, along).mean(axis=0) * strip_area(lines) / self.dispersion

    def assert_exact(self, fit, densities):
        cells = np.indices((WIDTH, HEIGHT)).reshape(2, -1).T + 0.5
        for result, west in [(fit.estimate(LEVEL), 0), (fit.estimate_in(EAST, LEVEL).iloc[0], 70)]:
            areas = hat_functions(self.mesh, cells[cells[:, 0] > west]).sum(axis=0)
            assert_within_monte_carlo_error(result, densities @ areas)


def test_a_field_leaves_unsearched_water_as_uncertain_as_the_exact_posterior_does():
    def density(x, y):
        return 0.3 * np.exp(0.6 * np.sin(x / 16) + 0.5 * np.cos(y / 18))

    (lines, sightings), rng = simulated(5, density, np.arange(2.5, 70, 5)), np.random.default_rng(0)
    fit = mapped(lines, sightings, mesh_nodes=60, **Field.SETTINGS)
    field = Field(fit)
    precisions, log_priors = map(np.array, zip(*field.priors(12), strict=True))
    _, level, effects = posteriors.latent_sample(
        precisions, log_priors, field.counts(sightings), field.exposures(lines), rng
    )
    level -= np.log(probability_draws(sightings["distance"], rng))
    field.assert_exact(fit, np.exp(level[:, None] + effects))


def test_a_field_that_drifts_carries_part_of_one_year_into_the_next():
    def density(x, y):
        return 0.15 * np.exp(x / 100 + 0.5 * np.cos(y / 18))

    (lines, sightings), rng = (
        simulated(6, density, np.arange(1.25, WIDTH, 2.5)),
        np.random.default_rng(0),
    )
    # The second year has a few lines, all in the west.
    lines["year"] = np.where((lines["segment"] % 3 == 0) & (lines["x1"] < 50), 2021, 2020)
    fit = mapped(lines, sightings, field="ar1", mesh_nodes=25, **Field.SETTINGS)
    field, precisions, log_priors = Field(fit), [], []
    levels = 2**2 * np.kron(np.eye(2), np.ones((field.mesh.npoints,) * 2))
    for precision, log_prior in field.priors(7):
        space = np.linalg.inv(precision)
        for logit in np.arange(-2, 6, 1.75):
            time = expit(logit) ** (1 - np.eye(2))
            precisions.append(np.linalg.inv(np.kron(time, space) + levels))
            log_priors.append(log_prior - ((logit - 1) / 1.5) ** 2 / 2)
    years = [own for _, own in lines.groupby("year")]
    counts = np.concatenate([field.counts(sightings.merge(own)) for own in years])
    exposures = np.concatenate([field.exposures(own) for own in years])
    _, level, effects = posteriors.latent_sample(
        np.array(precisions), log_priors, counts, exposures, rng
    )
    level -= np.log(probability_draws(sightings["distance"], rng))
    field.assert_exact(fit, np.exp(level[:, None] + effects[:, field.mesh.npoints :]))
