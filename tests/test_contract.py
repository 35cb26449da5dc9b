"""What every kind of survey does alike."""

import copy
import dataclasses
import json
import pickle

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import estimators
from estimators import InputError, analysis, grid, plots, transects, visits
from estimators.analysis.recipe import Recipe
from estimators.analysis.single import Outcome
from estimators.kinds import KINDS
from tests.fits import boxes, small_fit

COLUMNS = {"name", "total", "se", "lower", "upper", "observed", "area", "inside", "warning"}


@pytest.fixture(params=KINDS)
def fit(request):
    return small_fit(request.param)


def test_a_fit_that_lacks_part_of_the_contract_cannot_be_made(fit):
    assert isinstance(fit, estimators.Fit)
    assert isinstance(fit.survey, estimators.Survey)
    with pytest.raises(TypeError, match="abstract"):
        type("Unfinished", (estimators.Fit,), {})(fit.survey, None)


def test_every_kind_takes_its_methods_by_the_same_name(fit):
    assert [fit.estimate(method=name).method for name in fit.methods] == list(fit.methods)
    assert fit.estimate(method=None).method == fit.methods[0]
    assert fit.checks() == list(fit.estimate().warnings)
    with pytest.raises(InputError, match="`method` cannot be 'best'"):
        fit.estimate(method="best")


def test_plots_keep_their_own_name_for_the_method(wildtally, tmp_path):
    fit = small_fit("plots")
    assert fit.estimate(method="WR") == fit.estimate(0.9, "WR") == fit.estimate(overdispersion="WR")
    with pytest.raises(InputError, match="either `method` or `overdispersion`"):
        fit.estimate(method="WR", overdispersion="robust")
    described = {"kind": "plots", "example": {"plot_size": 400}}
    assert analysis.run({**described, "settings": {"method": "WR"}}).method == "WR"
    with pytest.raises(InputError, match="set twice"):
        analysis.run({**described, "settings": {"method": "WR", "overdispersion": "OD"}})
    fit.survey.plots.to_file(photos := tmp_path / "photos.gpkg")
    fit.survey.region.to_file(bay := tmp_path / "bay.gpkg")
    assert wildtally.json("plots", photos, "--region", bay, "--method", "WR")["method"] == "WR"


def test_subareas_have_the_same_columns_and_add_up_to_the_whole(fit):
    halves, whole = boxes(fit, west=(0, 0.503), east=(0.503, 1)), fit.estimate()
    table = fit.estimate_in(polygons=halves)
    assert set(table) >= COLUMNS
    assert table.equals(fit.estimate_in(subareas=halves))
    assert table["total"].sum() == pytest.approx(whole.total, rel=0.01)
    assert table["observed"].sum() == pytest.approx(whole.observed, abs=1)
    for given in ({}, {"polygons": halves, "subareas": halves}):
        with pytest.raises(InputError, match="either `subareas` or `polygons`"):
            fit.estimate_in(**given)


def test_a_subarea_beyond_the_region_is_named_in_every_kind(fit):
    region, kind = fit.survey.region.iloc[0], fit.estimate().survey
    units = boxes(fit, across=(0.6, 1.4), beyond=(1.1, 1.3))
    units.loc[2] = "within", region.intersection(boxes(fit, west=(0, 0.5)).geometry[0])
    table = fit.estimate_in(units.set_crs(fit.survey.crs, allow_override=True))

    expected = units.intersection(region).area / units.area
    assert table["inside"].tolist() == pytest.approx(expected.tolist(), abs=0.01)
    assert table.loc[1, ["total", "upper", "warning"]].tolist() == [
        0,
        0,
        "It lies outside the region.",
    ]

    warnings = Outcome(Recipe(KINDS[kind]), fit, fit.estimate(), table).estimate.warnings
    assert [str(c) for c in warnings if c.code == "subarea-outside"] == [
        "Some subareas reach beyond the region (across and beyond). Their totals cover only the part inside."
    ]


def test_the_ragged_edge_of_sites_that_are_points_leaves_no_subarea_outside():
    x, y = np.indices((30, 30)).reshape(2, -1)
    disc = shapely.Point(14.5, 14.5).buffer(14)
    sites = pd.DataFrame({"x": x, "y": y, "count": np.where((x + y) % 3, np.nan, x % 4)})
    fit = grid.fit(grid.Survey(sites[shapely.contains_xy(disc, x, y)]), covariance="none")
    units = gpd.GeoSeries([disc, shapely.box(14.5, 10, 40, 19)])
    assert fit.estimate_in(units)["inside"].tolist() == pytest.approx([1, 0.55], abs=0.02)


def test_an_imprecise_total_is_warned_of_in_every_kind(fit):
    for method in fit.methods:
        estimate = fit.estimate(method=method, corrections="availability=0.5:0.3")
        assert [check.code for check in estimate.warnings].count("imprecise") == 1
    assert "imprecise" not in [check.code for check in fit.checks()]


def test_a_transect_total_that_rests_on_one_line_is_imprecise():
    distances = np.abs(np.random.default_rng(1).normal(0, 0.4, 70))
    seen = pd.DataFrame({"Sample.Label": [0] * 66 + [1, 2, 3, 4], "distance": distances})
    lines = pd.concat([seen, pd.DataFrame({"Sample.Label": range(5, 10)})], ignore_index=True)
    estimate = transects.fit(transects.Survey(lines.assign(Effort=10, Area=900)), 1.2).estimate()
    assert estimate.se > 0.85 * estimate.total
    assert "imprecise" in [check.code for check in estimate.warnings]


def containers(value):
    if isinstance(value, dict | list):
        yield value
    if isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            yield from containers(item)


def test_an_estimate_cannot_be_changed_at_any_depth(fit):
    estimate = fit.estimate(corrections="g0=0.8:0.1")
    for result, name in ((fit, "survey"), (fit, "new"), (fit.survey, "notes"), (estimate, "total")):
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(result, name, None)
    held = [estimate.details, estimate.parts, *((i.columns, i.checksums) for i in estimate.inputs)]
    for container in containers(tuple(held)):
        with pytest.raises(TypeError, match="cannot be changed"):
            container.clear()
        with pytest.raises(TypeError, match="cannot be changed"):
            container[0] = 1


def test_an_estimate_still_copies_pickles_and_goes_to_json(fit):
    estimate = fit.estimate(corrections="g0=0.8:0.1")
    assert pickle.loads(pickle.dumps(estimate)) == copy.deepcopy(estimate) == estimate
    assert json.loads(json.dumps(estimate.details)) == dataclasses.asdict(estimate)["details"]
    plain = estimate.to_dict()
    for container in list(containers(plain)):
        container.clear()
    assert estimate.to_dict()["details"] == estimate.details != {}


def everything(fit):
    """All the tables and arrays that a fit and its survey hand out."""
    survey = fit.survey
    found = [
        getattr(survey, n)
        for n in ("plots", "sites", "lines", "sightings", "region")
        if hasattr(survey, n)
    ]
    methods = (
        "residuals",
        "knots",
        "predictions",
        "next_sites",
        "variogram",
        "mesh",
        "posterior",
        "draws",
    )
    found += [getattr(fit, name)() for name in methods if hasattr(fit, name)]
    surface = fit.surface(20)
    return [*found, surface.x, surface.y, surface.density, surface.se]


def spoil(value):
    if isinstance(value, np.ndarray):
        value[...] = 0
    elif isinstance(value, pd.Series):
        value.iloc[0] = shapely.Point(0, 0)
    else:
        for place in range(value.shape[1]):
            value.iloc[:, place] = value.iloc[0, place]


def test_changing_what_a_fit_hands_out_leaves_the_fit_as_it_was(fit):
    before, estimate = [pickle.dumps(each) for each in everything(fit)], fit.estimate()
    for value in everything(fit):
        spoil(value)
    assert fit.estimate() == estimate
    for old, new in zip(map(pickle.loads, before), everything(fit), strict=True):
        assert (
            np.array_equal(old, new, equal_nan=True)
            if isinstance(old, np.ndarray)
            else old.equals(new)
        )


def inputs_of(kind):
    survey = small_fit(kind).survey
    if kind == "plots":
        return (
            plots,
            [survey.plots.assign(z=np.arange(len(survey.plots)) % 7.0), survey.region],
            {},
            {"covariates": "z"},
        )
    if kind == "grid":
        sites = survey.sites[["count", "geometry"]].assign(z=np.arange(600) % 7.0)
        return grid, [sites], {}, {"covariates": "z", "covariance": "none"}
    if kind == "transects":
        tables = [
            survey.lines[["geometry"]],
            survey.sightings[["distance", "geometry"]],
            survey.region,
        ]
        return transects, tables, {"distance_unit": "km"}, {"truncation": 6, "mesh_nodes": 30}
    cells = pd.DataFrame({"x": np.arange(100.0), "y": 0.0, "z": np.arange(100) % 7.0})
    sites = cells[::5].assign(pass1=5.0 + np.arange(20) % 3, pass2=2.0, pass3=1.0)
    return visits, [sites, cells], {"protocol": "removal"}, {"covariates": "z", "field": False}


@pytest.mark.parametrize("kind", KINDS)
def test_changing_the_tables_after_reading_leaves_the_survey_as_it_was(kind):
    package, tables, reading, model = inputs_of(kind)
    expected = package.fit(package.Survey(*copy.deepcopy(tables), **reading), **model)
    survey = package.Survey(*tables, **reading)
    for table in tables:
        spoil(table)
    fit = package.fit(survey, **model)
    assert fit.estimate().total == expected.estimate().total
    assert fit.residuals().equals(expected.residuals())


def test_in_python_an_error_names_the_argument_and_in_the_command_the_flag(wildtally, tmp_path):
    sites = small_fit("grid").survey.sites[["count", "geometry"]]
    with pytest.raises(InputError, match=r"^`detection_se` needs `detection`\.$") as raised:
        grid.fit(grid.Survey(sites), detection_se=0.1)
    assert pickle.loads(pickle.dumps(raised.value)).with_flags == raised.value.with_flags
    sites.to_file(file := tmp_path / "sites.gpkg")
    assert "`--detection-se` needs `--detection`" in wildtally.refusal(
        "grid", file, "--detection-se", 0.1
    )
    (saved := tmp_path / "a.toml").write_text('format = 1\nkind = "grid"\n[settings]\nlevel = 90')
    assert "`--level` must be" in wildtally.refusal("run", saved)


def test_an_argument_that_is_not_named_like_its_flag_is_named_rightly(fit):
    with pytest.raises(InputError, match="`name`") as raised:
        fit.estimate_in(boxes(fit, all=(0, 1)), name="district")
    assert "`--subarea-name`" in raised.value.with_flags


def test_an_analysis_names_its_own_setting_and_not_the_argument_of_the_fit():
    with pytest.raises(InputError, match="no column 'unit' for `subarea_column`"):
        analysis.run({"kind": "grid", "example": {}, "settings": {"subarea_column": "unit"}})


def test_x_and_y_are_offered_only_for_the_table_that_they_apply_to():
    corners = pd.DataFrame({"a": [0, 9, 9, 0], "b": [0, 0, 9, 9], "count": 1})
    with pytest.raises(
        InputError, match="plots: name both columns of coordinates, with `x` and `y`"
    ):
        plots.Survey(corners, corners)
    with pytest.raises(InputError, match="region: name both columns of coordinates, as x and y"):
        plots.Survey(corners, corners.add_prefix("c"), x="a", y="b")
    # A region whose columns are named as the plots' are is read in the same way.
    assert plots.Survey(corners, corners, x="a", y="b", area=1).region.area[0] == 81
