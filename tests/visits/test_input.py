"""Repeat-visit files in their many forms, and those that must be refused."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

from estimators import InputError
from tests.visits import made_up
from tests.visits.made_up import GRID, HISTORIES, codes, plain

TABLE = made_up.histories()
SITES, ANIMALS = TABLE.drop(columns=HISTORIES), made_up.animals(TABLE)
LONG = SITES.merge(ANIMALS, how="left")
TOTAL = plain(TABLE).estimate().total
DATES = {f"date{t}": 20.0 * t + TABLE.index % 9 for t in (1, 2, 3)}
SOME = TABLE.index < 30


def without_the_third_visit():
    """The first 30 sites had two visits: with x columns, and with the impossible histories blank."""
    two = {f"{h}x": (TABLE[f"{h}0"] + TABLE[f"{h}1"]).where(SOME) for h in ("10", "01", "11")}
    marked = TABLE.assign(**{h: TABLE[h].mask(SOME) for h in HISTORIES}, **two)
    blanked = marked.drop(columns=list(two)).fillna(
        {f"{h[:2]}0": values for h, values in two.items()}
    )
    return marked, blanked


@pytest.mark.parametrize(
    "tables",
    [
        {"table": TABLE.rename(columns={h: h.lstrip("0") for h in HISTORIES})},
        {"table": TABLE.rename(columns={h: h.lstrip("0") for h in HISTORIES}), "counts": HISTORIES},
        {"table": TABLE.rename(columns={h: f"X{h}" for h in HISTORIES})},
        {"table": TABLE.rename(columns={h: f"h_{h}" for h in HISTORIES}).iloc[::-1, ::-1]},
        {"table": TABLE[["x", "y", *HISTORIES]]},
        {"table": LONG},
        {
            "table": LONG.fillna({"history": "000"}).assign(
                history=lambda t: t.history.map("-".join)
            )
        },
        {"table": TABLE.rename(columns={h: f"CH_{h}" for h in HISTORIES})},
        {"table": LONG.assign(history=LONG.history.astype(float))},
        {"table": SITES.merge(ANIMALS.value_counts().reset_index(), how="left")},
        {
            "table": LONG.drop(columns="history").assign(
                **{f"v{t + 1}": LONG.history.fillna("000").str[t] for t in range(3)}
            )
        },
        {"table": SITES, "animals": ANIMALS},
        {
            "table": TABLE.assign(forest=TABLE.forest * 1e4 + 1e7),
            "grid": GRID.assign(forest=GRID.forest * 1e4 + 1e7),
        },
    ],
)
@pytest.mark.parametrize("from_file", [False, True])
def test_one_survey_in_many_forms_gives_one_total(tables, from_file, tmp_path):
    if from_file:
        tables["table"].to_csv(tmp_path / "sites.csv", index=False)
        tables = {**tables, "table": tmp_path / "sites.csv"}
    fit = plain(**tables)
    assert fit.estimate().total == pytest.approx(TOTAL, rel=1e-4)
    assert codes(fit) == set()


def test_sites_in_degrees_meet_a_grid_of_polygons():
    sites, grid = (
        gpd.GeoDataFrame(
            t.drop(columns=["x", "y"]), geometry=gpd.points_from_xy(t.x + 5e5, t.y + 5e6), crs=32632
        )
        for t in (TABLE, GRID)
    )
    fit = plain(
        sites.to_crs(4326), grid.set_geometry(grid.buffer(500, cap_style="square")), crs=None
    )
    assert fit.estimate().total == pytest.approx(TOTAL, rel=1e-4)


def test_a_missed_visit_is_never_a_zero():
    marked, blanked = without_the_third_visit()
    zeros = blanked.fillna(0)
    undated = {**DATES, "date3": pd.Series(DATES["date3"]).mask(SOME)}
    expected = plain(marked).estimate().total
    assert plain(blanked).estimate().total == pytest.approx(expected, rel=1e-5)
    for table in (zeros, marked.fillna(0)):
        assert plain(table.assign(**undated)).estimate().total == pytest.approx(expected, rel=1e-5)
    assert "visits-unclear" in codes(plain(zeros.assign(**undated)))
    assert plain(zeros).estimate().total != pytest.approx(expected, rel=0.01)


def test_a_missed_pass_is_never_a_zero():
    table = SITES.assign(pass1=20, pass2=10, pass3=np.where(SOME, 5, np.nan))
    total = plain(table, covariates=None, protocol="removal").estimate().total
    assert total == pytest.approx(40 * 600, rel=1e-4)


def test_a_pass_without_effort_and_a_visit_marked_x_were_missed():
    idle = SITES.assign(pass1=20, pass2=10, pass3=5 * SOME, effort1=9, effort2=9, effort3=9 * SOME)
    assert plain(idle, covariates=None, protocol="removal").estimate().total == pytest.approx(
        40 * 600, rel=1e-4
    )
    history = LONG.history.fillna("000")
    history = history.mask(LONG.site.isin(SITES.site[SOME]), history.str[:2] + "x")
    by_visit = LONG.drop(columns="history").assign(
        **{f"v{t + 1}": history.str[t] for t in range(3)}
    )
    expected = plain(without_the_third_visit()[0]).estimate().total
    assert plain(by_visit).estimate().total == pytest.approx(expected, rel=1e-4)


def test_visit_covariates_are_found_filled_and_divided():
    table = TABLE.assign(**DATES, length=3 + TABLE.index % 5)
    ratios = {f"rate{t}": table["length"] / table[f"date{t}"] for t in (1, 2, 3)}
    formed, given = (
        plain(table, detection="length/date"),
        plain(table.assign(**ratios), detection="rate"),
    )
    assert formed.posterior()["estimate"].tolist() == pytest.approx(
        given.posterior()["estimate"].tolist(), rel=1e-4
    )
    table.loc[4, "date2"] = np.nan
    assert any(
        "date is missing for 1 visit (row 4)" in note
        for note in plain(table, detection="date").estimate().notes
    )


def test_the_total_follows_the_areas_of_sites_and_cells():
    assert plain(site_area="25ha").estimate().total == pytest.approx(4 * TOTAL, rel=0.01)
    halved = GRID.assign(area_km2=np.where(GRID.index.isin(plain().survey._data.cell_of), 1, 0.5))
    share = halved.area_km2 @ made_up.MEANS / made_up.MEANS.sum()
    assert plain(
        grid=halved, cell_area="area_km2", site_area="1km2"
    ).estimate().total == pytest.approx(share * TOTAL, rel=0.01)
    assert "areas-unused" in codes(plain(grid=halved))


ONCE = TABLE.assign(**dict.fromkeys(HISTORIES[3:], 0))


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"table": ONCE}, "seen on more than one visit"),
        ({"table": TABLE.assign(**dict.fromkeys(HISTORIES, 0))}, "No animal was seen"),
        ({"table": SITES.assign(**{"1xx": TABLE["100"], "x1x": np.nan})}, "more than one visit"),
        (
            {
                "table": SITES.assign(pass1=TABLE["100"], pass2=TABLE["100"] + 1),
                "protocol": "removal",
            },
            "do not fall",
        ),
        (
            {
                "table": SITES.assign(a=TABLE["100"], b=TABLE["010"], c=0),
                "protocol": "double-observer",
                "counts": "a,b,c",
            },
            "both observers",
        ),
        (
            {"table": SITES.assign(y1=TABLE["100"], y2=TABLE["010"], y3=TABLE["001"])},
            "each visit's count",
        ),
        ({"table": TABLE.rename(columns={"010": "10"})}, "histories 10 are shorter"),
        ({"table": TABLE.assign(**{"110": TABLE["110"].mask(TABLE.index == 7)})}, "blank in row 7"),
        (
            {"table": TABLE.assign(**{"110": TABLE["110"].mask(TABLE.index == 7, -9)})},
            r"negative \(row 7\)",
        ),
        ({"grid": GRID.assign(forest=GRID.forest.mask(GRID.index == 9))}, "missing in row 9"),
        ({"table": TABLE.assign(length=5), "covariates": "1/length"}, "`route_length`"),
        (
            {"table": TABLE.assign(length=TABLE.index), "route_length": "length"},
            "not above zero in row 0",
        ),
        ({"table": SITES[1:], "animals": ANIMALS}, "is not in sites"),
        ({"table": TABLE.rename(columns={"100": "100*"})}, "may hold some too"),
        ({"table": SITES.assign(pass1=9, pas2=4, pass3=2), "protocol": "removal"}, "have a gap"),
        (
            {"table": SITES.assign(pass1=9, pass2=4, pas3=2), "protocol": "removal"},
            "may hold some too",
        ),
        (
            {"table": SITES.assign(**{"0-10": 4, "10-Oct": 3, "25-50": 2}), "protocol": "distance"},
            "may hold some too",
        ),
        (
            {"table": SITES.assign(**{"0-10": 4, "25-50": 2}), "protocol": "distance"},
            "do not follow on",
        ),
        (
            {
                "table": TABLE.assign(
                    **{f"day{t}": [f"{d % 28}-May" for d in TABLE.index] for t in (1, 2, 3)}
                ),
                "detection": "day",
            },
            "dates or times",
        ),
        (
            {
                "grid": gpd.GeoSeries.from_wkt(["POLYGON((-1 -1,4e4 -1,4e4 3e4,-1 3e4,-1 -1))"]),
                "covariates": None,
            },
            "only 1 cell",
        ),
        (
            {"grid": GRID.assign(x=GRID.x + 450 * np.sin(GRID.index)), "site_area": "1km2"},
            "no regular grid",
        ),
        ({"site_area": "3"}, "needs a unit"),
    ],
)
def test_refusals_name_the_cause(tables, words):
    with pytest.raises(InputError, match=words):
        plain(**tables)


@pytest.mark.parametrize(
    ("code", "tables"),
    [
        (
            "covariates-extrapolated",
            {"grid": GRID.assign(forest=GRID.forest.mask(GRID.index < 30, 160))},
        ),
        ("covariates-differ", {"grid": GRID.assign(forest=GRID.forest / 100)}),
        ("blank-sites", {"table": TABLE.assign(**{h: TABLE[h].mask(SOME) for h in HISTORIES})}),
        (
            "no-empty-sites",
            {
                "table": (low := made_up.histories(scale=0.3, sites=200))[
                    low[HISTORIES].sum(axis=1) > 0
                ]
            },
        ),
        ("several-surveys", {"table": LONG.assign(year=2020 + LONG.duplicated("site"))}),
        ("several-species", {"table": SITES, "animals": ANIMALS.assign(species=ANIMALS.index % 2)}),
        ("frequencies-unused", {"table": LONG.assign(number=LONG.index)}),
        ("sites-by-position", {"table": LONG.drop(columns="site")}),
        ("sites-overlap", {"table": pd.concat([TABLE] * 2, ignore_index=True)}),
        (
            "blank-sites",
            {
                "table": SITES.assign(pass1=9, pass2=np.where(SOME, 3, np.nan)),
                "protocol": "removal",
            },
        ),
        (
            "observers-unclear",
            {"table": SITES.assign(obs1=5, obs2=4, shared=3), "protocol": "double-observer"},
        ),
        ("histories-unused", {"counts": HISTORIES[:-1]}),
        ("duplicate-cells", {"grid": pd.concat([GRID, GRID[:9]], ignore_index=True)}),
        ("route-length-unused", {"table": TABLE.assign(length=4)}),
        (
            "extrapolation",
            {"table": TABLE[TABLE.x < 6000].pipe(lambda t: pd.concat([t] * 5, ignore_index=True))},
        ),
    ],
)
def test_files_that_mislead_draw_a_warning(code, tables):
    assert code in codes(plain(**tables))


def test_the_command_writes_its_tables(wildtally, tmp_path):
    for name, table in (("sites", TABLE), ("grid", GRID)):
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    command = (
        "visits",
        tmp_path / "sites.csv",
        "--grid",
        tmp_path / "grid.csv",
        "--covariates",
        "forest",
        "--no-field",
    )
    assert wildtally.json(*command, "--out", tmp_path / "out")["total"] == pytest.approx(
        TOTAL, rel=1e-4
    )
    assert pd.read_csv(tmp_path / "out/predictions.csv")["abundance"].sum() == pytest.approx(
        TOTAL, rel=1e-4
    )
    printed = wildtally.text(*command)
    assert "From the naive count" in printed
    assert "Naive count" in printed.split("Method")[0]
    assert "Design-based" not in printed
    assert "Cross-check: Naive count" in (tmp_path / "out" / "estimate.csv").read_text("utf-8-sig")


@pytest.mark.parametrize(
    ("protocol", "usual", "other"),
    [
        ("distance", ["0-25m", "25-50m", "50-99m"], ["0-25 M", "26-50 metres", "51-99 M"]),
        ("double-observer", ["10", "01", "11"], ["obs1", "obs2", "obs12"]),
    ],
)
def test_other_spellings_of_the_counts_give_one_total(protocol, usual, other):
    counts = TABLE[HISTORIES[:3]]
    one, two = (
        plain(
            pd.concat([SITES, counts.set_axis(names, axis=1)], axis=1), protocol=protocol
        ).estimate()
        for names in (usual, other)
    )
    assert one.total == two.total
