"""The paper's model written again for NumPyro, history by history, with an exact field over the grid.

It shares the scaled covariates and the table of the range's prior with wildtally, and none of its inference.
"""

from itertools import product
from typing import Any

import numpy as np
from scipy import fft
from scipy.spatial.distance import cdist

from tests.sampling import sampled


def posterior(fit: Any, draws: int, warmup: int = 300) -> dict[str, np.ndarray]:
    import jax.numpy as jnp
    import numpyro
    from jax.nn import log_sigmoid
    from numpyro import distributions as d

    data, design, conditions = (
        fit.survey._data,
        fit._fitted.model.design,
        fit._fitted.model.detection.design,
    )
    tally, apart, axis = (
        data.count_matrix,
        cdist(data.points, data.points),
        fit._fitted.model.field.axes[0],
    )
    logs = np.linspace(axis.bounds[0], axis.bounds[1], 100)
    marks = np.array(list(product((1.0, 0.0), repeat=tally.occasion_mask.shape[1])))[:-1]
    possible, caught = ~(~tally.occasion_mask @ (marks.T > 0)), np.nan_to_num(tally.counts)

    def joint() -> None:
        alpha = numpyro.sample("alpha", d.Normal(0, 2).expand([conditions.shape[2]]))
        beta = numpyro.sample("beta", d.Normal(0, np.r_[30, np.full(design.shape[1] - 1, 5)]))
        field_sd, noise_sd = numpyro.sample("precisions", d.Gamma(0.1, 0.1).expand([2])) ** -0.5
        log_range = numpyro.sample("log range", d.Uniform(*axis.bounds))
        numpyro.factor("reference", jnp.interp(log_range, logs, axis.log_prior(logs)))
        covariance = field_sd**2 * jnp.exp(-apart / jnp.exp(log_range)) + noise_sd**2 * np.eye(
            len(apart)
        )
        white = numpyro.sample("white", d.Normal().expand([len(apart)]))
        effects = numpyro.deterministic("effects", jnp.linalg.cholesky(covariance) @ white)
        seen, missed = (
            log_sigmoid(sign * conditions @ alpha) * tally.occasion_mask for sign in (1, -1)
        )
        log_rate = design @ beta + effects
        means = jnp.exp(log_rate[:, None] + seen @ marks.T + missed @ (1 - marks).T) * possible
        counted = (
            tally.seen @ log_rate + (caught * seen + (tally.seen[:, None] - caught) * missed).sum()
        )
        numpyro.factor("histories", counted - means.sum())

    start = {"precisions": np.array([8.0, 8.0]), "beta": np.zeros(design.shape[1])}
    return sampled(joint, draws, warmup, start)


def named(fit: Any, chains: dict[str, np.ndarray], totals: int) -> dict[str, np.ndarray]:
    """Under the names of `Fit.posterior`, and the total for so many evenly spaced draws."""
    abundance, conditions = fit._fitted.abundance.design, fit._fitted.detection_design
    found = dict(zip(abundance.names, abundance.unscaling @ chains["beta"].T, strict=True))
    for name, values in zip(
        conditions.names, conditions.unscaling @ chains["alpha"].T, strict=True
    ):
        found[f"detection {name}"] = values
    found["field SD"], found["noise SD"] = chains["precisions"].T ** -0.5
    rng, picks = (
        np.random.default_rng(1),
        np.linspace(0, len(chains["beta"]) - 1, totals).astype(int),
    )
    found["total"] = np.array(
        [_total(fit, {k: v[pick] for k, v in chains.items()}, rng) for pick in picks]
    )
    return found


def _total(fit: Any, draw: dict[str, np.ndarray], rng: np.random.Generator) -> float:
    """A field on a torus, kriged to the sites' values, and then every cell's own noise and Poisson count.

    The sites' cells are drawn like the others, which is close enough while they are few.
    """
    data = fit.survey._data
    side, reach, (field, noise) = data.cells.side, np.exp(draw["log range"]), 1 / draw["precisions"]
    cells = ((data.cells.points - data.cells.points.min(axis=0)) / side).round().astype(int)
    shape = [fft.next_fast_len(2 * int(n) + 2, real=True) for n in cells.max(axis=0)]
    east, north = (side * np.abs(fft.fftfreq(n) * n) for n in shape)
    spectrum = np.maximum(
        fft.rfft2(field * np.exp(-np.hypot(east[:, None], north) / reach)).real, 0
    )
    free = fft.irfft2(fft.rfft2(rng.standard_normal(shape)) * np.sqrt(spectrum), shape)
    sites = cells[data.cell_of]
    lags = sites[:, None] - sites
    among = fft.irfft2(spectrum, shape)[lags[..., 0], lags[..., 1]] + noise * np.eye(len(sites))
    misses = draw["effects"] - free[*sites.T] - rng.normal(0, np.sqrt(noise), len(sites))
    weights = np.zeros(shape)
    np.add.at(weights, tuple(sites.T), np.linalg.solve(among, misses))
    given = free + fft.irfft2(fft.rfft2(weights) * spectrum, shape)
    logs = (
        fit._fitted.abundance.cells @ draw["beta"]
        + given[*cells.T]
        + rng.normal(0, np.sqrt(noise), len(cells))
    )
    return float(rng.poisson(np.exp(logs).sum()))
