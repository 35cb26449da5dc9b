"""What to show and say of many surveys."""

from collections import Counter
from dataclasses import replace

import numpy as np

from estimators.analysis.programme import Programme, compare
from estimators.contract.pictures import Card, Chart, Series
from estimators.core.errors import counted, listing
from estimators.core.figures import density_of_row
from estimators.core.formatting import number, percent
from estimators.core.nouns import capitalised
from estimators.core.results import NOT_IDENTIFIED, Check, Estimate, is_void

TREND_METHOD = (
    "The trend is a straight line through the logarithms of the estimates. Each is weighted by its own "
    "variance plus a variance between years, which is estimated by restricted maximum likelihood. The "
    "interval is the wider of the normal one and that of Knapp and Hartung (2003). The surveys' errors "
    "are taken as independent, and so are the years' departures from the line. The error of a "
    "correction that all surveys share cancels, and is left out."
)
CITATIONS = (
    "Knapp, G. and Hartung, J. (2003). Improved tests for a random effects meta-regression with a "
    "single covariate. Statistics in Medicine 22, 2693–2710.",
)


def phrases(programme: Programme) -> tuple[str, str]:
    """A headline's strong start, and the rest of it."""
    if programme.trend:
        verdict, interval = programme.trend._phrases()
        return verdict, f"; {interval}"
    return counted(len(programme.estimates), "survey"), "; no trend"


def meaning(programme: Programme) -> str:
    if not (trend := programme.trend):
        name = programme._figure.name
        return f"Each survey has its {name}, and an interval that shows how far off that may be."
    if trend.surveys == 2:
        return "The interval allows for the error of each of the two surveys."
    swing = percent(np.expm1(trend.between_year_sd), 2)
    years = f"about {swing}" if trend.between_year_sd > 0.005 else "too small to show"
    return (
        f"The trend is that of {trend.surveys:,} surveys. Its interval allows for each survey's own "
        f"error, and for real ups and downs between years, which are {years}."
    )


def warnings(programme: Programme) -> list[Check]:
    """The programme's own checks, and one that stands for those of its surveys."""
    checks = programme.checks()
    if void := [name for name, each in programme.estimates.items() if is_void(each.warnings)]:
        message = f"That is so for {listing(void)}, and any trend or change rests on it."
        checks.append(Check(NOT_IDENTIFIED, message, "See each survey's own warning."))
    if warned := [name for name, each in programme.estimates.items() if each.warnings]:
        codes = Counter(
            check.code for name in warned for check in programme.estimates[name].warnings
        )
        name, usual = next(
            (name, check)
            for name in warned
            for check in programme.estimates[name].warnings
            if check.code == codes.most_common(1)[0][0]
        )
        message = f"There are warnings for {listing(warned)}. For {name}: {usual.message}"
        checks.append(Check("surveys-warned", message, usual.remedy))
    return checks


def common_notes(programme: Programme) -> list[str]:
    first, *others = programme.estimates.values()
    return [note for note in first.notes if all(note in each.notes for each in others)]


def further_notes(programme: Programme, name: str) -> list[str]:
    common = common_notes(programme)
    return [note for note in programme.estimates[name].notes if note not in common]


def totals_card(programme: Programme, with_trend: bool = True) -> Card:
    estimates = programme.estimates
    dated = all(name in programme.times for name in estimates)
    times = np.array(
        [programme.times[n] for n in estimates] if dated else range(len(estimates)), dtype=float
    )
    dated = dated and np.ptp(times) >= 1
    x = times if dated else np.arange(len(times), dtype=float)
    totals, lower, upper = np.array(
        [[e.estimate, e.lower, e.upper] for e in programme._figures.values()], dtype=float
    ).T
    level, noun = programme._level, next(iter(estimates.values())).noun
    series = [
        Series(
            "bars", x, upper, "ink", f"{percent(level, 4)} interval", lower, max(np.ptp(x), 2) / 220
        ),
        Series("points", x, totals, "ink", "estimate", size=9 if len(x) < 40 else 5),
    ]
    if dated and with_trend and programme._growth:
        steps = np.linspace(x.min(), x.max(), 60)
        middle, low, high = programme._growth.curve(steps, level)
        # With few surveys the band can be so tall that it would flatten the totals.
        band = Series(
            "band", steps, high.clip(max=1.5 * upper.max()), label="its interval", lower=low
        )
        series = [Series("line", steps, middle, label="trend"), band, *series]
    chart = Chart(
        "totals", "Year" if dated else "Survey", capitalised(noun) + programme._figure.per, series,
        axes="years" if dated else "from zero", x_names=() if dated else list(estimates),
    )  # fmt: skip
    title = "Densities" if programme._figure.unit else "Totals"
    return Card(f"{title} over time" if dated else f"{title} side by side", charts=[chart])


def surveys_table(programme: Programme, brief: bool = False) -> list[list[str]]:
    heading = [
        "Survey",
        "Seen",
        programme._figure.heading,
        "SE",
        f"{percent(programme._level, 4)} interval",
        "Rows used",
        "Set aside",
        "Warnings",
    ]
    rows = [
        [
            name,
            number(each.observed, 2),
            *programme._figures[name].cells(),
            f"{sum(file.used for file in each.inputs[:1]):,}",
            f"{sum(file.read - file.used for file in each.inputs):,}",
            str(len(each.warnings)),
        ]
        for name, each in programme.estimates.items()
    ]
    table = [heading, *rows, *([name, "", "failed", *[""] * 5] for name in programme.failures)]
    return [[row[place] for place in (0, 2, 4, 6, 7)] for row in table] if brief else table


def parts_card(estimate: Estimate) -> Card:
    """The years of one fit. Their errors are shared, so there is no trend."""
    parts = {
        part["name"]: replace(
            estimate,
            density=density_of_row(part),
            **{n: part[n] for n in ("total", "se", "lower", "upper")},
        )
        for part in estimate.parts
    }
    return totals_card(compare(parts), with_trend=False)
