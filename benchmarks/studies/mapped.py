"""Coverage on five real, fully mapped populations, and whether the check notices a poor interval."""

from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from benchmarks.measure import real_survey
from benchmarks.studies.markdown import print_heading, print_row
from estimators import kinds, plots, simulation
from estimators.simulation.census import Census
from estimators.simulation.designs import Design
from estimators.simulation.options import CENSUS_DESIGN
from estimators.simulation.verdict import judged
from estimators.simulation.workers import LocalProcesses, Workers

MAPS = ("bei", "gorillas", "maples", "murchison", "shapley")
_DESIGNS = {
    "plots": tuple(CENSUS_DESIGN.choices),
    "grid": ("random", "blocks"),
    "transects": ("lines",),
}
_SEED = 2027
_POOR, _SOUND = 0.8, 0.87
_CHECKED_SURVEYS = 2
_PASSES = ("holds", "wide")


def coverage(replicates: int = 300, only: tuple[str, ...] = tuple(_DESIGNS)) -> None:
    print(
        f"{replicates:,} surveys of each map; a fifth for transects. Bias and score are over the truth."
    )
    print_heading(
        "Kind", "Design", "Coverage", "Worst map", "Bias", "Score", "Textbook: coverage", "score"
    )
    missed = []
    with closing(LocalProcesses()) as pool:
        for kind, design in [(each, design) for each in only for design in _DESIGNS[each]]:
            number = max(replicates // 5, 1) if kind == "transects" else replicates
            by_map = _metrics(kind, design, number, pool)
            ours, theirs = (by_map.xs(name, level=1) for name in ("default", "textbook"))
            mean, worst = ours.mean(), ours.coverage.idxmin()
            print_row([
                kind, design, f"**{mean.coverage:.2f}**", f"{ours.coverage[worst]:.2f}, {worst}",
                f"{mean.bias:+.1%}", f"{mean.score:.2f}", f"{theirs.coverage.mean():.2f}",
                f"{theirs.score.mean():.2f}",
            ])  # fmt: skip
            targets = {
                "coverage": mean.coverage >= _SOUND,
                "bias": abs(mean.bias) <= 0.04,
                "score": mean.score <= 1.1 * theirs.score.mean(),
                "worst map": ours.coverage[worst] >= _POOR,
            }
            missed += [f"{what} of {kind}, {design}" for what, met in targets.items() if not met]
    print(f"\nTargets missed: {'; '.join(missed) or 'none'}.")


def check(replicates: int = 200) -> None:
    """Each method's true coverage, beside the check's verdicts on single surveys."""
    rows = []
    with closing(LocalProcesses()) as pool:
        for design in _DESIGNS["plots"]:
            truly = _metrics("plots", design, replicates, pool).coverage
            for name in MAPS:
                for fit in _fits(name, design):
                    study = simulation.run(plots.scenario_like(fit), replicates, workers=pool)
                    verdicts = judged(study, 0.9, 0.75, kinds.PLOTS.estimates(fit, {}))
                    verdicts["default"] = verdicts[fit.methods[0]]
                    rows += [
                        (method, truly[name, method], said) for method, said in verdicts.items()
                    ]
    table = pd.DataFrame(rows, columns=["method", "truly", "said"])
    print_heading(
        "Method",
        "True coverage",
        "Checks",
        "Passed",
        "Falls short",
        "Cannot be checked",
        "Too wide",
    )
    is_default = table.method == "default"
    for label, chosen in (("The default", is_default), ("Every method", ~is_default)):
        for span, within in (
            ("Under 0.80", table.truly < _POOR),
            ("0.87 or more", table.truly >= _SOUND),
        ):
            said = table.said[chosen & within]
            shares = (
                said.isin(each).mean() for each in (_PASSES, ["narrow"], ["unchecked"], ["vague"])
            )
            print_row(
                [label, span, len(said), *(f"{share:.0%}" if len(said) else "" for share in shares)]
            )


def _files(name: str) -> tuple[Path, Path]:
    folder = real_survey("mapped")
    return folder / f"{name}.csv", folder / f"{name}.geojson"


def _metrics(kind: str, design: str, replicates: int, pool: Workers) -> pd.DataFrame:
    """By map and method."""
    scenario_on, tables = kinds.KINDS[kind].studies().scenario_on, {}
    assert scenario_on
    for name in MAPS:
        study = simulation.run(
            scenario_on(*_files(name), design), replicates, seed=_SEED, workers=pool
        )
        tables[name] = study.metrics()
        tables[name][["bias", "score"]] /= study.mean_truth
    return pd.concat(tables)


def _fits(name: str, design: str) -> Iterator[plots.Fit]:
    census, rng = Census.read(*_files(name)), np.random.default_rng(_SEED)
    for _ in range(_CHECKED_SURVEYS):
        sample = Design(design).draw(census, rng)
        counts, shapes = sample.frame.counts[sample.chosen], sample.frame.shapes(sample.chosen)
        if counts.any():
            yield plots.fit(
                plots.read(gpd.GeoDataFrame({"count": counts}, geometry=shapes), census.region)
            )
