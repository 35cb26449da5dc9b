"""Strips as lines with a width, and as a table with the region's area."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from scipy import stats

from estimators import InputError, analysis, plots
from tests.plots import made_up
from tests.plots.made_up import IN_ALASKA, UTM, codes

COUNTS = np.array([0, 13, 9, 17, 28, 18, 2, 14])
LENGTHS = np.array([2.0, 3, 4, 4.5, 5, 4.5, 3.5, 2.5])
AREAS = 0.1 * LENGTHS
TABLE = pd.DataFrame({"transect": range(1, 9), "area_km2": AREAS, "count": COUNTS})


def on_earth(shapes):
    return gpd.GeoSeries(shapely.transform(shapes, lambda km: IN_ALASKA + 1000 * km), crs=UTM)


REGION = on_earth([shapely.box(0, 0, 5, 6)])
LINES = gpd.GeoDataFrame(
    {"count": COUNTS},
    geometry=on_earth(
        [
            shapely.LineString([(x, 0.5), (x, 0.5 + km)])
            for x, km in zip(np.arange(0.4, 5, 0.6), LENGTHS, strict=True)
        ]
    ),
)


def jolly(counts, areas, region):
    """The total and its variance, in the textbook's form (Norton-Griffiths, 1978)."""
    n, density = len(counts), counts.sum() / areas.sum()
    units, s = n * region / areas.sum(), np.cov(counts, areas)
    spread = s[0, 0] - 2 * density * s[0, 1] + density**2 * s[1, 1]
    return density * region, units * (units - n) / n * spread


TOTAL, VARIANCE = jolly(COUNTS, AREAS, 30)


def estimated(table, region=None, **settings):
    if region is None:
        settings.setdefault("region_area", "30km2")
    return plots.fit(plots.read(table, region, **settings), 0, 0).estimate()


def with_ends():
    ends = shapely.get_coordinates(LINES.geometry).reshape(-1, 4)
    return pd.DataFrame(ends, columns=["start_x", "start_y", "end_x", "end_y"]).assign(count=COUNTS)


@pytest.mark.parametrize(
    ("lines", "settings"),
    [
        (LINES, {"strip_width": "100m"}),
        (LINES.to_crs(4326), {"strip_width": "0.1 km"}),
        (LINES.to_crs(3857).assign(width_m=100), {}),
        (LINES.assign(half_width_m=50), {}),
        (LINES.assign(left_m=30, right_m=70), {"strip_width": "left_m+right_m"}),
        (with_ends().assign(width_ft=100 / 0.3048), {"crs": UTM}),
    ],
)
def test_lines_with_a_width_give_jollys_total_with_an_outline_or_without(lines, settings):
    for region in (REGION, None):
        found = estimated(lines, region, **settings).design_based
        assert (found.total, found.se) == pytest.approx((TOTAL, VARIANCE**0.5), rel=2e-3)


def test_bent_and_broken_lines_keep_their_area():
    bent = shapely.MultiLineString([[(1, 1), (1, 3)], [(1, 3), (2, 3)]])
    broken = shapely.MultiLineString([[(4, 1), (4, 2)], [(4, 3), (4, 5)]])
    lines = gpd.GeoDataFrame({"count": [1, 2]}, geometry=on_earth([bent, broken]))
    # The outside of a right angle is a quarter circle, and its inside is covered twice.
    expected = [3e5 - 50**2 * (1 - np.pi / 4), 3e5]
    assert plots.read(lines, REGION, strip_width=100).plots.area.tolist() == pytest.approx(
        expected, rel=1e-4
    )


def test_a_width_is_never_guessed_in_silence():
    with pytest.raises(InputError, match=r"`strip_width`.*holds it\.$"):
        estimated(LINES, REGION)
    with pytest.raises(InputError, match="wildtally transects"):
        estimated(LINES.drop(columns="count").assign(distance=12.5), REGION)
    with pytest.raises(InputError, match="unit of the strips' width"):
        estimated(LINES.to_crs(4326), REGION, strip_width=100)
    with pytest.raises(InputError, match="on one side"):
        estimated(LINES.assign(width_left_m=50), REGION)
    halved = LINES.assign(half_width_m=50)
    assert "widths-differ" in codes(estimated(halved, REGION, strip_width="50m"))
    assert "half-width" in codes(estimated(halved, REGION, strip_width="half_width_m"))


@pytest.mark.parametrize(
    ("table", "settings"),
    [
        (TABLE, {"region_area": "3000 ha"}),
        (TABLE.rename(columns={"area_km2": "area"}), {"region_area": 30}),
        (TABLE[["count"]].assign(length_km=LENGTHS, width_m=100), {}),
        (TABLE[["count"]].assign(length_km=LENGTHS), {"strip_width": "100m"}),
        (
            TABLE.assign(lon=20.0, lat=range(8), study_area_km2=30),
            {"region_area": "study_area_km2"},
        ),
        (
            TABLE[["area_km2"]].assign(cow=COUNTS // 2, bull=COUNTS - COUNTS // 2),
            {"count": "cow+bull"},
        ),
    ],
)
def test_a_table_gives_jollys_method_two(table, settings):
    estimate = estimated(table, **settings)
    assert (estimate.total, estimate.se) == pytest.approx((TOTAL, VARIANCE**0.5))
    assert estimate.upper == pytest.approx(
        TOTAL * np.exp(stats.t(7).ppf(0.95) * VARIANCE**0.5 / TOTAL)
    )
    assert (estimate.method, estimate.observed, estimate.warnings) == ("plain", COUNTS.sum(), ())


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"region_area": None}, "`region`.*`region_area`"),
        ({"region_area": 30}, "needs its unit"),
        ({"region_area": "1,200km2"}, "no comma"),
        ({"region_area": "30ha"}, "more than the 0.3 km²"),
        ({"region": REGION}, "`region_area` in place of `region`"),
    ],
)
def test_a_region_that_cannot_be_meant_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        estimated(TABLE, **settings)


def test_a_row_of_sums_is_no_strip():
    with pytest.raises(InputError, match="row 8 holds the sums"):
        estimated(pd.concat([TABLE, TABLE.sum().to_frame().T], ignore_index=True))


def test_strata_are_estimated_apart_or_warned_of():
    high = np.arange(8) >= 3
    table = TABLE.assign(stratum=np.where(high, "High", "Low"), stratum_km2=np.where(high, 8, 22))
    assert "strata-unused" in codes(estimated(table))
    total, variance = np.add(
        jolly(COUNTS[high], AREAS[high], 8), jolly(COUNTS[~high], AREAS[~high], 22)
    )
    for areas in ("stratum_km2", "high=8km2, low=2200ha"):
        estimate = estimated(table, region_area=areas)
        assert (estimate.total, estimate.se) == pytest.approx((total, variance**0.5))
        assert [part["area"] for part in estimate.parts] == [22, 8]
    with pytest.raises(InputError, match="no plot was counted in the stratum none"):
        estimated(table, region_area="high=8km2,low=20km2,none=2km2")


def test_parts_of_a_line_are_one_unit_of_the_sample():
    parts = pd.concat(
        [
            TABLE.assign(area_km2=0.3 * AREAS, count=COUNTS // 3),
            TABLE.assign(area_km2=0.7 * AREAS, count=COUNTS - COUNTS // 3),
        ],
        ignore_index=True,
    )
    assert "groups-unused" in codes(estimated(parts))
    assert estimated(parts, group="transect").se == pytest.approx(VARIANCE**0.5)
    assert not estimated(parts, group="none").warnings
    assert "areas-repeated" in codes(estimated(parts.assign(area_km2=np.tile(AREAS, 2))))
    with pytest.raises(InputError, match="'transect' is missing in row 3"):
        estimated(parts.assign(transect=parts["transect"].mask(parts.index == 3)), group="transect")


def test_named_groups_reach_the_design_based_row_of_a_mapped_survey():
    shapes = made_up.lattice()
    counts, line = made_up.hill_counts(shapes), np.arange(256) // 16
    layer = made_up.layer(shapes, counts, line=[f"L{each}" for each in line])
    variance = jolly(np.bincount(line, counts), np.full(16, 16 * 9.0), 1e4)[1]
    assert estimated(layer, made_up.SQUARE, group="line").design_based.se == pytest.approx(
        variance**0.5
    )


def test_what_needs_a_map_says_so():
    fit = plots.fit(survey := plots.read(TABLE, region_area="30km2"))
    assert (fit.methods, survey.region) == (("plain",), None)
    for ask in (
        fit.surface,
        fit.knots,
        lambda: fit.estimate_in(REGION),
        lambda: fit.estimate(method="WR"),
        lambda: plots.scenario_like(fit),
        lambda: plots.knot_sensitivity(survey),
        lambda: plots.fit(survey, covariates="transect"),
    ):
        with pytest.raises(InputError, match="a density map, and this survey has only"):
            ask()


def test_the_command_writes_corrects_repeats_and_plans_a_table(wildtally, tmp_path):
    TABLE.assign(zone=list("aabbaabb")).to_csv(file := tmp_path / "strips.csv", index=False)
    command = "plots", file, "--region-area", "30km2"
    found = wildtally.json(*command, "--corrections", "seen=0.8", "--out", tmp_path / "out")
    assert found["total"] == pytest.approx(TOTAL / 0.8)
    assert "Jolly" in (tmp_path / "out/report.html").read_text("utf-8")
    saved = tmp_path / "out/analysis.toml"
    assert analysis.run(saved).total == found["total"]
    efforts = wildtally.json("plan", "--from", saved)["efforts"]
    assert efforts[1]["cv"] == pytest.approx(VARIANCE**0.5 / TOTAL)
    assert "area-shared" in str(wildtally.json(*command, "--by", "zone", "--workers", 1))


RNG = np.random.default_rng(1)


@pytest.mark.parametrize(
    ("column", "values"),
    [
        ("photo_id", RNG.integers(0, 9, 64)),
        ("AGL", RNG.integers(80, 120, 64)),
        ("gimbal_yaw", RNG.integers(0, 3, 64)),
        ("sat_count", RNG.integers(0, 12, 64)),
        ("n_photos", RNG.integers(0, 12, 64)),
        ("total_length", RNG.integers(0, 900, 64)),
        ("frame_count", np.arange(64) % 16),
        ("flughoehe", RNG.integers(290, 320, 64)),
        ("kurs", RNG.integers(0, 360, 64) // 10 * 10),
        ("vuelo", np.arange(64) // 16),
        ("number", 90),
    ],
)
def test_a_file_with_no_counts_is_not_given_another_column(column, values):
    layer = gpd.GeoDataFrame(geometry=made_up.lattice(8)).assign(**{column: values})
    with pytest.raises(InputError, match=r"`count`.*`animals`"):
        plots.read(layer, made_up.SQUARE)


def test_counts_under_an_unknown_name_are_doubted_unless_they_are_clumped():
    def warned(counts):
        layer = gpd.GeoDataFrame({"hylkeet": counts, "AGL": 90}, geometry=made_up.lattice())
        return "count-guessed" in codes(estimated(layer, made_up.SQUARE))

    assert not warned(made_up.hill_counts(made_up.lattice()))
    assert warned(np.random.default_rng(1).integers(0, 5, 256))
