import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from estimators import InputError
from estimators.detection.sightability import Sightability
from tests.grid.made_up import codes, fitted, sites, trials


def detection(fit):
    return fit.estimate().details["detection"]


def test_coefficients_and_every_subsets_aic_are_those_of_a_binomial_glm():
    table = trials()
    fit = fitted(
        sites().assign(wind=0.5),
        trials=table,
        model={"detection_covariates": "cover,wind", "select": "aic"},
    )
    models = fit.sightability().set_index("covariates")
    seen = (table["seen"] == "Y").astype(float)
    for name, row in models.iterrows():
        design = table[[] if name == "none" else name.split(", ")].assign(intercept=1.0)
        glm = sm.GLM(seen, design, family=sm.families.Binomial()).fit()
        assert row["aic"] == pytest.approx(glm.aic)
        if row["used"]:
            assert row["aic"] == models["aic"].min()
            for term, found in detection(fit)["coefficients"].items():
                assert (found["effect"], found["se"]) == pytest.approx(
                    (glm.params[term], glm.bse[term]), rel=1e-4
                )
    assert len(models) == 4


def test_each_bootstrap_sample_is_a_logistic_regression_of_its_own():
    table = trials()
    design, seen = (
        sm.add_constant(table["cover"] - 0.5).to_numpy(),
        (table["seen"] == "Y").to_numpy(float),
    )
    times = np.random.default_rng(0).multinomial(80, np.ones(80) / 80, 5)
    for weights, found in zip(
        times, Sightability.fitted_to(design, seen)._refitted(design, seen, times), strict=True
    ):
        glm = sm.GLM(seen, design, family=sm.families.Binomial(), freq_weights=weights).fit()
        assert found == pytest.approx(glm.params, abs=0.05)


@pytest.mark.parametrize("how", ["bootstrap", "delta"])
def test_a_constant_detection_has_the_binomial_error(how):
    table = pd.DataFrame({"seen": ["yes"] * 42 + ["No"] * 8})
    found = detection(fitted(trials=table, model={"detection_variance": how}))
    assert (found["mean"], found["se"]) == pytest.approx(
        (0.84, np.sqrt(0.84 * 0.16 / 50)), rel=0.04
    )


def test_spedar_follows_equation_17():
    fit = fitted(model={"detection": 0.8, "detection_se": 0.05})
    seen, estimate = fit.estimate(method="fpbk"), fit.estimate(method="spedar")
    doubt = 0.05**2 / 0.8**4
    printed = seen.total**2 * doubt + seen.se**2 / 0.8**2 + seen.se**2 * doubt
    assert estimate.total == pytest.approx(seen.total / 0.8)
    assert estimate.se**2 == pytest.approx(printed + estimate.total * 0.2 / 0.8)
    assert "detection-ignored" in codes(seen)


def test_trials_that_were_all_seen_do_not_make_detection_certain():
    fit = fitted(trials=pd.DataFrame({"seen": [1] * 24}))
    assert detection(fit)["mean"] == pytest.approx(24.5 / 25)
    assert detection(fit)["se"] > 0.02
    assert "all-trials-seen" in codes(fit.estimate())


def test_separated_trials_get_firths_estimate_and_a_warning():
    table = pd.DataFrame({"zone": ["west"] * 20 + ["EAST"] * 20, "seen": [1] * 30 + [0] * 10})
    fit = fitted(trials=table, model={"detection_covariates": "zone"})
    assert sorted(set(fit._fitted.model.detection.by_site.probability.round(5))) == [
        0.5,
        round(20.5 / 21, 5),
    ]
    assert "separated-trials" in codes(fit.estimate())


def test_covariates_in_different_units_draw_a_warning():
    table = trials().assign(cover=lambda t: 100 * t["cover"])
    estimate = fitted(trials=table, model={"detection_covariates": "cover"}).estimate()
    assert "detection-extrapolated" in codes(estimate)


@pytest.mark.parametrize(
    ("reading", "model", "words"),
    [
        ({"trials": trials()}, {"detection": 0.8}, "corrected twice"),
        ({"trials": trials().assign(seen="N")}, {}, "no trial was seen"),
        ({"trials": trials().assign(seen="maybe"), "seen": "seen"}, {}, "must say yes or no"),
        ({"trials": trials()}, {"detection_covariates": "wind"}, "no column 'wind'"),
        (
            {"trials": trials().assign(zone=["West", "Hills"] * 40)},
            {"detection_covariates": "zone"},
            "no trial has zone = east",
        ),
        ({}, {"detection": 84}, "give 0.84"),
        ({}, {"detection": 0}, "above 0"),
        ({}, {"detection_se": 0.1}, "needs `detection`"),
        ({}, {"detection_covariates": "cover"}, "needs sightability trials"),
    ],
)
def test_detection_data_that_cannot_be_used_are_refused(reading, model, words):
    with pytest.raises(InputError, match=words):
        fitted(model=model, **reading)


def test_spedra_without_detection_data_is_refused():
    with pytest.raises(InputError, match="needs `trials` or `detection`"):
        fitted().estimate(method="spedra")
