"""Coverage in simulated bird surveys, and the jay beside a long run of MCMC."""

import time

from benchmarks.measure import real_survey, seconds
from benchmarks.studies.markdown import print_beside_chains, print_coverage
from estimators import simulation, visits
from estimators.inference.draws import summary
from tests.sampling import effective_size
from tests.visits import jay
from tests.visits import sampler as reference


def coverage(replicates: int = 400) -> None:
    scenarios = {
        "visits-birds": visits.scenario("visits-birds"),
        "visits-birds --no-field": visits.scenario("visits-birds", field=False),
        "visits-removal": visits.scenario("visits-removal"),
    }
    print_coverage(
        {name: simulation.run(own, replicates, seed=2026) for name, own in scenarios.items()}
    )


def mixture_coverage(replicates: int = 400) -> None:
    """Of the animals that cannot be told apart."""
    for name in ("visits-counts", "visits-detections", "visits-occupancy"):
        print_coverage({name: simulation.run(visits.scenario(name), replicates, seed=2026)})


def sampler(draws: int = 4000) -> None:
    survey, warmup = jay.survey(real_survey("jay")), 500
    fit = visits.fit(survey, jay.ABUNDANCE, jay.DETECTION)
    own = seconds(lambda: (fit.estimate(), fit.predictions()))
    start = time.perf_counter()
    raw = reference.posterior(fit, draws, warmup)
    elapsed, chains = time.perf_counter() - start, reference.named(fit, raw, draws)
    print_beside_chains({"total": summary(fit.draws()), **fit.posterior().T.to_dict()}, chains)
    for name, size in (
        ("the total", effective_size(chains["total"])),
        ("the slowest parameter", min(map(effective_size, [raw["log range"], *chains.values()]))),
    ):
        needed = elapsed * (warmup + draws * 400 / size) / (warmup + draws)
        print(
            f"An effective size of 400 for {name}: {needed:.0f} s, "
            f"{needed / own:.0f} times wildtally's {own:.1f} s."
        )
