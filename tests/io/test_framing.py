"""A sheet's rows are told apart by what they hold, and its cells keep their meaning."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from estimators import InputError, plots
from estimators.io.columns import read_flags, read_labels
from estimators.io.formats.delimited import read_delimited
from estimators.io.layer import located
from estimators.io.table import table_of
from tests.analysis.made_up import CORNERS, PHOTOS
from tests.io import writers
from tests.transects.made_up import flat_file

HEADER, *BODY = writers.rows_of(PHOTOS)
SEEN = int(PHOTOS["count"].sum())
TOTAL_WORDS = st.sampled_from(["Total", "Somme", "Sum", "Gesamt", "All", "Mean", "Total Lake"])


def read(rows, **saving):
    return read_delimited(writers.text(rows, **saving).encode(), "t.csv")


def estimate(photos, region=CORNERS, **reading):
    return plots.fit(plots.Survey(photos, region, **reading), 0, 0).estimate()


RIGHT = estimate(PHOTOS)


def assert_right(photos, region=CORNERS, **reading):
    found = estimate(photos, region, **reading)
    assert found.total == pytest.approx(RIGHT.total, rel=2e-3)
    assert found.warnings == RIGHT.warnings


@given(TOTAL_WORDS, st.integers(0, len(BODY) - 1), st.booleans())
def test_a_site_may_have_any_name(word, place, counted):
    rows = [list(row) for row in BODY]
    rows[place][0], rows[place][-1] = word, rows[place][-1] if counted else None
    table = read([HEADER, *rows])
    assert (len(table.frame), table.warnings) == (len(BODY), ())


@given(TOTAL_WORDS, st.sampled_from(["East", "West"]), st.booleans(), st.integers(0, 99))
def test_a_stratum_may_have_any_name(word, stratum, shuffled, seed):
    flat = flat_file().replace({stratum: word})
    flat.loc[len(flat)] = {"Region.Label": word, "Area": 3000, "Sample.Label": 9, "Effort": 60}
    flat = flat[["Region.Label", "Area", "Sample.Label", "Effort", "distance", "size"]]
    table = read(writers.rows_of(flat.sample(frac=1, random_state=seed) if shuffled else flat))
    assert (len(table.frame), table.warnings) == (len(flat), ())


@pytest.mark.parametrize(
    "rows",
    [
        [
            ["Seals", "Icy Bay", "Alaska", 2024],
            ["Pilot:", "AB", "Date:", "3 May"],
            [],
            HEADER,
            *BODY,
        ],
        [["A survey", "by air", "of seals", "on ice", "in May"], [], HEADER, *BODY],
        [HEADER, *BODY, [], ["Observer:", "AB"], ["Altitude (ft):", 1000], ["Wind", "calm"]],
        [HEADER, *BODY, ["Yhteensä", None, None, 12 * len(BODY), SEEN]],
        [HEADER, ["Total", None, None, None, SEEN], *BODY],
        [HEADER, *BODY, [None, None, "Total", None, SEEN], ["Mean", None, None, 12, 4.2]],
        [
            HEADER,
            *BODY[:9],
            ["Line 1 total", None, None, None, sum(r[-1] for r in BODY[:9])],
            *BODY[9:],
        ],
        [HEADER, *BODY, ["Total", *np.sum(BODY, axis=0)[1:]]],
        [HEADER, *BODY, ["Mean", *np.mean(BODY, axis=0)[1:].round(2)]],
        [HEADER, ["---"] * 5, *BODY],
        [HEADER, *BODY[:30], HEADER, *BODY[30:]],
        [["photo", "lon", "lat", "area", "count"], [None, "°", "°", "(ha)", "seals"], *BODY],
        [["photo", "Position", None, "area_ha", "count"], [None, "lon", "lat", None, None], *BODY],
        [
            ["photo", "Position", None, "Size", "Seals"],
            [None, "lon", "lat", "area_ha", "count"],
            *BODY,
        ],
        [["n°", "X_WGS84", "Y_WGS84", "Surface (ha)", "Effectif"], *BODY],
        [["photo", "lon", "lat", "area", "count"], *([*r[:3], "12 ha", r[4]] for r in BODY)],
        [HEADER, *([*r[:3], ["12ha", "0.12 km²"][r[0] % 2], r[4]] for r in BODY)],
    ],
    ids=range(17),
)
@pytest.mark.parametrize("delimiter", ",;")
def test_what_stands_round_the_table_leaves_the_total_alone(rows, delimiter):
    assert_right(read(rows, delimiter=delimiter))


@pytest.mark.parametrize("separator", [" ", "\t", ","])
def test_rs_row_names_are_no_column_of_data(separator):
    lines = [map('"{}"'.format, HEADER), *([f'"{r[0]}"', *map(str, r)] for r in BODY)]
    assert_right(read_delimited("\n".join(map(separator.join, lines)).encode(), "t.txt"))


def test_numbered_columns_under_a_merged_name():
    rows = [["x", "y", "Pass", None], [None, None, 1, 2], *([n, 2 * n, 3, 1] for n in range(5))]
    assert read(rows).columns == ["x", "y", "Pass 1", "Pass 2"]


def test_a_row_of_totals_that_is_in_doubt_draws_a_warning():
    stale = estimate(read([HEADER, *BODY, ["Total", None, None, None, SEEN + 40]]))
    assert (stale.total, stale.warnings[0].code) == (RIGHT.total, "total-row-differs")
    table = read([["line", "effort"], *([f"L{n}", 10] for n in range(4)), ["Total", 45]])
    assert (len(table.frame), table.warnings[0].code) == (5, "total-row-used")


def test_the_last_rows_of_data_are_no_legend():
    rows = [["site", "history", "note"], *([f"S{n}", "101", "calm"] for n in range(9)), [], ["S10"]]
    assert len(read(rows).frame) == 10


def test_percentages_are_numbers_and_none_is_a_category_among_words():
    table = read([["forest", "cover", "count"], ["50%", "None", 2], ["7.5 %", "Heavy", "None"]])
    assert table.numbers("forest").tolist() == [50, 7.5]
    assert read_labels(table, "cover").tolist() == ["None", "Heavy"]
    np.testing.assert_equal(table.numbers("count"), [2, np.nan])


@pytest.mark.parametrize(
    "words", ["WAHR FALSCH", "VRAI FAUX", "VERDADERO FALSO", "ja nee", "Sí No"]
)
def test_yes_and_no_in_other_languages(words):
    assert read_flags(table_of(pd.DataFrame({"a": words.split()}), "t"), "a").tolist() == [1, 0]


@pytest.mark.parametrize("names", ["xcoords ycoords", "coordx coordy", "UTMX UTMY", "UTM_E UTM_N"])
def test_names_of_coordinates(names):
    table = table_of(pd.DataFrame([[1, 2]], columns=names.split()), "t")
    assert shapely.get_coordinates(located(table).shapes).tolist() == [[1, 2]]


@pytest.mark.parametrize("side", [-1, 1], ids=["Ouest", "Ost"])
def test_an_o_is_west_or_east_as_the_region_lies(side):
    photos = PHOTOS.assign(lon=[f"{-lon:.3f}° O" for lon in PHOTOS.lon])
    assert_right(photos, CORNERS.assign(lon=side * -CORNERS.lon))


def test_a_projected_position_under_the_name_longitude():
    points = plots.Survey(PHOTOS, CORNERS).plots.centroid.to_crs(32607)
    assert_right(PHOTOS.assign(lon=points.x, lat=points.y), crs="EPSG:32607")


def book(tmp_path, rows, *merged):
    whole = openpyxl.load_workbook(writers.workbook(tmp_path / "a.xlsx", {"a": rows}))
    for cells in merged:
        whole.active.merge_cells(cells)
    whole.save(tmp_path / "a.xlsx")
    return tmp_path / "a.xlsx"


def test_a_merged_area_is_each_plots_but_a_merged_count_is_refused(tmp_path):
    assert_right(book(tmp_path, [HEADER, *BODY], "D2:D81"))
    with pytest.raises(InputError, match="'count' are merged"):
        estimate(book(tmp_path, [HEADER, *BODY], "E2:E3"))


@pytest.mark.parametrize("name", ["count", "seals"])
def test_a_formula_without_its_result_is_no_blank(tmp_path, name):
    rows = [[*HEADER[:4], name], *([*r[:4], "=1+1" if r[0] > 20 else r[4]] for r in BODY)]
    with pytest.raises(InputError, match=r"formula that was saved without its result \(rows 22"):
        estimate(book(tmp_path, rows))
    assert_right(book(tmp_path, [HEADER, *BODY, ["Total", None, None, None, "=SUM(E2:E81)"]]))


def test_hidden_rows_and_a_second_sheet_like_the_first_are_named(tmp_path):
    sheets = {"Plots": [HEADER, *BODY[:60]], "Day 2": [HEADER, *BODY[60:]]}
    whole = openpyxl.load_workbook(path := writers.workbook(tmp_path / "a.xlsx", sheets))
    whole["Plots"].row_dimensions[4].hidden = True
    whole.save(path)
    assert [check.code for check in estimate(path).warnings][:2] == ["hidden-rows", "layer-guessed"]
