"""The seals fit, with its knots and variance."""

from collections.abc import Iterator

from benchmarks.measure import Figure, real_survey, seconds, side_by_side
from benchmarks.plots_baseline import PublishedAlgorithm
from estimators import plots


def figures() -> Iterator[Figure]:
    folder = real_survey("seals")

    def read() -> plots.Survey:
        return plots.read(folder / "plots.shp", folder / "extent.shp")

    survey = read()
    layout, counts = survey._data.placement.layout, survey._data.counts
    baseline = PublishedAlgorithm(layout.region, layout.footprints)

    def ours() -> float:
        # A survey keeps its coarse knots, but the baseline has to find its own each time.
        layout._coarse_knots.clear()
        return plots.fit(survey, 4, 15).estimate().total

    own, other = side_by_side(ours, lambda: baseline.estimate(counts, 4, 15))
    totals = f"totals {ours():,.0f} and {baseline.estimate(counts, 4, 15)[0]:,.0f}"
    beside = f"{own * 1000:.1f} ms against {other:.2f} s; {totals}"
    yield Figure(
        "Seals fit at 4/15 knots, over the baseline", other / own, "×", beside, at_least=60
    )
    whole = seconds(lambda: plots.fit(read(), 4, 15).estimate(), 5)
    yield Figure("Seals from the files to the estimate", whole, "s")
