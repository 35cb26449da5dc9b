"""The joint model of a small survey, written again for NumPyro.

It shares the mesh and the covariates' values with wildtally, and none of its inference.
"""

from typing import Any

import numpy as np
from scipy import sparse

from estimators import transects
from estimators.transects.studies.whales import sparse_year
from tests.sampling import sampled


def small_fit() -> transects.Fit:
    survey = sparse_year().survey
    return transects.fit(
        survey, 6, covariates="sst", detection_covariates="beaufort", mesh_nodes=80, prior="pc"
    )


def posterior(fit: Any, draws: int) -> dict[str, np.ndarray]:
    import jax.numpy as jnp
    import numpyro
    from jax.scipy.special import erf
    from numpyro import distributions

    model, layout, design = (
        fit._fitted.model,
        fit._fitted.mapping.layout,
        fit._fitted.mapping.design,
    )
    spde, width = layout.spde, model.truncation
    stiffness = sparse.coo_array(
        (spde.terms[1], (spde.pattern.rows, spde.pattern.columns))
    ).toarray()
    eigenvalues, vectors = np.linalg.eigh(stiffness / np.sqrt(np.outer(spde.mass, spde.mass)))
    # The constant mode is part of the flat intercept, and sampling both would mix badly.
    modes, eigenvalues = (vectors / np.sqrt(spde.mass)[:, None])[:, 1:], eigenvalues[1:]
    temperature = design.values[0, :, 1]
    sea_state = model.distances.detection_function.covariate_classes[
        fit._fitted.mapping.line_classes, 0
    ]
    at_sightings, shares = layout.mesh.basis(model.places).toarray(), layout.shares.toarray()
    distances, rate = width * model.distances.values, -np.log(0.01)

    def joint() -> None:
        def normal(name: str, mean: float, sd: float) -> Any:
            return numpyro.sample(name, distributions.Normal(mean, sd))

        sd = numpyro.sample("field SD", distributions.Exponential(rate / 2))
        reach = 1 / numpyro.sample("inverse", distributions.Exponential(rate * layout.domain / 30))
        kappa2 = 8 / reach**2
        noise = numpyro.sample("noise", distributions.Normal().expand([len(eigenvalues)]))
        field = modes @ (noise * sd * jnp.sqrt(4 * np.pi * kappa2) / (kappa2 + eigenvalues))
        slope = normal("slope", 0, 10)
        log_density = normal("intercept", -6, 30) + slope * temperature + field
        scale = jnp.exp(normal("log scale", np.log(width / 2), 1) + normal("sea", 0, 1) * sea_state)
        half_width = scale * np.sqrt(np.pi / 2) * erf(width / (scale * np.sqrt(2)))
        seen = (at_sightings @ log_density - (distances / scale[model.line]) ** 2 / 2).sum()
        expected = (2 * half_width * model.effort.length) @ shares @ jnp.exp(log_density)
        numpyro.factor("likelihood", seen - expected)
        numpyro.deterministic("total", layout.areas @ jnp.exp(log_density))
        numpyro.deterministic("field range", reach)
        numpyro.deterministic("sst", slope / design.scales[1])

    found = sampled(joint, draws)
    found["detection scale"] = np.exp(found["log scale"])
    found["detection beaufort"] = found["sea"] / fit._fitted.scaling.scale[0]
    names = "total", "sst", "detection scale", "detection beaufort", "field SD", "field range"
    return {name: found[name] for name in names}
