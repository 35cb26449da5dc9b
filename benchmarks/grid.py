"""The two moose surveys, and a frame of 50,000 sites."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks import grid_baseline
from benchmarks.measure import Figure, in_a_new_process, real_survey, side_by_side
from estimators import grid


def figures() -> Iterator[Figure]:
    folder = real_survey("togiak")
    togiak = grid.read(
        folder / "sites.csv",
        "adult+calf+unknown",
        surveyed="Counted",
        strata="Strat",
        trials=folder / "trials.csv",
    )
    alaska = grid.read(real_survey("alaska-moose") / "sites.csv", x="x", y="y")
    assert togiak._data.trials is not None
    strata, seen = grid.fit(togiak)._fitted.model.strata, togiak._data.trials.seen
    (frame,) = grid.fit(alaska, "strat")._fitted.model.strata
    for name, ours, baseline, most in (
        (
            "Togiak SPEDRA with its bootstrap",
            lambda: grid.fit(togiak).estimate().total,
            lambda: grid_baseline.spedra(strata, seen),
            0.3,
        ),
        (
            "Alaska moose, FPBK",
            lambda: grid.fit(alaska, "strat").estimate().total,
            lambda: grid_baseline.block_kriging(frame)[0],
            0.05,
        ),
    ):
        own, other = side_by_side(ours, baseline)
        totals = f"totals {ours():,.0f} and {baseline():,.0f}"
        beside = f"{other / own:.0f} times as fast as {other:.2f} s; {totals}"
        yield Figure(name, own, "s", beside, at_most=most)

    elapsed, megabytes = in_a_new_process(large_frame)
    beside = f"{elapsed:.0f} s; one sites × sites matrix would be 19,000 MB"
    yield Figure("50,000 sites, 1,000 flown: peak memory", megabytes, "MB", beside, at_most=1000)


def large_frame() -> None:
    """The total, every site's prediction and the next ten sites."""
    rng = np.random.default_rng(1)
    x, y = np.indices((250, 200)).reshape(2, -1)
    counts = rng.poisson(np.exp(1 + np.sin(x / 15) * np.cos(y / 20)))
    table = pd.DataFrame(
        {"x": x, "y": y, "count": np.where(rng.permutation(len(x)) < 1000, counts, np.nan)}
    )
    fit = grid.fit(grid.Survey(table), detection=0.8, detection_se=0.03)
    fit.estimate(), fit.predictions(), fit.next_sites()
