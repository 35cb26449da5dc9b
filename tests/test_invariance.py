"""For every kind of survey: what must not move the total, and where the total must lie."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estimators import InputError, grid, plots, transects, visits
from estimators.grid.reading.template import sheets
from tests.analysis.made_up import CORNERS, PHOTOS
from tests.io import writers
from tests.transects.made_up import flat_file
from tests.visits import made_up

SITES, TRIALS = sheets().values()
NAMES = [
    "Total",
    "Somme",
    "Sum",
    "None",
    "All",
    "Mean",
    "007",
    "Forêt",
    "x",
    "B 12",
    "Point Barrow",
]


def photos(rng, scale):
    return PHOTOS.assign(count=rng.negative_binomial(2, 2 / (2 + scale * PHOTOS["count"])))


def sites(rng, scale):
    flown = SITES["count"].notna()
    return SITES.assign(
        count=np.where(flown, rng.poisson(scale * SITES["count"].fillna(0)), np.nan)
    )


def lines(rng, scale):
    table = flat_file()
    return table.assign(distance=rng.normal(0, 0.3 + scale / 2, len(table)).round(3))


def histories(rng, scale):
    return made_up.histories(int(rng.integers(1000)), chance=0.15 + 0.3 * scale, sites=40)


KINDS = {
    "plots": (photos, ["photo"], lambda t: plots.fit(plots.Survey(t, CORNERS), 2, 5)),
    "grid": (
        sites,
        ["site", "stratum"],
        lambda t: grid.fit(
            grid.Survey(t, strata="stratum", trials=TRIALS), detection_variance="delta"
        ),
    ),
    "transects": (
        lines,
        ["Region.Label", "Sample.Label"],
        lambda t: transects.fit(transects.Survey(t, size="size"), 1.5),
    ),
    "visits": (
        histories,
        ["site"],
        lambda t: visits.fit(visits.Survey(t, made_up.GRID), "forest", field=False),
    ),
}


def renamed(table, columns, rng):
    """The labels stand first, where a row of totals would have its word."""
    table = table[[*columns, *table.columns.drop(columns)]].copy()
    for column in columns:
        place, distinct = pd.factorize(table[column])
        names = [*rng.permutation(NAMES), *(f"n{n}" for n in range(len(distinct)))]
        table[column] = rng.permutation(names[: len(distinct)])[place]
    return table


def with_unrelated_columns(table, rng):
    unrelated = {
        "beaufort": rng.integers(0, 5, len(table)),
        "crew": rng.choice(["AB", "CD", "None"], len(table)),
        "remarks": rng.choice(["", "total fog", "calm, sunny"], len(table)),
        "temperature": rng.normal(4, 3, len(table)).round(1),
    }
    return table.assign(**unrelated)


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=8)
@given(
    seed=st.integers(0, 10_000),
    suffix=st.sampled_from(["csv", "tsv", "xlsx", "ods", "parquet", "rds"]),
)
def test_labels_order_other_columns_and_the_format_leave_the_total_alone(
    tmp_path_factory, kind, seed, suffix
):
    rng, (make, labels, fit) = np.random.default_rng(seed), KINDS[kind]
    table = make(rng, 1.0)
    changed = with_unrelated_columns(renamed(table, labels, rng), rng)
    path = writers.save(
        tmp_path_factory.mktemp(kind) / f"a.{suffix}",
        changed.sample(frac=1, random_state=seed).reset_index(drop=True),
    )
    usual, found = fit(table).estimate(), fit(path).estimate()
    assert found.total == pytest.approx(usual.total, rel=2e-3)
    assert found.inputs[0].used == usual.inputs[0].used
    assert {check.code for check in found.warnings} - {"poor-fit"} <= {
        c.code for c in usual.warnings
    }


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=15)
@given(seed=st.integers(0, 10_000), scale=st.floats(0.01, 2), level=st.floats(0.01, 0.999))
def test_the_total_lies_within_its_interval(kind, seed, scale, level):
    make, _, fit = KINDS[kind]
    try:
        found = fit(make(np.random.default_rng(seed), scale)).estimate(level=level)
    except InputError as refusal:
        assert "cannot be told from abundance" in str(refusal)  # noqa: PT017
        return
    for each in (vars(found), vars(found.design_based), *found.parts):
        assert 0 <= each["lower"] <= each["total"] <= each["upper"] < np.inf
