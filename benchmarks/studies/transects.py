"""Coverage in simulated whale surveys, and the posterior beside a long run of MCMC."""

import numpy as np
import pandas as pd

from benchmarks.studies.markdown import print_heading, print_row
from estimators import simulation, transects
from estimators.formatting import number
from estimators.inference.draws import summary
from estimators.transects.options import KIND
from estimators.transects.simulated import PLACE_EFFECT, YEAR_EFFECT
from tests.sampling import effective_size
from tests.transects import sampler as reference

_SEED = 2026


def coverage(replicates: int = 400) -> None:
    print(f"{replicates:,} surveys a scenario.")
    print_heading(
        "Scenario", "Method", "Mean truth", "Bias", "rMSPE", "Coverage", "Mean width", "Failed"
    )
    for name, model in (
        ("transects-whales", {}),
        ("transects-sparse", {}),
        ("transects-sparse", {"prior": "pc"}),
    ):
        study = simulation.run(transects.scenario(name, **model), replicates, seed=_SEED)  # type: ignore[arg-type]
        for method, row in study.metrics().drop("srs").iterrows():
            figures = (f"{value:,.0f}" for value in (study.mean_truth, row.bias, row.rmspe))
            print_row(
                [
                    " ".join([name, *model.values()]),
                    method,
                    *figures,
                    f"{row.coverage:.3f}",
                    f"{row.width:,.0f}",
                    f"{row.failure_rate:.1%}",
                ]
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


def sampler(draws: int = 40_000) -> None:
    fit = reference.small_fit()
    ours = {"total": summary(fit.draws()), **fit.posterior().T.to_dict()}
    print_heading(
        "Quantity",
        "wildtally: mean (SD), 95%",
        f"NUTS, {draws:,} draws",
        "Effective size",
        "Means apart, in SD",
    )
    for name, chain in reference.posterior(fit, draws).items():
        rows = ours[name], summary(chain)
        texts = [
            f"{number(r['mean'])} ({number(r['sd'], 2)}), {number(r['q025'])} to {number(r['q975'])}"
            for r in rows
        ]
        apart = np.abs(rows[0]["mean"] - chain.mean()) / chain.std()
        print_row([name, *texts, f"{effective_size(chain):,.0f}", f"{apart:.2f}"])
