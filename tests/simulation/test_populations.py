"""Each point process against its known moments."""

import numpy as np
import pytest
import shapely

from estimators.plots.studies.experiments import experiment
from estimators.simulation.populations import Habitat, LogGaussianCox, Poisson, Thomas
from estimators.spatial.herds import Herds

SQUARE = shapely.box(0, 0, 100, 100)
RING = shapely.Point(0, 0).buffer(10).difference(shapely.Point(2, 0).buffer(6))


def draws(population, times):
    rng = np.random.default_rng(1)
    return [population.draw(rng) for _ in range(times)]


def counts(populations, side):
    """In cells that keep clear of the square's edge."""
    edges = np.arange(20, 81, side)
    return np.array([np.histogram2d(*each.T, [edges, edges])[0] for each in populations])


def test_poisson_counts_have_their_mean_as_variance():
    found = counts(draws(Poisson(Habitat.over(SQUARE), 1000), 200), 10)
    assert (found.mean(), found.var()) == pytest.approx((10, 10), rel=0.05)


def test_a_trend_follows_its_density():
    animals = np.vstack(draws(Poisson(Habitat.over(SQUARE, lambda xy: xy[:, 0]), 1000), 50))
    assert animals.mean(axis=0) == pytest.approx([200 / 3, 50], rel=0.01)


def test_thomas_counts_have_the_exact_variance_and_covariance():
    found = counts(draws(Thomas(Habitat.over(SQUARE), 1000, 10, 3), 1000), 10)
    herds = Herds(10, 3)
    assert found.var() / 10 == pytest.approx(herds.variance_ratio(10, 10), rel=0.04)
    between = ((found[:, 1:] - 10) * (found[:, :-1] - 10)).mean()
    assert between / 10 == pytest.approx(herds.covariance_ratio(10, 10), rel=0.1)


def test_a_log_gaussian_cox_process_has_its_pair_correlation():
    found = counts(draws(LogGaussianCox(Habitat.over(SQUARE), 10_000, sd=0.7, range=12), 200), 2)
    assert found.mean() == pytest.approx(4, rel=0.04)
    for cells in (2, 6, 15):
        product = (found[:, cells:] * found[:, :-cells]).mean() / found.mean() ** 2
        assert product == pytest.approx(np.exp(0.49 * np.exp(-((cells / 6) ** 2))), rel=0.04)


@pytest.mark.parametrize(
    "make",
    [
        lambda habitat: Poisson(habitat, 500),
        lambda habitat: Thomas(habitat, 500, 5, 2),
        lambda habitat: LogGaussianCox(habitat, 500, 0.5, 2),
    ],
)
def test_an_irregular_region_loses_no_animal_and_holds_them_all(make):
    populations = draws(make(Habitat.over(RING)), 100)
    assert np.mean([len(each) for each in populations]) == pytest.approx(500, rel=0.04)
    assert shapely.contains_xy(RING, *np.vstack(populations).T).all()


@pytest.mark.parametrize(
    ("number", "plots", "sampled", "truth"),
    [(1, 256, 0.2304, 1000), (2, 210, 0.189, 1000), (3, 210, 0.189, 1034), (4, 576, 0.254, 1012)],
)
def test_the_experiments_have_the_papers_plots_and_populations(number, plots, sampled, truth):
    layout, population = experiment(number)
    assert len(layout.footprints) == plots
    assert layout.sampled_fraction == pytest.approx(sampled, abs=1e-4)
    assert np.mean([len(each) for each in draws(population, 500)]) == pytest.approx(truth, rel=0.01)
