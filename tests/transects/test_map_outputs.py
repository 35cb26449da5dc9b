"""The covariates' maps and curves, the years side by side, and the comparison of models of density."""

import base64
import io
import re

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
import statsmodels.api as sm
from PIL import Image
from scipy import sparse
from scipy.special import digamma, logsumexp, softmax

from dashboard.views.atlases import atlas_html
from estimators import transects
from estimators.transects.kind import KIND
from tests.transects import known, made_up


@pytest.fixture(scope="module")
def whales():
    return transects.fit(
        transects.example(), 6, covariates="sst", centring="space-time", mesh_nodes=40
    )


def atlases(fit):
    cards = KIND.pictures.cards(fit, fit.estimate(), ())
    return {atlas.name: atlas for card in cards for atlas in card.atlases}


def test_without_a_field_the_criteria_and_the_curve_are_those_of_a_poisson_regression():
    lines, sightings = made_up.tables(slope=1)
    fit = made_up.mapped(made_up.survey(lines, sightings), covariates="x", field="none")
    counts = fit.residuals()["count"]
    sloped, even = (
        sm.GLM(counts, design, sm.families.Poisson()).fit()
        for design in (sm.add_constant(lines["x1"]), np.ones(10))
    )
    models = fit.density_models().set_index("name")
    assert set(models.index) == {"x", "x + field", "field", "even density"}
    assert models.delta_dic["even density"] - models.delta_dic["x"] == pytest.approx(
        even.aic - sloped.aic, abs=0.4
    )
    assert models.effective_parameters[["even density", "x"]].tolist() == pytest.approx(
        [1, 2], abs=0.1
    )

    # The flat intercept integrates out, and leaves a multinomial likelihood for the slope.
    prior_sd, slopes = 10 / fit._fitted.mapping.design.scales[1], np.linspace(-0.05, 0.05, 2001)
    shares = softmax(np.outer(slopes, lines["x1"]), axis=1)
    likelihood = np.exp(np.log(10 * shares) @ counts)
    prior = np.exp(-((slopes / prior_sd) ** 2) / 2) / (prior_sd * np.sqrt(2 * np.pi))
    factor = models.log_bayes_factor["x"] - models.log_bayes_factor["even density"]
    assert factor == pytest.approx(np.log(np.trapezoid(likelihood * prior, slopes)), abs=0.2)

    curve = fit.responses()
    assert np.polyfit(curve.value, np.log(curve.density), 1)[0] == pytest.approx(
        sloped.params["x1"], rel=0.05
    )
    assert ((curve.lower < curve.density) & (curve.density < curve.upper)).all()
    assert models.total["x"] == fit.estimate().total
    alone = made_up.mapped(fit.survey).estimate()
    assert models.loc["field", ["total", "lower"]].tolist() == [alone.total, alone.lower]


@pytest.mark.study
def test_with_a_field_the_criteria_are_those_of_sampling_from_its_prior():
    lines, sightings = made_up.tables(2, slope=2.5)
    fit = made_up.mapped(made_up.survey(lines, sightings.iloc[::2]), mesh_nodes=20, prior="pc")
    layout, places = fit._fitted.mapping.layout, fit._fitted.model.places
    spde, rng, draws, rate = layout.spde, np.random.default_rng(0), 60_000, -np.log(0.01)
    stiffness = sparse.coo_array(
        (spde.terms[1], (spde.pattern.rows, spde.pattern.columns))
    ).toarray()
    eigenvalues, vectors = np.linalg.eigh(stiffness / np.sqrt(np.outer(spde.mass, spde.mass)))
    sd = rng.exponential(2 / rate, (draws, 1))
    kappa2 = 8 * rng.exponential(30 / (rate * layout.domain), (draws, 1)) ** 2
    noise = rng.standard_normal((draws, len(eigenvalues) - 1))
    modes = (vectors / np.sqrt(spde.mass)[:, None])[:, 1:]
    fields = (noise * sd * np.sqrt(4 * np.pi * kappa2) / (kappa2 + eigenvalues[1:])) @ modes.T
    effort, seen, n = layout.shares.mean(axis=0), layout.mesh.basis(places).sum(axis=0), len(places)
    fields -= logsumexp(fields, axis=1, b=effort, keepdims=True)
    log_ratios = fields @ seen
    mean = softmax(log_ratios) @ fields
    # Given the field, the expected number of sightings is gamma with shape n.
    parameters = 2 * (n - np.exp(digamma(n)) * effort @ np.exp(mean))
    dic_above_even = -2 * seen @ mean + parameters - 2 * (n - np.exp(digamma(n)))

    field, even = (
        fit.density_models().set_index("name").loc[name] for name in ("field", "even density")
    )
    factor = logsumexp(log_ratios) - np.log(draws)
    assert field.log_bayes_factor - even.log_bayes_factor == pytest.approx(factor, abs=0.25)
    assert field.effective_parameters == pytest.approx(parameters, abs=0.5)
    assert field.delta_dic - even.delta_dic == pytest.approx(dic_above_even, abs=0.8)
    assert "field-needed" in made_up.codes(
        made_up.mapped(made_up.survey(lines, sightings), field="none").estimate()
    )


def test_the_years_side_by_side_are_the_years_own_maps_on_one_scale(whales):
    atlas = atlases(whales)["density by year"]
    for year, layer in atlas.layers.items():
        assert layer.values == pytest.approx(
            1000 * whales.surface(100, year=year).density, rel=0.06, nan_ok=True
        )
    images = [
        np.array(Image.open(io.BytesIO(base64.b64decode(text))))[::-1]
        for text in re.findall(r'base64,([^"]+)', atlas_html(atlas))
    ]
    values = np.array([layer.values for layer in atlas.layers.values()])
    inside = np.isfinite(values)
    assert np.array(images)[inside] == pytest.approx(
        255 * values[inside] / np.nanmax(values), abs=1.01
    )
    assert (np.array(images)[~inside] == 255).all()


def test_a_centred_covariate_has_a_map_and_a_curve_for_each_part(whales):
    parts = [f"sst, {part}" for part in ("mean of the year", "lasting pattern", "residual")]
    found = {name: len(atlas.layers) for name, atlas in atlases(whales).items()}
    assert found == {"density by year": 5, "sst map": 5, f"{parts[1]} map": 1, f"{parts[2]} map": 5}
    mesh = whales.mesh(2022)
    assert np.ptp(mesh["sst"] - mesh[parts].sum(axis=1)) < 1e-9
    curves, posterior = whales.responses(), whales.posterior()
    for name, curve in curves.groupby("covariate"):
        slope = np.polyfit(curve.value, np.log(curve.density), 1)[0]
        assert slope == pytest.approx(posterior["median"][name], abs=0.3 * posterior["sd"][name])
    assert list(curves.covariate.unique()) == parts
    assert list(whales.variation().index) == [*parts, "field"]


def test_numbered_habitats_are_categories_with_a_density_each():
    lines, sightings, _ = known.marked_tables(1, density=1.0, size_effect=0)
    sightings = sightings[(sightings.x < 50) | (sightings.index % 4 == 0)]
    habitats = gpd.GeoDataFrame(
        {"habitat": [7, 3]},
        geometry=[shapely.box(-9, -9, 50, 69), shapely.box(50, -9, 109, 69)],
        crs=made_up.CRS,
    )
    survey = made_up.survey(lines, sightings, covariate_map=habitats)
    fit = made_up.mapped(survey, covariates="factor(habitat)", field="none")
    curve = fit.responses().set_index("value")
    assert curve.density[[7, 3]].tolist() == pytest.approx([1, 0.25], rel=0.15)
    assert fit.variation().variance.item() == pytest.approx(np.log(4) ** 2 / 4, rel=0.25)
    (layer,) = atlases(fit)["habitat map"].layers.values()
    assert [layer.categories[int(layer.values[30, column])] for column in (10, 90)] == ["7", "3"]


@pytest.mark.study
def test_the_command_writes_every_output(wildtally, tmp_path):
    years = [
        [table.assign(year=year) for table in made_up.tables(year, 2)] for year in (2020, 2021)
    ]
    for name, pair in zip(("lines", "sightings"), zip(*years, strict=True), strict=True):
        pd.concat(pair).to_csv(tmp_path / f"{name}.csv", index=False)
    made_up.REGION.to_file(tmp_path / "region.gpkg")
    out = tmp_path / "out"
    result = wildtally.json(
        "transects", tmp_path / "lines.csv", "--sightings", tmp_path / "sightings.csv", "--region",
        tmp_path / "region.gpkg", "--truncation", 1.5, "--covariates", "x", "--mesh-nodes", 20,
        "--density-models", "compare", "--out", out,
    )  # fmt: skip
    models = pd.read_csv(out / "density-models.csv")
    assert models.name.tolist() == [row["name"] for row in result["details"]["density_models"]]
    assert models.total[models.chosen].item() == pytest.approx(result["total"])
    assert "x" in models.name[0]
    assert set(pd.read_csv(out / "years.csv").year) == {2020, 2021}
    assert set(pd.read_csv(out / "responses.csv").covariate) == {"x"}
    assert pd.read_csv(out / "variation.csv").share.sum() == pytest.approx(1)
    report = (out / "report.html").read_text("utf-8")
    for words in ("Models of density", "The years side by side", "what density goes with"):
        assert words in report
