"""Two observers, against Petersen's estimator, statsmodels and simulated truth."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.special import expit

from estimators import InputError, transects
from tests.transects.made_up import codes


def groups(number, logits, seed=1):
    """Groups within 1 km of ten lines whose strips cover the whole region, and who saw each."""
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(
        {
            "object": range(number),
            "distance": rng.random(number),
            "size": rng.integers(1, 6, number),
        }
    )
    first, second = rng.random((2, number)) < expit(logits(table, rng))
    return table.assign(first=first, second=second)[first | second]


def survey(seen, **settings):
    rows = pd.concat(
        seen.assign(observer=observer, detected=seen[column].astype(int))
        for observer, column in ((1, "first"), (2, "second"))
    ).sort_values(["object", "observer"], ignore_index=True)
    flat = rows.drop(columns=["first", "second"]).assign(
        **{"Sample.Label": rows["object"] % 10, "Effort": 10, "Area": 200}
    )
    return transects.read(flat, distance_unit="km", effort_unit="km", area_unit="km2", **settings)


def falling(table, rng):
    return np.tile(1.5 - 3 * table["distance"], (2, 1))


def test_constant_chances_give_petersens_estimate():
    seen = groups(400, lambda table, rng: np.array([[0.8], [-0.3]]))
    first, second = seen["first"].sum(), seen["second"].sum()
    petersen = first * second / (seen["first"] & seen["second"]).sum()
    for observers, terms in (("independent", "observer"), ("trial", "none")):
        fit = transects.fit(
            survey(seen), 1, observers=observers, independence="full", recapture_covariates=terms
        )
        assert fit.estimate().total == pytest.approx(petersen, rel=1e-6)


def test_trials_are_a_logistic_regression_on_what_the_second_observer_saw():
    seen = groups(600, falling)
    trials = seen[seen["second"]]
    model = sm.Logit(1.0 * trials["first"], sm.add_constant(trials[["distance", "size"]])).fit(
        disp=0
    )
    fit = transects.fit(survey(seen), 1, observers="trial", recapture_covariates="distance,size")
    estimate = fit.estimate()
    found = pd.DataFrame(estimate.details["detection"]["on_line"]["coefficients"]).T
    assert found["estimate"].tolist() == pytest.approx(model.params.tolist(), rel=1e-4)
    assert found["se"].tolist() == pytest.approx(model.bse.tolist(), rel=1e-3)
    assert estimate.observed == seen["first"].sum()


@pytest.mark.parametrize("observers", ["independent", "trial"])
@pytest.mark.parametrize(
    "model", [{}, {"breaks": "0,0.1,0.2,0.4,0.6,0.8,1"}, {"left_truncation": 0.1}]
)
def test_full_independence_recovers_the_truth_when_it_holds(observers, model):
    fit = transects.fit(
        survey(groups(8000, falling)), 1, observers=observers, independence="full", **model
    )
    assert fit.estimate().total == pytest.approx(8000, rel=0.04)


def test_point_independence_recovers_the_truth_when_some_far_groups_are_plainer_to_both():
    def shared(table, rng):
        plainness = rng.normal(0, 3.5, len(table))
        return np.tile(1.2 + table["distance"] ** 2 * (plainness - 5), (2, 1))

    data, settings = survey(groups(8000, shared)), {"recapture_covariates": "distance,distance^2"}
    point = transects.fit(data, 1, "auto", observers="independent", **settings).estimate()
    full = transects.fit(
        data, 1, observers="independent", independence="full", **settings
    ).estimate()
    assert point.total == pytest.approx(8000, rel=0.05)
    assert full.total < 0.85 * 8000
    assert "poor-detection-fit" in codes(full)


def test_two_observers_are_never_taken_for_one_and_need_duplicates():
    seen = groups(200, falling)
    with pytest.raises(InputError, match="records of two observers") as refusal:
        transects.fit(survey(seen), 1)
    assert [dict(each.settings)["observers"] for each in refusal.value.choices] == [
        "independent",
        "trial",
    ]
    with pytest.raises(InputError, match="seen by both observers"):
        transects.fit(survey(seen[seen["first"] != seen["second"]]), 1, observers="independent")


def test_a_sort_of_group_that_both_never_saw_is_refused_and_one_that_both_always_saw_is_named():
    seen = groups(300, falling)
    both = seen["first"] & seen["second"]
    settings = {"observers": "independent", "recapture_covariates": "distance,cue"}
    never = seen.assign(cue=np.where(~both & (seen["object"] < 40), "splash", "blow"))
    with pytest.raises(InputError, match="hardly ever seen by both"):
        transects.fit(survey(never), 1, **settings)
    always = seen.assign(cue=np.where(both & (seen["object"] < 80), "splash", "blow"))
    assert "recapture-on-bound" in codes(transects.fit(survey(always), 1, **settings).estimate())
