"""The simulation studies of Higham et al., sections 3 and 4.4."""

import pandas as pd

from benchmarks.studies.markdown import print_heading, print_row
from estimators import grid, simulation

_METHODS = ("spedra", "spedar", "srs")
_SEED = 2026


def tables(replicates: int = 1400) -> None:
    def study(name: str, setting: int | None = None) -> pd.DataFrame:
        scenario = grid.scenario(name, setting=setting)
        number = replicates // 4 if setting else replicates
        return simulation.run(scenario, number, seed=_SEED + (setting or 0)).metrics()

    print(
        f"{replicates:,} replicates a scenario, and a quarter of that in each of the 36 settings."
    )
    print_heading("Scenario", "Method", "Bias", "rMSPE", "Coverage", "Mean width", "Failed")
    for name in ("grid-a", "grid-togiak", "grid-moose"):
        for method, row in study(name).loc[list(_METHODS)].iterrows():
            figures = (
                f"{row.bias:.0f}",
                f"{row.rmspe:.0f}",
                f"{row.coverage:.3f}",
                f"{row.width:,.0f}",
            )
            print_row([name, method, *figures, f"{row.failure_rate:.1%}"])

    square = pd.concat([study("grid-latin", setting) for setting in range(1, 37)])
    print_heading("Latin square", "Mean coverage", "Lowest", "Mean rMSPE", "Failed")
    for method in _METHODS:
        own = square.loc[method]
        coverage = f"{own.coverage.mean():.3f}", f"{own.coverage.min():.3f}"
        print_row([method, *coverage, f"{own.rmspe.mean():.0f}", f"{own.failure_rate.mean():.2%}"])
