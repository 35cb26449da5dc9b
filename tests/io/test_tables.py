"""Workbooks, Parquet and R files give what a clean CSV gives."""

import datetime
import hashlib

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from estimators import InputError, grid, plots, transects, visits
from estimators.grid.reading.template import sheets
from estimators.io import files
from estimators.io.columns import read_flags, read_labels
from estimators.io.sources import load
from estimators.transects.reading.template import sheets as transect_sheets
from tests.analysis.made_up import CORNERS, PHOTOS
from tests.io import writers

SITES, TRIALS = sheets().values()
FORMATS = ("tsv", *writers.WORKBOOKS, *writers.TYPED)


def total(sites=SITES, trials=TRIALS):
    survey = grid.Survey(sites, strata="stratum", trials=trials)
    return grid.fit(survey, covariance="none", detection_variance="delta").estimate()


TOTAL = total().total


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tables")
    for suffix in FORMATS:
        writers.save(folder / f"sites.{suffix}", SITES)
    return folder


@pytest.mark.parametrize("suffix", FORMATS)
def test_every_format_gives_the_same_total_and_its_checksum(folder, suffix):
    estimate = total(path := folder / f"sites.{suffix}")
    assert estimate.total == pytest.approx(TOTAL, rel=1e-9)
    assert (estimate.inputs[0].read, estimate.inputs[0].used) == (80, 80)
    assert estimate.inputs[0].checksums == {
        path.name: hashlib.sha256(path.read_bytes()).hexdigest()
    }


@settings(max_examples=40)
@given(
    values=st.lists(
        st.tuples(st.none() | st.integers(0, 9999), st.integers(-(10**7), 10**7), st.booleans()),
        min_size=3,
        max_size=6,
    ),
    suffix=st.sampled_from(writers.WORKBOOKS),
    missing=st.sampled_from([None, "NA", "n/a", "-"]),
    flags=st.sampled_from([("N", "Y"), ("no", " Yes"), ("FALSE", "TRUE"), (0, 1)]),
    typed=st.sampled_from([None, ".", ","]),
    title=st.booleans(),
    footer=st.booleans(),
    margin=st.integers(0, 2),
)
def test_any_way_of_typing_a_sheet_reads_back_the_same(
    folder, values, suffix, missing, flags, typed, title, footer, margin
):
    rows = [
        [
            ["Forêt", " FORÊT "][place % 2],
            missing if count is None else count,
            # Every other number may have been typed as text.
            f"{x / 1000:.4f}".replace(".", typed) if typed and place % 2 else x / 1000,
            flags[flown],
        ]
        for place, (count, x, flown) in enumerate(values)
    ]
    rows = [["Survey of 2024"], []] * title + [
        ["Site ", " COUNT", "x", "Flown"],
        rows[0],
        [],
        *rows[1:],
    ]
    rows += [[], ["Total", 99], [], ["Y means flown"]] * footer
    rows = [[None] * margin + row for row in rows]
    table = load(writers.workbook(folder / f"typed.{suffix}", {"a": rows, "empty": []}), "sites")
    counts, xs, flown = np.array(values, dtype=float).T
    np.testing.assert_equal(table.numbers(table.column("count", "")), counts)
    np.testing.assert_equal(table.numbers("x"), xs / 1000)
    np.testing.assert_equal(read_flags(table, "Flown"), flown)
    assert set(read_labels(table, "Site")) == {"Forêt"}
    assert table.frame.index[0] == 2 + 2 * title
    assert table.rows_read - len(table.frame) == title + 2 * footer


@settings(max_examples=90)
@given(st.sampled_from(FORMATS), st.integers(0, 10_000), st.booleans())
def test_a_damaged_table_raises_only_our_own_error(folder, suffix, seed, cut):
    rng = np.random.default_rng(seed)
    content = np.frombuffer((folder / f"sites.{suffix}").read_bytes(), np.uint8).copy()
    content[rng.integers(len(content), size=3)] = rng.integers(256, size=3)
    tables, problems = files.read_uploads(
        {f"a.{suffix}": content[: rng.integers(len(content)) if cut else None].tobytes()}
    )
    assert tables or problems
    for table in tables:
        try:
            assert np.isfinite(total(table).total)
        except InputError:
            continue


@pytest.mark.parametrize("suffix", writers.WORKBOOKS)
def test_a_sheet_is_named_or_guessed_but_never_among_twins(tmp_path, suffix):
    sites, trials = writers.rows_of(SITES), writers.rows_of(TRIALS)
    book = writers.workbook(tmp_path / f"a.{suffix}", {"Collars": trials, "March 2024": sites})
    assert total(f"{book}:march 2024", f"{book}:Collars").total == pytest.approx(TOTAL)
    assert f"a.{suffix}:March 2024 is taken as the sites" in " ".join(total(book, book).notes)
    writers.workbook(book, {"2023": sites, "2024": sites, "raw": sites[1:]})
    with pytest.raises(
        InputError, match=f"holds 2023 and 2024. Name the sites as in a.{suffix}:2023"
    ):
        total(book)
    with pytest.raises(InputError, match="raw: row 1 holds numbers"):
        total(f"{book}:raw")


def test_cells_without_a_value_and_dates_in_a_workbook(tmp_path):
    rows = [["a", "b", "day"], [1, "=A2+1", datetime.datetime(2024, 3, 11)], [2, "#DIV/0!", None]]
    table = load(writers.workbook(tmp_path / "a.xlsx", {"a": rows}), "sites")
    assert "2 cells with an error" in table.notes[0]
    assert "(B2 and B3)" in table.notes[0]
    assert table.text("day").tolist() == ["2024-03-11", ""]


def test_a_stray_cell_far_away_is_refused_and_does_not_end_the_program(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1000000"] = 1
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="stray cells"):
        files.read_file(tmp_path / "a.xlsx")


@pytest.mark.parametrize("suffix", FORMATS)
def test_too_many_rows_are_refused(folder, suffix, monkeypatch):
    monkeypatch.setenv("WILDTALLY_MAX_ROWS", "80")
    assert len(load(folder / f"sites.{suffix}", "sites").frame) == 80
    monkeypatch.setenv("WILDTALLY_MAX_ROWS", "79")
    with pytest.raises(InputError, match="has 80 rows, and the limit is 79"):
        files.read_file(folder / f"sites.{suffix}")


@pytest.mark.parametrize("suffix", ["xlsx", "rds"])
def test_a_compressed_table_is_measured_unzipped(tmp_path, suffix, monkeypatch):
    monkeypatch.setenv("WILDTALLY_MAX_MB", "1")
    path = writers.save(
        tmp_path / f"a.{suffix}", pd.DataFrame({"a": [f"{i}{'x' * 30_000}" for i in range(40)]})
    )
    assert path.stat().st_size < 2**20
    with pytest.raises(InputError, match=r"unzipped, is .*limit"):
        files.read_file(path)


def test_the_result_accounts_for_every_row(tmp_path):
    rows = writers.rows_of(PHOTOS)
    rows[5][-1], rows[9][1] = None, -150.0
    sums = [None, None, None, None, sum(row[-1] or 0 for row in rows[1:])]
    (path := tmp_path / "a.csv").write_text(
        writers.text([["Seals"], ["Date:", "3 May"], *rows, sums])
    )
    found = plots.fit(plots.Survey(path, CORNERS)).estimate().to_dict()["inputs"][0]
    assert (found["read"], found["used"]) == (83, 78)
    assert {each["why"]: each["rows"] for each in found["set_aside"]} == {
        "above the header": [1, 2],
        "holding totals": [84],
        "with no count": [8],
        "outside the region": [12],
    }
    assert found["columns"] == {"x": ["lon"], "y": ["lat"], "count": ["count"], "area": ["area_ha"]}


def test_the_minke_workbook_has_no_header(data, wildtally):
    message = wildtally.refusal("transects", data / "minke/flatfile.xlsx", "--truncation", 1.5)
    assert "flatfile.xlsx: row 1 holds numbers where the column names should be" in message


def test_files_that_r_wrote_match_their_exports(data):
    published = data / "published"
    moose = [
        grid.Survey(path, "adult+calf+unknown", strata="Strat").sites.reset_index(drop=True)
        for path in (published / "MarchMoose.rda", data / "togiak/sites.csv")
    ]
    pd.testing.assert_frame_equal(*moose)
    jays = [
        visits.Survey(*paths).sites["count"].tolist()
        for paths in (
            (published / "jay.rda", published / "Switzerland.RData"),
            (data / "jay/sites.csv", data / "jay/grid.csv"),
        )
    ]
    assert jays[0] == jays[1]
    for part, name in {"samplers": "segments", "points": "sightings", "ppoly": "region"}.items():
        ours = load(f"{published}/mexdolphin_sf.rda:{part}", name).frame
        exported = gpd.read_file(data / f"dolphins/{name}.gpkg")
        assert ours.crs.equals(exported.crs)
        np.testing.assert_allclose(ours.get_coordinates(), exported.get_coordinates())


def test_hidden_sheets_are_not_read_and_merged_labels_are_filled_but_not_counts(tmp_path):
    rows = [
        ["year", "zone", "count"],
        [2019, "East", 4],
        [None, None, None, "x"],
        [2020, "West", 1],
    ]
    book = openpyxl.load_workbook(
        writers.workbook(
            tmp_path / "a.xlsx", {"sites": rows, "Final": [[*rows[0], "note"], *rows[1:]]}
        )
    )
    book["sites"].sheet_state, book.active = "hidden", 1
    for column in "ABC":
        book["Final"].merge_cells(f"{column}2:{column}3")
    book.save(tmp_path / "a.xlsx")
    table = load(tmp_path / "a.xlsx", "sites")
    assert table.frame.loc[3].tolist() == ["2019", "East", "", "x"]
    assert "hidden sheets are not read (sites)" in table.notes[-1]


def test_an_error_in_an_xls_file_is_named(tmp_path):
    sheet = (book := xlwt.Workbook()).add_sheet("a")
    for place, (name, value) in enumerate({"x": 1, "y": 2}.items()):
        sheet.write(0, place, name), sheet.write(1, place, value)
    sheet.write(0, 2, "count"), sheet.row(1).set_cell_error(2, "#REF!")
    book.save(tmp_path / "a.xls")
    assert "(C2)" in load(tmp_path / "a.xls", "sites").notes[0]


def test_plots_and_lines_marked_as_not_searched():
    skipped = PHOTOS.index % 2 == 0
    marked = PHOTOS.assign(
        count=PHOTOS["count"].mask(skipped, 0), surveyed=np.where(skipped, "N", "Y")
    )
    found, expected = (
        plots.fit(plots.Survey(t, CORNERS)).estimate() for t in (marked, PHOTOS[~skipped])
    )
    assert (found.total, found.warnings[0].code) == (expected.total, "zeros-not-flown")
    lines, *others = transect_sheets().values()
    assert "'flown' says no in row 0" in repr(
        transects.Survey(lines.assign(flown=lines.index > 0), *others)
    )
