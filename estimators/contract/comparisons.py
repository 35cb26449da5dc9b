"""Charts that set a kind's methods side by side: their intervals, and their coverage in a study."""

from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from estimators.contract.pictures import COLOURS, Chart, Series
from estimators.core.comparing import by_method
from estimators.core.formatting import percent
from estimators.core.nouns import capitalised
from estimators.core.results import Estimate
from estimators.simulation.study import Study

_MOST_TRIM = 0.95
_HELD = "Intervals that held"


def method_colours(methods: Iterable[str]) -> dict[str, str]:
    """For a kind's methods, of which the last is the design-based one."""
    *others, last = methods
    return {name: COLOURS[place % len(COLOURS)] for place, name in enumerate(others)} | {
        last: "ink"
    }


def intervals_chart(
    estimates: Mapping[str, Estimate], chosen: str, names: Mapping[str, str]
) -> Chart:
    """A row for each method, from the top. The last of `names` is the design-based one."""
    estimate, colours = estimates[chosen], method_colours(names)
    rows = by_method(estimates, chosen, list(names)[-1])
    series = []
    for place, (method, row) in enumerate(reversed(rows.items())):
        colour, width = colours.get(method, "grey"), 4 if method == chosen else 2
        series += [
            Series("line", [row.lower, row.upper], place, colour, size=width),
            Series("points", [row.estimate], [place], colour, size=6 + width),
        ]
    # One wild interval must not flatten the rest.
    usual = 2.5 * pd.Series([row.upper - row.lower for row in rows.values()]).median()
    ends = [row.estimate for row in rows.values()]
    ends += [end for r in rows.values() if r.upper - r.lower <= usual for end in (r.lower, r.upper)]
    margin = 0.06 * (max(ends) - min(ends)) or 1
    counted = capitalised(estimate.noun) + rows[chosen].per
    return Chart(
        "intervals", f"{counted}, with the {percent(estimate.level)} interval",
        "Method", series, y_names=[names.get(method, method) for method in reversed(rows)],
        x_limits=(min(ends) - margin, max(ends) + margin),
    )  # fmt: skip


def coverage_charts(
    study: Study | None,
    names: Mapping[str, str],
    method: str,
    level: float,
    trim: float,
    only: Sequence[str] | None = None,
) -> list[Chart]:
    """By nominal level, and by trim if a method that is drawn has one (the paper's figure 6).

    `method` is bold, with its Monte Carlo band. Without a study, the curves are empty.
    """
    columns = ["method", "trim", "level", "coverage", "lower", "upper"]
    table = study.coverage() if study else pd.DataFrame(columns=columns, dtype=float)
    drawn = [name for name in names if only is None or name in only]
    drawn = [name for name in drawn if not study or name in set(table["method"])]
    colours, by_level, by_trim = method_colours(names), {}, {}
    for name in drawn:
        rows = table[table["method"] == name]
        at_level = rows[(rows["level"] - level).abs() < 1e-9]
        by_level[name] = rows[~((rows["trim"] - trim).abs() > 1e-9)]
        if rows["trim"].notna().any():
            by_trim[name] = at_level
        elif name == method:
            by_trim[name] = pd.concat([at_level.assign(trim=end) for end in (0.0, _MOST_TRIM)])

    def chart(
        along: str, label: str, curves: Mapping[str, pd.DataFrame], ends: Series, at: float
    ) -> Chart:
        chosen = curves.get(method, table.iloc[:0])
        now, colour = chosen[(chosen[along] - at).abs() < 1e-9], colours.get(method, "blue")
        series = [
            Series(
                "line", rows[along], rows["coverage"], colours[name], names[name],
                size=2.5 if name == method else 1.2, bold=name == method,
            )
            for name, rows in curves.items()
        ]  # fmt: skip
        series += [
            ends,
            Series(
                "band", chosen[along], chosen["upper"], colour, "simulation error", chosen["lower"]
            ),
            Series("points", now[along], now["coverage"], colour, size=8),
        ]
        # In steps of 20 points, so that the axis holds still while the curves fill in.
        least = min((rows["coverage"].min() for rows in curves.values() if len(rows)), default=0.4)
        return Chart(
            f"coverage by {along}", label, _HELD, series, percent="xy",
            x_limits=(0.5, 0.99) if along == "level" else (0, _MOST_TRIM),
            y_limits=(min(int(5 * least), 4) / 5, 1.01),
        )  # fmt: skip

    promised = Series("dashed", [0.5, 0.99], [0.5, 0.99], "ink", "promised")
    charts = [chart("level", "Level promised", by_level, promised, level)]
    if table["trim"][table["method"].isin(drawn)].notna().any():
        promised = Series("dashed", [0, _MOST_TRIM], level, "ink", "promised")
        charts.append(chart("trim", "Trim", by_trim, promised, trim))
    return charts
