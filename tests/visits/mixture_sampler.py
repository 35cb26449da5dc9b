"""Repeated counts, detections and occupancy written again for NumPyro, with a plain sum over N.

It shares the table of the range's prior with wildtally, and none of its likelihoods or inference.
"""

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import expit

from estimators.detection.count_matrix import CountMatrix
from estimators.detection.detections import Detections
from estimators.detection.mixtures import MIXTURES, OCCUPANCY
from estimators.detection.repeated_counts import RepeatedCounts
from estimators.fields.exponential import ExponentialField
from estimators.visits.model.hierarchical import Model
from tests.sampling import sampled


def small_survey(protocol, mixture, sites=60, visits=4, seed=1, field=True):
    """Its model. The sites have a field, a covariate of abundance, and one of detection for each visit."""
    rng = np.random.default_rng(seed)
    points, forest, date = (
        rng.random((sites, 2)),
        rng.normal(size=sites),
        rng.normal(size=(sites, visits)),
    )
    effects = rng.multivariate_normal(np.zeros(sites), 0.36 * np.exp(-cdist(points, points) / 0.2))
    predictor = (0.8 if protocol == "counts" else 0.2) + 0.5 * forest + effects
    frailty = {
        "negative-binomial": rng.gamma(2, 1 / 2, sites), "zero-inflated": rng.random(sites) > 0.3,
    }.get(mixture, 1)  # fmt: skip
    animals = rng.poisson(np.exp(predictor) * frailty)
    if mixture == "occupancy":
        animals = rng.binomial(1, expit(predictor))
    counts = 1.0 * rng.binomial(animals[:, None], expit(-0.2 + 0.5 * date))
    counts[::7, -1] = np.nan
    counts, search = (
        (counts, RepeatedCounts) if protocol == "counts" else (np.sign(counts), Detections)
    )
    matrix = CountMatrix(protocol, counts, np.nanmax(counts, axis=1))
    rows = np.column_stack([np.ones(date.size), date.ravel()])[matrix.occasion_mask.ravel()]
    return Model(
        search.from_rows(matrix, rows), np.column_stack([np.ones(sites), forest]), np.ones(sites),
        ExponentialField.at_points(points) if field else None, 1, MIXTURES.get(mixture, OCCUPANCY),
    )  # fmt: skip


def log_likelihood(model, predictor, detection, spread, most, xp=np):
    """Of all sites, by summing N from 0 to `most`. `xp` is NumPy or JAX's."""
    if xp is np:
        from scipy.special import gammaln, logsumexp
    else:
        from jax.scipy.special import gammaln, logsumexp

    matrix, name = model.detection.count_matrix, model.mixture.name
    number = np.arange(2.0 if name == "occupancy" else most + 1.0)[:, None]
    made, counts = matrix.occasion_mask, np.nan_to_num(matrix.counts)
    logits = model.detection.design @ detection
    missed = -xp.logaddexp(0, logits)
    if matrix.protocol == "counts":
        spare = number[..., None] - counts
        ways = (
            gammaln(number[..., None] + 1) - gammaln(counts + 1) - gammaln(np.maximum(spare, 0) + 1)
        )
        records = xp.where(spare < 0, -1e4, ways + counts * (logits + missed) + spare * missed)
    else:
        none = number[..., None] * missed
        records = xp.where(counts > 0, xp.log(1e-200 - xp.expm1(none)), none)
    prior = number * predictor - xp.exp(predictor) - gammaln(number + 1)
    if name == "occupancy":
        prior = number * predictor - xp.logaddexp(0, predictor)
    elif name == "negative-binomial":
        size = xp.exp(spread)
        prior = gammaln(number + size) - gammaln(size) - gammaln(number + 1) + number * predictor
        prior += size * spread - (number + size) * xp.logaddexp(predictor, spread)
    elif name == "zero-inflated":
        prior = xp.where(number > 0, prior, xp.logaddexp(prior, spread)) - xp.logaddexp(0, spread)
    return logsumexp(prior + (records * made).sum(axis=-1), axis=0).sum()


def posterior(model, draws, warmup=300, most=60):
    """Under the names of `compared`."""
    import jax.numpy as jnp
    import numpyro
    from numpyro import distributions as d

    name, field = model.mixture.name, model.field
    apart, axis = cdist(*[field.places[field.place]] * 2), field.axes[0]
    logs, is_occupancy = np.linspace(*axis.bounds, 100), name == "occupancy"

    def joint():
        detection = numpyro.sample("detection", d.Normal(0, 1.5).expand([2]))
        beta = numpyro.sample(
            "beta", d.Normal(0, np.array([2.5, 2.5] if is_occupancy else [20, 5]))
        )
        field_sd = numpyro.sample("field SD", d.Exponential(1 if is_occupancy else 2))
        noise_sd = numpyro.sample("noise SD", d.Exponential(2)) if name == "poisson" else 1e-3
        priors = {"negative-binomial": (1, 2), "zero-inflated": (-1, 1.5)}
        spread = numpyro.sample("spread", d.Normal(*priors[name])) if name in priors else 0
        log_range = numpyro.sample("log range", d.Uniform(*axis.bounds))
        numpyro.factor("reference", jnp.interp(log_range, logs, axis.log_prior(logs)))
        covariance = field_sd**2 * jnp.exp(-apart / jnp.exp(log_range)) + noise_sd**2 * np.eye(
            len(apart)
        )
        white = numpyro.sample("white", d.Normal().expand([len(apart)]))
        predictor = model.design @ beta + jnp.linalg.cholesky(covariance) @ white
        numpyro.deterministic("predictor", predictor)
        numpyro.factor("records", log_likelihood(model, predictor, detection, spread, most, jnp))

    chains = sampled(joint, draws, warmup, {"beta": np.zeros(2), "detection": np.zeros(2)})
    others = {
        key: chains[key] for key in ("field SD", "noise SD", "spread", "log range") if key in chains
    }
    return _named(model, chains["beta"].T, chains["detection"].T, chains["predictor"].T, others)


def compared(model):
    """wildtally's draws of the coefficients, the hyperparameters and the sites' expected total."""
    found = model.posterior
    field_range, field_sd, noise_sd = found.hyperparameters
    others = {"field SD": field_sd, "log range": np.log(field_range)}
    if model.mixture.spread_name:
        others["spread"] = found.spread
    elif model.mixture.name == "poisson":
        others["noise SD"] = noise_sd
    predictor = model.design @ found.coefficients + found.effects
    return _named(model, found.coefficients, found.detection.T, predictor, others)


def _named(model, beta, detection, predictor, others):
    means = expit(predictor) if model.mixture.name == "occupancy" else np.exp(predictor)
    suitable = expit(-others["spread"]) if model.mixture.name == "zero-inflated" else 1
    named = zip(
        ("intercept", "forest", "detection intercept", "date"), (*beta, *detection), strict=True
    )
    return dict(named) | others | {"log total": np.log(suitable * means.sum(axis=0))}
