"""Reading a change, and what it makes of a covariate."""

import numpy as np
import pytest

from estimators import InputError
from estimators.covariates.altering import Alterations, Covariate
from estimators.covariates.centring import centred, centred_change
from estimators.covariates.changes import as_text, parse_changes

COVARIATES = {
    "Forest": Covariate(np.array([0.0, 50, 90]), (), 0, 90),
    "elev": Covariate(np.array([100.0, 500, 900]), (), 100, 900),
    "habitat": Covariate(
        np.array(["bog", "oak, old", "scrub"], dtype=object), ("bog", "oak, old", "scrub")
    ),
    "zone": Covariate(np.array([1.0, 2, 3]), (1.0, 2.0, 3.0)),
}


def changed(given):
    alterations = Alterations.read(parse_changes(given), COVARIATES)
    values = alterations.applied({name: each.values for name, each in COVARIATES.items()})
    return [value for each in alterations for value in values[each.name].tolist()]


@pytest.mark.parametrize(
    ("given", "values"),
    [
        ("forest=-20%", [0, 40, 72]),
        ("FOREST = x0.5", [0, 25, 45]),
        ("forest=+50%", [0, 75, 100]),
        ("forest=−60", [0, 0, 30]),
        ("elev=-200", [-100, 300, 700]),
        ("elev==-200", [-200] * 3),
        ("elev=200; forest=0", [200] * 3 + [0] * 3),
        (["elev=+1e2", {"zone": "3"}], [200, 600, 1000, 3, 3, 3]),
        ("habitat=Oak, old,zone=1 to 2", ["oak, old"] * 3 + [2, 2, 3]),
        ("habitat=bog to scrub", ["scrub", "oak, old", "scrub"]),
    ],
)
def test_a_change_is_a_factor_a_shift_or_a_value(given, values):
    assert changed(given) == values
    assert changed(as_text(given)) == values


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("forest", "cannot read 'forest'"),
        ("forest=20%", r"Write \+20% or -20%"),
        ("forest=-120%", "more than 100%"),
        ("forest=-0,5", "holds numbers"),
        ("forest=nan", "holds numbers"),
        ("elev=+1e999", "too large"),
        ({"elev": +100}, "could be a shift or a new value"),
        ("forest=0,Forest=1", "twice"),
        ("rain=+1", "no covariate of density in this model. It has Forest, elev, habitat and zone"),
        ("habitat=city", "no sampled unit has 'city'"),
        ("habitat=-20%", "holds categories"),
        ("zone=+1", "holds categories"),
    ],
)
def test_a_change_that_cannot_be_made_is_refused(given, words):
    with pytest.raises(InputError, match=words):
        changed(given)


@pytest.mark.parametrize("centring", ["within-year", "space-time"])
def test_the_parts_of_a_change_are_those_of_centring_again_about_the_old_mean(centring):
    values, change = np.random.default_rng(0).normal(1, size=(2, 3, 8))
    areas = np.arange(1.0, 9)
    yearly = change @ areas / areas.sum()
    before, after = (centred("a", each, areas, centring) for each in (values, values + change))
    after["a, mean of the year"] = after["a, mean of the year"] + yearly.mean()
    parts = centred_change("a", change, yearly)
    for name in before:
        assert parts[name] == pytest.approx(after[name] - before[name])
