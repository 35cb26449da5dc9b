"""Tables 1 to 4 of Ver Hoef and Jansen, and scenarios on which `robust` was not developed."""

from dataclasses import dataclass

from benchmarks.studies.markdown import print_heading, print_row
from estimators import plots, simulation

KNOTS = ((3, 8), (5, 16), (7, 24), (9, 32))
HELD_OUT = ("plots-islands", "plots-rare", "plots-herds", "plots-half", "plots-blocks")
_METHODS = ("none", "OD", "WR", "TG", "TL")
_SEED = 2026


@dataclass(frozen=True)
class Published:
    """One table of the paper. Each tuple runs over `KNOTS`."""

    srs: tuple[float, float, float]
    """Bias, RMSPE and coverage."""
    bias: tuple[float, ...]
    rmspe: tuple[float, ...]
    failed: tuple[float, ...]
    coverage: tuple[tuple[float, ...], ...]
    """One tuple for each of `_METHODS`."""


PAPER = {
    "plots-1": Published(
        (6.4, 58.1, 0.914), (-1.3, -9.7, 7.0, 5.9), (57.5, 59.0, 58.2, 58.0), (0, 0, 0, 0),
        ((0.892, 0.886, 0.886, 0.893), (0.917, 0.921, 0.890, 0.900), (0.895, 0.890, 0.886, 0.894),
         (0.909, 0.922, 0.936, 0.958), (0.901, 0.898, 0.911, 0.928)),
    ),
    "plots-2": Published(
        (79.2, 105.0, 0.726), (-1.3, -7.6, 14.5, 13.9), (66.3, 68.8, 68.3, 68.5), (0, 0, 0, 0.001),
        ((0.883, 0.864, 0.883, 0.883), (0.913, 0.927, 0.894, 0.892), (0.889, 0.874, 0.888, 0.886),
         (0.901, 0.913, 0.952, 0.973), (0.893, 0.887, 0.919, 0.939)),
    ),
    "plots-3": Published(
        (214.8, 235.7, 0.774), (-2.4, -4.4, -2.9, -1.6), (79.2, 79.3, 79.3, 80.2), (0, 0, 0, 0.018),
        ((0.780, 0.777, 0.780, 0.783), (0.807, 0.790, 0.788, 0.787), (0.913, 0.903, 0.864, 0.848),
         (0.930, 0.935, 0.938, 0.947), (0.877, 0.877, 0.872, 0.901)),
    ),
    "plots-4": Published(
        (148.5, 163.5, 0.834), (5.2, 3.4, 7.3, 14.6), (60.4, 61.0, 62.1, 64.1), (0, 0, 0, 0.242),
        ((0.837, 0.828, 0.831, 0.827), (0.847, 0.831, 0.833, 0.828), (0.937, 0.926, 0.917, 0.910),
         (0.920, 0.916, 0.905, 0.906), (0.892, 0.892, 0.878, 0.867)),
    ),
}  # fmt: skip


def tables(replicates: int = 2000) -> None:
    print(f"{replicates:,} replicates a cell; the paper's figure in brackets.")
    print_heading("Experiment", "Knots", "Bias", "RMSPE", "Failed", "**robust**", *_METHODS)
    missed, design_based = [], []
    for name, paper in PAPER.items():
        for cell, knots in enumerate(KNOTS):
            study = simulation.run(plots.scenario(name, *knots), replicates, seed=_SEED)
            metrics = study.metrics()
            robust = metrics.loc["robust"]
            print_row(
                [
                    name[-1],
                    "{}/{}".format(*knots),
                    f"{robust.bias:.1f} ({paper.bias[cell]})",
                    f"{robust.rmspe:.1f} ({paper.rmspe[cell]})",
                    f"{robust.failure_rate:.2%} ({paper.failed[cell]:.1%})",
                    f"**{robust.coverage:.3f}**",
                    *(
                        f"{metrics.coverage[method]:.3f} ({published[cell]:.3f})"
                        for method, published in zip(_METHODS, paper.coverage, strict=True)
                    ),
                ]
            )
            targets = {
                "coverage": 0.88 <= robust.coverage <= 0.93,
                "failures": robust.failure_rate <= 0.001,
                "RMSPE": robust.rmspe <= 1.05 * paper.rmspe[cell],
            }
            missed += [f"{what} in {name} at {knots}" for what, met in targets.items() if not met]
        srs = metrics.loc["srs"]
        ours = f"{srs.bias:.1f}", f"{srs.rmspe:.1f}", f"{srs.coverage:.3f}"
        pairs = [f"{own} ({published})" for own, published in zip(ours, paper.srs, strict=True)]
        design_based.append([name[-1], f"{study.mean_truth:,.0f}", *pairs])
    print_heading("Experiment", "Mean truth", "SRS bias", "SRS RMSPE", "SRS coverage")
    for row in design_based:
        print_row(row)
    print(f"\nTargets missed: {'; '.join(missed) or 'none'}.")


def held_out(replicates: int = 2000) -> None:
    others = ("plain", *_METHODS, "srs")
    print_heading("Scenario", "Mean truth", "Bias", "RMSPE (SRS)", "Failed", "robust", *others)
    for name in HELD_OUT:
        study = simulation.run(plots.scenario(name), replicates, seed=_SEED)
        metrics = study.metrics()
        robust = metrics.loc["robust"]
        print_row(
            [
                f"`{name}`",
                f"{study.mean_truth:,.0f}",
                f"{robust.bias:.1f}",
                f"{robust.rmspe:,.1f} ({metrics.rmspe['srs']:,.1f})",
                f"{robust.failure_rate:.2%}",
                f"{robust.coverage:.3f}",
                *(f"{metrics.coverage[method]:.3f}" for method in others),
            ]
        )
