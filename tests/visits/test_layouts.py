"""Counts and detections in wide and long tables, periods, strips, and surveys without a grid."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.stats import poisson

from estimators import InputError, kinds, visits
from estimators.analysis.templates import template
from estimators.io.table import table_of
from tests.visits import made_up
from tests.visits.made_up import GRID, HISTORIES

_, SITES, SITE_OF = made_up.population(scale=0.5, sites=60)
_RNG = np.random.default_rng(2)
COUNTS = _RNG.binomial(np.bincount(SITE_OF, minlength=60)[:, None], 0.5, (60, 3)).astype(float)
COUNTS[::7, 2] = COUNTS[5] = np.nan
SURVEYED = ~np.isnan(COUNTS).all(axis=1)
DAYS = np.array([120, 140, 160]) + _RNG.integers(0, 15, (60, 3))


def wide(count="y.{}", date="date.{}", counts=COUNTS, days=DAYS, sites=SITES):
    series = {count: counts, date: days}
    return sites.assign(**{n.format(t + 1): v[:, t] for n, v in series.items() for t in range(3)})


LONG = pd.concat(
    [SITES.assign(visit=t + 1, count=COUNTS[:, t], date=DAYS[:, t]) for t in range(3)],
    ignore_index=True,
)
DATED = LONG.assign(date=pd.to_datetime(LONG.date - 1, unit="D", origin="2024-01-01")).drop(
    columns="visit"
)


def read(table, grid=None, protocol="counts", **reading):
    return visits.read(table, grid, protocol=protocol, **reading)


def seen_by(survey, detection=None, **model):
    """The data as a model sees them. Nothing is worked out until it is asked for."""
    return visits.fit(survey, None, detection, field=False, **model)._fitted


def warned(survey):
    return {check.code for check in survey._data.warnings}


@pytest.mark.parametrize(
    ("table", "reading"),
    [
        (wide(), {}),
        (wide("count{}", "date{}").drop(columns=["x", "y"]), {}),
        (wide("wren_{}", "Date {}").assign(wind1=0, wind2=1, wind3=2), {}),
        (wide("y2024.{}", "date2024.{}"), {}),
        (wide("det03{}", "date03{}", sites=wide("det04{}", "date04{}", 0 * COUNTS, -DAYS)),
         {"counts": "det031,det032,det033"}),
        (wide("{}"), {}),
        (wide("2024-05-0{}", "date0{}"), {}),
        (wide("y{}").drop(columns=["x", "y"]).assign(x1=SITES.forest, x2=SITES.index % 2), {}),
        (LONG.drop(columns="y").rename(columns={"count": "y"}).assign(x=LONG.index), {}),
        (LONG.assign(soil1=LONG.index % 2, soil2=0), {}),
        (LONG, {}),
        (LONG.dropna().drop(columns=["x", "y", "visit"]), {}),
        (LONG.drop(columns="site").rename(columns={"visit": "survey"}), {}),
        (LONG.assign(visit=LONG.visit.map({1: "V8", 2: "V9", 3: "V10"})), {}),
        (LONG.assign(x=(LONG.x + LONG.visit).where(LONG.visit < 3)), {}),
        (LONG.assign(route=LONG.index % 60 // 6, point=LONG.index % 6).drop(columns="site"), {}),
        (LONG.set_axis([*"xyfabc", "date"], axis=1), {"site": "a", "visit": "b", "counts": "c"}),
        (DATED, {}),
        (gpd.GeoDataFrame(LONG.iloc[:, 2:], geometry=gpd.points_from_xy(LONG.x, LONG.y)), {}),
    ],
    ids=range(19),
)  # fmt: skip
def test_one_survey_in_many_layouts(table, reading):
    survey = read(table, **reading)
    fitted, made = seen_by(survey, "date"), ~np.isnan(COUNTS)
    np.testing.assert_array_equal(fitted.data.count_matrix.counts, COUNTS[SURVEYED])
    np.testing.assert_array_equal(fitted.detection_design.sample["date"], DAYS[made])
    assert warned(survey) == set()
    assert not survey._data.placed or np.allclose(
        survey._data.points, SITES[["x", "y"]][SURVEYED], atol=2
    )


def test_rows_without_a_count_are_accounted_for():
    for table, rows in ((wide(), (5,)), (LONG, tuple(LONG.index[LONG["count"].isna()]))):
        (account,) = read(table)._data.inputs
        assert (account.read, account.set_aside[0].rows) == (len(table), rows)


def test_detections_as_flags_histories_or_counts():
    found = np.sign(COUNTS)
    words = np.where(np.isnan(found), "", np.where(found == 1, "yes", "no"))
    written = ["".join("." if np.isnan(v) else f"{v:.0f}" for v in row) for row in found]
    for table in (wide(counts=found), wide(counts=words), SITES.assign(ch=written), LONG, wide()):
        survey = read(table, protocol="detections")
        np.testing.assert_array_equal(survey._data.count_matrix.counts, found[SURVEYED])
    assert any("above 1 is taken as found" in note for note in survey.notes)


def test_a_visit_without_its_covariate_is_left_out():
    gaps = np.zeros(COUNTS.shape, dtype=bool)
    gaps[[1, 2], 0] = gaps[3] = True
    undated = read(wide(days=np.where(gaps, np.nan, DAYS)))
    left_out, deleted = (
        seen_by(undated, "date"),
        seen_by(read(wide(counts=np.where(gaps, np.nan, COUNTS))), "date"),
    )
    assert left_out.model.likelihood.maximum.log_likelihood == pytest.approx(
        deleted.model.likelihood.maximum.log_likelihood
    )
    assert any("5 visits (rows 1, 2 and 3)" in note for note in left_out.notes)
    assert seen_by(undated).data.count_matrix.occasion_mask[gaps[SURVEYED]].all()


@pytest.mark.parametrize(
    ("table", "offered"),
    [
        (wide(), {"counts", "removal"}),
        (LONG, {"counts", "removal"}),
        (wide(counts=np.sign(COUNTS)), {"counts", "detections"}),
        (
            pd.concat([wide(counts=np.sign(COUNTS)), wide(counts=0 * COUNTS)]),
            {"counts", "detections"},
        ),
    ],
    ids=range(4),
)
def test_counts_of_two_possible_protocols_are_asked_about(table, offered):
    with pytest.raises(InputError) as question:
        visits.read(table)
    assert {dict(each.settings)["protocol"] for each in question.value.choices} == offered


def test_several_seasons_are_never_one_in_silence():
    both = wide("det04{}", "date04{}", sites=wide("det03{}", "date03{}"))
    with pytest.raises(InputError, match="2 seasons") as question:
        read(both)
    assert question.value.choices[1].settings == (("counts", "det041,det042,det043"),)
    assert warned(read(both, counts=both.filter(like="det").columns)) == {"several-surveys"}
    in_a_row = both.rename(
        columns=lambda c: (
            c.replace("03", "").replace("041", "4").replace("042", "5").replace("043", "6")
        )
    )
    assert warned(read(in_a_row)) == {"several-surveys"}
    with pytest.raises(InputError, match="set `by` to year"):
        read(pd.concat([LONG.assign(year=2023), LONG.assign(year=2024)]))
    later = DATED.assign(date=DATED.date + pd.Timedelta(days=365))
    assert warned(read(pd.concat([DATED, later]))) == {"several-surveys"}


CATCHES = SITES.assign(**{"0-3min": 6 + SITES.index % 2, "3-5min": 2, "5-10min": SITES.index % 4})
PERIODS = ["0-3min", "3-5min", "5-10min"]
PASSES = CATCHES.rename(columns={name: f"pass{t + 1}" for t, name in enumerate(PERIODS)})
LINES = pd.DataFrame(
    {"dc1": [9, 5, 7, 4, 8, 6], "dc2": [3, 4, 2, 1, 5, 3], "Length": [5, 2, 4, 1, 6, 3]}
)
ALONG = {"protocol": "distance", "distance_from": "line", "breaks": "0,10,20m"}


@pytest.mark.parametrize(
    ("table", "reading"),
    [
        (CATCHES, {}),
        (PASSES, {"periods": "3,2,5"}),
        (PASSES, {"periods": [180, 120, 300]}),
        (PASSES.assign(dur1=3, dur2=2, dur3=5), {}),
        (CATCHES.melt("site", PERIODS[::-1], "period", "count"), {}),
    ],
    ids=range(5),
)
def test_unequal_periods_give_the_likelihood_of_waiting_times(table, reading):
    def minus_log_likelihood(logs):
        shares = -np.diff(np.exp(-np.exp(logs[1]) * np.array([0, 3, 5, 10])))
        return -poisson.logpmf(CATCHES[PERIODS], np.exp(logs[0]) * shares).sum()

    maximum = seen_by(read(table, protocol="removal", **reading)).model.likelihood.maximum
    best = minimize(minus_log_likelihood, [2, -1])
    assert (maximum.point[0], maximum.log_likelihood) == pytest.approx((best.x[0], -best.fun), 1e-4)


def test_a_covariate_that_carries_the_periods_is_left_to_do_so():
    survey = read(PASSES.assign(dur1=3, dur2=2, dur3=5), protocol="removal")
    assert seen_by(survey, "dur").data.count_matrix.periods is None


def test_the_likelihood_of_histories_has_its_constant():
    table = made_up.histories()
    sightings = np.array([history.count("1") for history in HISTORIES])
    for survey in (
        visits.read(table),
        visits.read(table[["site"]], animals=made_up.animals(table)),
    ):
        maximum = seen_by(survey).model.likelihood.maximum
        odds = np.exp(maximum.point[1])
        means = np.exp(maximum.point[0]) * odds**sightings / (1 + odds) ** 3
        assert maximum.log_likelihood == pytest.approx(
            poisson.logpmf(table[HISTORIES], means).sum()
        )


def test_a_strip_is_twice_its_width_times_its_length():
    hectares = 2 * 20 * 1000 * LINES.Length / 1e4
    for table, reading, codes in (
        (LINES.assign(area=range(1, 7)), {}, {"length-unit-assumed"}),
        (LINES, {"length_unit": "km"}, set()),
        (LINES.assign(walked_m=1000 * LINES.Length), {"route_length": "walked_m"}, set()),
        (LINES.assign(strip_ha=hectares), {"site_area": "strip_ha"}, set()),
    ):
        survey = visits.read(table, **ALONG, **reading)
        np.testing.assert_allclose(survey._data.sizes, hectares)
        assert warned(survey) == codes


def test_a_region_known_by_its_area_has_the_density_of_the_sites():
    fit = visits.fit(visits.read(LINES, **ALONG, length_unit="km", region_area="10km2"))
    in_a_hectare = np.exp(fit.posterior().estimate["intercept"])
    assert fit.estimate().total == pytest.approx(1000 * in_a_hectare, rel=1e-4)


def test_occupancy_is_of_sites_however_large_the_region():
    survey = read(wide(), site_area="2ha", region_area="1000km2")
    assert len(seen_by(survey, occupancy=True).data.cells.points) == 50_000
    in_cells = seen_by(read(wide(), GRID, site_area="2ha", crs="m"), occupancy=True)
    assert [check.code for check in in_cells.data.warnings] == ["occupancy-unscaled"]


def test_a_length_is_only_unused_if_it_is_one_and_is_no_covariate():
    assert warned(read(wide().assign(length=np.linspace(-2, 2, 60)))) == set()
    survey = read(wide().assign(rlength=np.linspace(2, 6, 60)))
    assert (warned(survey), survey._data.route) == ({"route-length-unused"}, None)
    assert seen_by(survey, "rlength").data.warnings == ()


@pytest.mark.parametrize(
    ("code", "table", "reading"),
    [
        ("not-repeated", PASSES, {}),
        ("not-repeated", PASSES.rename(columns=lambda name: name.replace("pass", "y")), {}),
        ("presence-only", wide(counts=np.sign(COUNTS)), {}),
        ("blank-sites", LONG[LONG["count"] > 0], {}),
        ("visits-unclear", wide(counts=np.nan_to_num(COUNTS), days=DAYS + 0 * COUNTS), {}),
        ("periods-differ", CATCHES, {"protocol": "removal", "periods": "3,5,10"}),
    ],
)
def test_layouts_that_mislead_draw_a_warning(code, table, reading):
    assert code in warned(read(table, **reading))


@pytest.mark.parametrize(
    ("table", "reading", "words"),
    [
        (
            pd.concat([LONG, LONG[:1]], ignore_index=True),
            {},
            "rows 0 and 180 are of one site and one visit",
        ),
        (LONG.assign(x=LONG.x + 5000 * LONG.visit), {}, "differ in position"),
        (LONG.assign(visit=LONG.visit.mask(LONG.index == 8)), {}, "missing in row 8"),
        (SITES.assign(count=2), {}, "only one row"),
        (PASSES, {"protocol": "removal", "periods": "3,2"}, "each of the 3 passes"),
        (PASSES, {"protocol": "removal", "periods": "3,0,5"}, "above zero"),
        (wide(), {"periods": "3,2,5"}, "is for `protocol` removal"),
        (wide(), {"region_area": "9km2"}, "`site_area`"),
        (wide(), {"region_area": "9ha", "site_area": "1ha"}, "cover 59"),
        (wide().rename(columns={"x": "a", "y": "b"}), {"grid": GRID}, "name both columns"),
    ],
    ids=range(10),
)
def test_refusals_name_the_cause(table, reading, words):
    with pytest.raises(InputError, match=words):
        read(table, **reading)


def test_visits_in_a_long_table_are_not_removal_passes():
    with pytest.raises(InputError, match="rename 'visit' to pass"):
        visits.fit(read(LONG.drop(columns="date"), protocol="removal"))


def test_a_covariate_of_abundance_cannot_change_between_visits():
    with pytest.raises(InputError, match="rows 0 and 60 are of one site, but differ in 'date'"):
        visits.fit(read(LONG), "date")


def test_covariates_that_mislead_draw_a_warning():
    (check,) = seen_by(read(wide()), "forest,date.1").data.warnings
    assert check.choices[0].settings == (("detection_covariates", "forest,date"),)
    sites = wide().drop(columns=["x", "y"]).rename(columns={"forest": "ele"})
    for scale, codes in ((1, []), (1000, ["covariates-differ"])):
        survey = read(sites, GRID.assign(elev=GRID.forest / scale))
        assert [check.code for check in visits.fit(survey, "elev")._fitted.data.warnings] == codes


def test_files_find_their_roles():
    histories = made_up.histories()
    animals = made_up.animals(histories)
    marked = animals[["site"]].assign(**{f"v{t + 1}": animals.history.str[t] for t in range(3)})
    for frames in (
        {"sites": wide()},
        {"sites": LONG, "grid": GRID[:100]},
        {"sites": wide().drop(columns=["x", "y"]), "grid": GRID[["forest"]]},
        {"sites": histories[["site", "forest"]], "animals": marked},
    ):
        tables = {role: table_of(frame, f"{len(frame)}.csv") for role, frame in frames.items()}
        free = dict.fromkeys(("sites", "grid", "animals"))
        assert kinds.KINDS["visits"].assign(list(tables.values()), free) == free | tables
        scores = kinds.likeness(list(tables.values()))
        assert max(scores, key=scores.get) == "visits"


@pytest.mark.study
@pytest.mark.parametrize(
    ("protocol", "scale"), [("counts", 1), ("detections", 0.25), ("removal", 1)]
)
def test_templates_read_back(protocol, scale, tmp_path):
    (path := tmp_path / "survey.xlsx").write_bytes(template(kinds.KINDS["visits"], protocol))
    survey = read(path, path, protocol)
    found = visits.fit(survey, "forest", field=False).estimate(level=0.99)
    truth = scale * np.exp(0.2 + 0.02 * survey._data.cells.layer.table.numbers("forest")).sum()
    assert found.lower < truth < found.upper
    assert found.warnings == ()
