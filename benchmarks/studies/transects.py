"""Coverage in simulated whale surveys, and the posterior beside a long run of MCMC."""

import pandas as pd

from benchmarks.studies.markdown import (
    print_beside_chains,
    print_coverage,
    print_heading,
    print_row,
)
from estimators import simulation, transects
from estimators.inference.draws import summary
from estimators.transects.kind import KIND
from estimators.transects.studies.whales import PLACE_EFFECT, YEAR_EFFECT
from tests.transects import sampler as reference

_SEED = 2026


def coverage(replicates: int = 400) -> None:
    scenarios = {
        "transects-whales": transects.scenario("transects-whales"),
        "transects-sparse": transects.scenario("transects-sparse"),
    }
    print_coverage(
        {name: simulation.run(own, replicates, seed=_SEED) for name, own in scenarios.items()}
    )

    tables = [
        transects.fit(transects.example(seed), **KIND.example_model).posterior()
        for seed in range(_SEED, _SEED + replicates // 2)
    ]
    print_heading(
        f"Effect, in {len(tables)} surveys", "Truth", "Mean estimate", "Its SD", "Coverage of 95%"
    )
    for name, truth in (
        ("sst, mean of the year", YEAR_EFFECT),
        ("sst, within the year", PLACE_EFFECT),
    ):
        own = pd.DataFrame([table.loc[name] for table in tables])
        held = ((own.q025 < truth) & (truth < own.q975)).mean()
        print_row(
            [name, truth, *(f"{x:.3f}" for x in (own["mean"].mean(), own["mean"].std(), held))]
        )


def sampler(draws: int = 20_000) -> None:
    fit = reference.small_fit()
    ours = {"total": summary(fit.draws()), **fit.posterior().T.to_dict()}
    print_beside_chains(ours, reference.posterior(fit, draws))
