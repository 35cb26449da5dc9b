"""Why the totals of histories and removal run high: other summaries and priors on the same surveys."""

from dataclasses import replace
from functools import cached_property, partial
from typing import cast

import numpy as np

from benchmarks.studies.markdown import print_heading, print_row
from estimators import visits
from estimators.detection.multinomial import Multinomial
from estimators.fields.exponential import ExponentialField
from estimators.inference.importance import maximum
from estimators.inference.nested import Axis, deviation_axis, log_exponential
from estimators.visits.studies.replicate import VisitScenario


class _ShrinkingField(ExponentialField):
    """With exponential priors of mean 0.5 on both SDs, which let them fall to nothing."""

    @cached_property
    def axes(self) -> tuple[Axis, ...]:
        deviation = deviation_axis(partial(log_exponential, 2.0, 1), start=-0.6)
        return super().axes[0], deviation, deviation


def causes(replicates: int = 100, with_other_priors: int = 20) -> None:
    print_heading(
        "Scenario", "Surveys", "Priors", "Mean", "Median",
        "Detection's part", "The route's part", "The rest",
    )  # fmt: skip
    for name in ("visits-birds", "visits-removal"):
        scenario = cast(VisitScenario, visits.scenario(name))
        gamma = scenario.fit._fitted.model.field
        assert gamma
        usual = np.array([_one(scenario, gamma, number) for number in range(replicates)])
        shrinking = _ShrinkingField(gamma.places, gamma.place)
        other = np.array([_one(scenario, shrinking, number) for number in range(with_other_priors)])
        for priors, rows in (
            ("gamma", usual),
            ("gamma", usual[: len(other)]),
            ("exponential", other),
        ):
            truth, mean, median, *parts = rows.mean(axis=0)
            biases = (f"{ratio - 1:+.1%}" for ratio in (mean / truth, median / truth, *parts))
            print_row([name, len(rows), priors, *biases])
    _effect_of_the_date(scenario, 4 * replicates)


def _effect_of_the_date(scenario: VisitScenario, replicates: int) -> None:
    """The animals at the sites, from detection alone: with the date's effect estimated, and known."""
    search, ratios = scenario.search, []
    known = np.column_stack([np.linspace(-0.5, 1.5, 101), np.full(101, search.parameters[1])])
    for number in range(replicates):
        rng = np.random.default_rng(np.random.SeedSequence(2026, spawn_key=(number,)))
        animals = scenario.population.animals(rng)
        matrix = search.counts(animals, rng)
        free, given = (
            Multinomial(matrix, each.design)
            for each in (scenario.fit._fitted.model.detection, search.detection)
        )
        mode = maximum(free._log_posterior, np.zeros((1, 2)), free.bounds)
        logs = free.log_seen(mode), given.log_seen(known[given.log_likelihood(known).argmax()])
        ratios.append(np.exp(-np.array(logs)) @ matrix.seen / animals[search.sites].sum())
    print_heading("The date's effect", "Surveys", "Bias", "Median error", "SD")
    for name, errors in zip(("Estimated", "Known"), np.transpose(ratios) - 1, strict=True):
        figures = errors.mean(), np.median(errors), errors.std()
        print_row([name, replicates, *(f"{each:.1%}" for each in figures)])


def _one(scenario: VisitScenario, field: ExponentialField, number: int) -> list[float]:
    """The truth, the mean and the median; and the three factors of the median over the truth."""
    rng, search = (
        np.random.default_rng(np.random.SeedSequence(2026, spawn_key=(number,))),
        scenario.search,
    )
    animals = scenario.population.animals(rng)
    fitted = scenario._fitted(search.counts(animals, rng))
    model = replace(fitted.model, field=field, seed=int(rng.integers(2**31)))
    drawn = replace(fitted, model=model).drawn
    present, (detection, exposure) = animals[search.sites], drawn.detection_and_exposure
    missed = np.median(1 / detection) * drawn.seen.sum() / (present @ search.exposure)
    unexposed = np.median(1 / exposure) * (present @ search.exposure) / present.sum()
    truth, median = animals.sum(), np.median(drawn.whole.expected)
    rest = median / truth / (missed * unexposed)
    return [truth, drawn.whole.total().estimate, median, missed, unexposed, rest]
