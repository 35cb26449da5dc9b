"""Strips, lines and blocks: finding them, estimating from them, and surveying a mapped population."""

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from estimators import InputError, plots, simulation
from estimators.simulation.census import Census
from estimators.simulation.designs import Design
from estimators.simulation.options import CENSUS_DESIGN
from estimators.simulation.populations import Habitat, Thomas
from estimators.simulation.verdict import judged, verdict
from estimators.spatial.groups import find_groups
from tests.plots import made_up

ISLAND = shapely.Point(500, 500).buffer(500).difference(shapely.Point(900, 700).buffer(250))
PATTERNS = {"lines": "lines", "blocks": "blocks", "uneven-blocks": "blocks", "strips": "strips"}


@pytest.fixture(scope="module")
def nests():
    """Colonies that are wider than a cell, on a slope of density."""
    habitat = Habitat.over(ISLAND, lambda xy: np.exp(xy[:, 1] / 500))
    places = Thomas(habitat, 1500, 25, 25).draw(np.random.default_rng(1))
    return pd.DataFrame(places, columns=["x", "y"])


@pytest.fixture(scope="module")
def census(nests):
    return Census.read(nests, ISLAND)


def fitted(census, design, seed=1, **settings):
    sample = Design(design, **settings).draw(census, np.random.default_rng(seed))
    shapes, counts = sample.frame.shapes(sample.chosen), sample.frame.counts[sample.chosen]
    return sample, plots.fit(made_up.survey(shapes, counts, ISLAND))


@given(st.sampled_from(list(CENSUS_DESIGN.choices)), st.integers(0, 999), st.floats(0, 180))
def test_the_design_is_found_however_the_map_is_turned(census, design, seed, angle):
    sample = Design(design).draw(census, np.random.default_rng(seed))
    frame, shapes = sample.frame, sample.frame.shapes(sample.chosen)
    assert frame.counts.sum() == len(census.animals)
    assert frame.areas[sample.chosen] == pytest.approx(shapely.area(shapes), abs=1e-4)
    cos, sin = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    turned = shapely.transform(shapes, lambda xy: xy @ [[cos, sin], [-sin, cos]])
    groups = find_groups(turned, shapely.area(shapes).sum() / ISLAND.area)
    assert groups.pattern == PATTERNS.get(design, "scattered")
    if design == "lines":
        assert groups.systematic
        assert groups.number == len(set(sample.units[sample.chosen]))


@pytest.mark.parametrize("fraction", [0.3, 0.5])
def test_plots_that_touch_by_chance_are_no_groups(census, fraction):
    estimate = fitted(census, "random", fraction=fraction, cells=900)[1].estimate()
    assert (estimate.method, estimate.details["design"]) == ("robust", "scattered")


def test_a_colony_counted_in_full_among_scattered_plots_is_no_sample_of_blocks():
    x, y = np.indices((50, 50)).reshape(2, -1) * 2
    in_colony = (abs(x - 60) < 20) & (abs(y - 40) < 20)
    shapes = shapely.box(x, y, x + 2, y + 2)[in_colony | ((x % 8 == 0) & (y % 8 == 0))]
    estimate = plots.fit(made_up.survey(shapes)).estimate()
    everywhere = shapely.box(x, y, x + 2, y + 2)
    assert estimate.method == "robust"
    assert estimate.total == pytest.approx(
        4 * made_up.hill(*made_up.centres(everywhere).T).sum(), 0.06
    )


def test_a_map_that_uneven_effort_has_biased_gives_way_to_the_plain_estimator():
    lattice = made_up.lattice(30, 1.5)
    column, row = (made_up.centres(lattice) * 0.3).astype(int).T
    shapes = lattice[(column < 15) | ((column % 3 == 1) & (row % 3 == 1))]
    counts = np.where(made_up.centres(shapes)[:, 0] < 50, 1, 6)
    survey, truth = made_up.survey(shapes, counts), 5000 * (1 + 6) / 1.5**2
    too_stiff = plots.fit(survey, 0, 0)
    assert too_stiff.estimate(method="robust").total < truth / 2
    estimate = too_stiff.estimate()
    # Effort is smoothed across the step.
    assert estimate.total == pytest.approx(truth, rel=0.1)
    assert "effort is uneven" in " ".join(estimate.notes)
    assert plots.fit(survey).methods[0] == "robust"


def test_strips_get_jollys_total_and_say_why(census):
    sample, fit = fitted(census, "strips")
    estimate = fit.estimate()
    for row in (estimate, estimate.design_based):
        assert (row.total, row.se) == pytest.approx((sample.textbook.estimate, sample.textbook.se))
    assert estimate.method == fit.methods[0] == "plain"
    assert "where along it the animals were" in " ".join(estimate.notes)
    assert not estimate.warnings
    assert fit.estimate(method="WR").total == pytest.approx(estimate.total, rel=0.05)


@pytest.mark.parametrize("design", ["strips", "blocks"])
def test_groups_in_one_part_of_the_region_draw_a_warning(census, design):
    sample, fit = fitted(census, design, fraction=0.25)
    assert "extrapolation" not in made_up.codes(fit.estimate())
    west = sample.chosen & (sample.frame.centres[:, 0] < 400)
    survey = made_up.survey(sample.frame.shapes(west), sample.frame.counts[west], ISLAND)
    estimate = plots.fit(survey).estimate()
    assert estimate.method == "plain"
    assert "extrapolation" in made_up.codes(estimate)


def test_subareas_share_out_the_plain_total(census):
    fit = fitted(census, "blocks")[1]
    west, east = shapely.box(0, 0, 400, 1000), shapely.box(400, 0, 1000, 1000)
    parts = fit.estimate_in(made_up.layer([west, east, ISLAND], 0))
    whole = fit.estimate()
    assert parts.total[:2].sum() == pytest.approx(whole.total, rel=0.002)
    assert (parts.total[2], parts.se[2]) == pytest.approx((whole.total, whole.se), rel=0.002)


def test_herds_that_span_plots_in_no_clear_groups_draw_a_warning(census):
    assert "herds-span-plots" not in made_up.codes(fitted(census, "systematic")[1].estimate())
    x, y = np.indices((10, 50)).reshape(2, -1) * 20
    one_band = shapely.box(x + 300, y, x + 320, y + 20)
    counts = shapely.contains_xy(one_band[:, None], *census.animals.T).sum(axis=1)
    estimate = plots.fit(made_up.survey(one_band, counts, ISLAND), 2, 0).estimate()
    assert estimate.details["design"] == "unclear"
    assert "herds-span-plots" in made_up.codes(estimate)


def test_the_check_fails_a_method_that_ignores_the_blocks(census):
    fit = fitted(census, "blocks", fraction=0.2, cells=1600)[1]
    study = simulation.run(plots.scenario_like(fit), 60, workers=1)
    said = judged(study, 0.9, 0.75)
    assert said["none"] == "narrow" != said["plain"]


def test_a_few_lines_cannot_be_checked(census):
    fit = fitted(census, "lines", cells=900)[1]
    study = simulation.run(plots.scenario_like(fit), 10, workers=1)
    words = verdict(study, {"robust": "robust"}, 0.9)
    assert "holds" not in words
    assert "lines with animals cannot show what may lie between them" in words


def test_the_command_surveys_a_file_of_groups(wildtally, nests, tmp_path):
    animals, outline = tmp_path / "nests.csv", tmp_path / "island.geojson"
    outside = pd.DataFrame({"x": [990], "y": [10]})
    pd.concat([nests, outside]).assign(size=2).to_csv(animals, index=False)
    outline.write_text(shapely.to_geojson(ISLAND))
    study = "simulate", animals, "--region", outline, "--replicates", 3, "--workers", 1
    found = wildtally.json(*study, "--design", "blocks", "--cells", 900)
    rows = {row.pop("method"): row for row in found["results"]}
    assert found["mean_truth"] == 2 * len(nests)
    assert rows["default"] == rows["plain"] != rows["textbook"]
    assert "Those outside it are left out" in wildtally.text(*study, "--count", "none")
    assert "--region" in wildtally.refusal("simulate", animals)
    assert "--design" in wildtally.refusal("simulate", "plots-1", "--design", "lines")
    assert "visits" in wildtally.refusal(*study, "--kind", "visits")


def test_a_mapped_population_must_be_points():
    with pytest.raises(InputError, match="must be one point"):
        plots.scenario_on(made_up.layer(made_up.lattice(), 1), made_up.SQUARE)


def test_an_outline_too_large_for_degrees_is_planar(tmp_path):
    (outline := tmp_path / "wood.geojson").write_text(
        shapely.to_geojson(shapely.box(0, 0, 280, 280))
    )
    trees = pd.DataFrame({"x": [10.0, 150, 270], "y": [200.0, 20, 270]})
    assert Census.read(trees, outline).region.area == 280**2


@pytest.mark.study
@pytest.mark.parametrize("design", CENSUS_DESIGN.choices)
@pytest.mark.coverage
def test_the_default_holds_on_a_population_that_stays_still(nests, design):
    metrics = simulation.run(plots.scenario_on(nests, ISLAND, design), 200).metrics()
    default = metrics.loc["default"]
    assert default.coverage > 0.9 - 3 * 0.021  # Three Monte Carlo errors.
    assert abs(default.bias) < 0.04 * len(nests) + 2 * default.bias_se
    assert default.score < 1.1 * metrics.score["textbook"] + default.score_se
