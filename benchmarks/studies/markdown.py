"""The studies' tables, as Markdown."""

from collections.abc import Iterable, Mapping

from estimators.core.arrays import FloatArray
from estimators.core.formatting import number
from estimators.inference.draws import summary
from estimators.simulation import Study
from tests.sampling import effective_size


def print_heading(*columns: str) -> None:
    print()
    print_row(columns)
    print_row(["---"] * len(columns))


def print_row(cells: Iterable[object]) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def print_coverage(studies: Mapping[str, Study]) -> None:
    print_heading(
        "Scenario",
        "Method",
        "Surveys",
        "Mean truth",
        "Bias",
        "rMSPE",
        "Mean width",
        "Coverage",
        "Failed",
    )
    for name, study in studies.items():
        for method, row in study.metrics().iterrows():
            figures = study.replicates, study.mean_truth, row.bias, row.rmspe, row.width
            shares = f"{row.coverage:.3f}", f"{row.failure_rate:.1%}"
            print_row([name, method, *(f"{value:,.0f}" for value in figures), *shares])


def print_beside_chains(
    ours: Mapping[str, Mapping[str, float]], chains: Mapping[str, FloatArray]
) -> None:
    print_heading(
        "Quantity", "wildtally: mean (SD), 95%", "NUTS", "Effective size", "Means apart, in SD"
    )
    for name, chain in chains.items():
        texts = [
            f"{number(row['mean'], 4)} ({number(row['sd'])}), {number(row['q025'])} to {number(row['q975'])}"
            for row in (ours[name], summary(chain))
        ]
        apart = abs(ours[name]["mean"] - chain.mean()) / chain.std()
        print_row([name, *texts, f"{effective_size(chain):,.0f}", f"{apart:.2f}"])
