"""Conventional transect totals against Buckland et al.'s formulas."""

import numpy as np
import pytest
from scipy import optimize, stats
from scipy.interpolate import make_interp_spline

from estimators import transects
from tests.guards.answers import ENDS, LEVEL, Answer, assert_agrees, jacobian
from tests.guards.lines import (
    LINES,
    SEARCHED,
    SIGHTINGS,
    STRATA,
    TRUNCATION,
    Conventional,
    flat_file,
)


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
