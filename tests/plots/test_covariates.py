import numpy as np
import pandas as pd
import pytest
import shapely
import statsmodels.api as sm

from estimators import InputError, plots
from tests.plots import made_up

SHAPES = made_up.lattice(10, 4)
X, Y = made_up.centres(SHAPES).T
HABITATS = made_up.layer(
    [shapely.box(0, 0, 30, 100), shapely.box(30, 0, 100, 100)], 0, habitat=["Marsh", "forest"]
).drop(columns="count")


def depth_map(east=100):
    x, y = (each.ravel() for each in np.meshgrid(np.arange(1, east, 2), np.arange(1, 100, 2)))
    return pd.DataFrame({"x": x, "y": y, "depth": x / 10})


@pytest.mark.parametrize("where", ["map", "region"])
def test_a_category_gives_the_stratified_total(where):
    counts = np.where(X < 30, 8, 1)
    settings = {"covariate_map": HABITATS} if where == "map" else {"region": HABITATS}
    fit = plots.fit(made_up.survey(SHAPES, counts, **settings), 0, 0, covariates="habitat")
    assert fit.estimate().total == pytest.approx((8 * 3000 + 7000) / 16, rel=0.02)


def test_an_effect_agrees_with_statsmodels():
    counts = np.random.default_rng(1).poisson(np.exp(0.5 + 0.02 * X))
    survey = made_up.survey(SHAPES, counts, covariate_map=depth_map())
    effects = plots.fit(survey, 0, 0, covariates="depth, depth^2").estimate().details["covariates"]
    design = sm.add_constant(np.column_stack([X / 10, (X / 10) ** 2]))
    glm = sm.GLM(counts, design, sm.families.Poisson()).fit()
    assert [each["effect"] for each in effects.values()] == pytest.approx(glm.params[1:], rel=1e-3)
    assert [each["se"] for each in effects.values()] == pytest.approx(glm.bse[1:], rel=0.2)


def test_covariates_known_only_in_the_plots_draw_a_warning():
    survey = plots.Survey(
        made_up.layer(SHAPES, made_up.hill_counts(SHAPES), depth=X), made_up.SQUARE
    )
    assert "covariates-interpolated" in made_up.codes(
        plots.fit(survey, covariates="depth").estimate()
    )


def test_a_map_that_covers_part_of_the_region_says_how_much_is_missing():
    survey = made_up.survey(SHAPES, covariate_map=depth_map(east=60))
    assert any("does not cover 3" in str(c) for c in plots.fit(survey, covariates="depth").checks())


@pytest.mark.parametrize(
    ("depth", "terms", "words"),
    [
        (np.where(np.arange(100) == 7, np.nan, X), "depth", "missing in row 7"),
        (np.where(np.arange(100) == 7, -9999, X), "depth", "the code -9999, in row 7"),
        (3.0, "depth", "the same in every"),
        (X - 5, r"log(depth)", "cannot be formed"),
        ((X > 50) * 1.0, "depth,depth^2", "repeats those before it"),
    ],
)
def test_unusable_covariates_are_refused(depth, terms, words):
    survey = plots.Survey(
        made_up.layer(SHAPES, made_up.hill_counts(SHAPES), depth=depth), made_up.SQUARE
    )
    with pytest.raises(InputError, match=words):
        plots.fit(survey, covariates=terms)


def test_a_category_that_no_plot_saw_is_refused():
    survey = made_up.survey(SHAPES[X > 30], covariate_map=HABITATS)
    with pytest.raises(InputError, match="habitat"):
        plots.fit(survey, covariates="habitat")
