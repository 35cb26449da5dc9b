"""Runs NumPyro's No-U-Turn sampler, against which the Laplace approximations are checked."""

from collections.abc import Callable
from typing import Any

import numpy as np


def sampled(
    model: Callable[[], None], draws: int, warmup: int = 500, start: dict[str, Any] | None = None
) -> dict[str, np.ndarray]:
    import jax
    import numpyro
    from numpyro.infer import MCMC, NUTS, init_to_median, init_to_value

    numpyro.enable_x64()
    kernel = NUTS(model, init_strategy=init_to_value(values=start) if start else init_to_median)
    chain = MCMC(kernel, num_warmup=warmup, num_samples=draws, progress_bar=False)
    chain.run(jax.random.PRNGKey(1))
    return {name: np.asarray(values) for name, values in chain.get_samples().items()}


def effective_size(draws: np.ndarray) -> float:
    from numpyro.diagnostics import effective_sample_size

    return float(effective_sample_size(draws[None]))
