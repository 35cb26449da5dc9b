"""Exact posteriors by importance sampling, to hold wildtally's Laplace approximations to."""

import numpy as np
from scipy import optimize, stats
from scipy.special import softmax

from tests.guards.answers import ENDS, Answer, jacobian

DRAWS = 40_000
WILDTALLY_DRAWS = 2000
MONTE_CARLO = 4
"""How many Monte Carlo standard errors of wildtally's draws are allowed."""


def summarised(totals):
    """The mean and SD of draws winsorised at the 99.7th percentile, and their central interval."""
    winsorised = np.minimum(totals, np.quantile(totals, 0.997))
    return Answer(winsorised.mean(), winsorised.std(), *np.quantile(totals, ENDS))


def assert_within_monte_carlo_error(result, totals, total=None):
    """Each figure's tolerance comes from how it varies among sets of 2,000 of the exact draws.

    `total` is the expected point estimate, where that is not the posterior mean.
    """
    sets = np.random.default_rng(0).choice(totals, (100, WILDTALLY_DRAWS))
    tolerance = MONTE_CARLO * np.std([summarised(draws) for draws in sets], axis=0)
    found, expected = Answer.of(result), summarised(totals)
    if total is not None:
        expected = expected._replace(total=total)
    if np.issubdtype(totals.dtype, np.integer):
        # A quantile of whole numbers moves in steps of 1.
        tolerance[2:] += 1
    assert (np.abs(np.subtract(found, expected)) <= tolerance).all(), (found, expected, tolerance)


def resampled(log_weights, rng):
    weights = softmax(log_weights)
    assert 1 / (weights @ weights) > 2 * WILDTALLY_DRAWS, "The reference has too few good draws."
    return rng.choice(len(weights), DRAWS, p=weights)


def maximum(log_density, start):
    return optimize.minimize(lambda x: -log_density(x), start, method="BFGS", jac="3-point").x


def sample(log_density, start, rng):
    """Draws of a few parameters, one row each. `log_density` takes one point, or rows of points."""
    mode = maximum(log_density, np.asarray(start, float))
    hessian = jacobian(lambda point: jacobian(log_density, point, 1e-3), mode, 1e-3)
    proposal = stats.multivariate_t(mode, np.linalg.inv(-hessian), df=6, seed=rng)
    points = proposal.rvs(DRAWS // 2).reshape(-1, len(mode))
    return points[resampled(log_density(points) - proposal.logpdf(points), rng)]


def latent_sample(precisions, log_priors, counts, exposures, rng):
    """Draws of log rates η = level + u, and for each draw the index of its prior.

    The level has a flat prior, u is normal with one of the `precisions`, and the log-likelihood is
    counts·η − exposures·exp(η). Returns the indices, the levels, and u with one row a draw.
    """
    size = len(counts)
    design = np.column_stack([np.ones(size), np.eye(size)])
    priors = np.pad(precisions, [(0, 0), (1, 0), (1, 0)])
    constants = log_priors + np.linalg.slogdet(precisions)[1] / 2

    def log_density(points, index):
        logs = points @ design.T
        prior = constants[index] - (points @ priors[index] * points).sum(axis=-1) / 2
        return logs @ counts - np.exp(logs) @ exposures + prior

    # Newton's method gives a normal proposal for each prior. The weights then make up for its error.
    mode, proposals = np.r_[np.log(counts.sum() / exposures.sum()), np.zeros(size)], []
    for prior in priors:
        step = np.inf
        while np.abs(step).max() > 1e-2:
            rates = exposures * np.exp(design @ mode)
            hessian = design.T * rates @ design + prior
            step = np.linalg.solve(hessian, (counts - rates) @ design - prior @ mode)
            mode = mode + step / max(1, np.abs(step).max())
        proposals.append((mode, np.linalg.cholesky(hessian)))
    peaks = np.array([np.log(root.diagonal()).sum() for _, root in proposals])
    heights = np.array([log_density(mode, index) for index, (mode, _) in enumerate(proposals)])
    shares = softmax(heights - peaks)

    numbers, points, log_weights = rng.multinomial(DRAWS, shares), [], []
    for index in np.flatnonzero(numbers):
        (mode, root), noise = proposals[index], rng.standard_normal((numbers[index], size + 1))
        points.append(mode + noise @ np.linalg.inv(root))
        proposed = np.log(shares[index]) + peaks[index] - (noise**2).sum(axis=1) / 2
        log_weights.append(log_density(points[-1], index) - proposed)
    picks = resampled(np.concatenate(log_weights), rng)
    points = np.vstack(points)[picks]
    return np.arange(len(priors)).repeat(numbers)[picks], points[:, 0], points[:, 1:]
