"""The totals of the transects' density map against exact posteriors."""

from itertools import product
from types import MappingProxyType

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy import stats
from scipy.spatial import Delaunay
from scipy.special import erf, expit

from estimators import transects
from tests.guards import posteriors
from tests.guards.answers import LEVEL, Answer, assert_agrees
from tests.guards.lines import (
    EAST,
    HEIGHT,
    NO_FIELD,
    REGION,
    SEARCHED,
    STRATA,
    TRUNCATION,
    WIDTH,
    Conventional,
    simulated,
)
from tests.guards.posteriors import DRAWS, assert_within_monte_carlo_error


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
