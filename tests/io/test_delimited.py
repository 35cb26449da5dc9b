"""Tables as people save them."""

import csv

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estimators import InputError
from estimators.io.formats.delimited import read_delimited
from tests.io import writers


@settings(max_examples=80)
@given(
    st.lists(
        st.tuples(st.integers(0, 99_999), st.integers(-(10**8), 10**8)), min_size=2, max_size=8
    ),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    st.sampled_from([(",", "."), (";", ","), ("\t", "."), ("\t", ","), (",", ",")]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.booleans(),
    st.booleans(),
)
def test_any_way_of_saving_reads_back_the_same(
    values, encoding, marks, ending, quoting, title, totals
):
    delimiter, decimal = marks
    rows = [["Forêt", count, f"{x / 100:.2f}".replace(".", decimal)] for count, x in values]
    rows = [["Survey of 2024"], []] * title + [[" site", "Count ", "x"], *rows]
    rows += [[], ["Total", sum(count for count, _ in values), ""]] * totals
    table = read_delimited(
        writers.text(rows, delimiter, ending, quoting).encode(encoding), "plots.csv"
    )
    assert table.numbers(table.column("count", "--count")).tolist() == [
        count for count, _ in values
    ]
    assert table.numbers("x").tolist() == [x / 100 for _, x in values]
    assert set(table.text("site")) == {"Forêt"}
    assert sum("set aside" in note for note in table.notes) == title + totals


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ('a,b\n"1,234",x\n5,y', [1234, 5]),
        ("a;b\n1.234,5;x\n2;y", [1234.5, 2]),
        ("a;b\n1 234;x\n−2;y", [1234, -2]),
        ("a,b\nNA,x\n,y\n#N/A,z\n1e3,w", [np.nan, np.nan, np.nan, 1000]),
    ],
)
def test_numbers_as_people_type_them(text, values):
    np.testing.assert_equal(read_delimited(text.encode(), "t.csv").numbers("a"), values)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty"),
        ("a,b\n", "no rows"),
        ("1,2\n3,4\n", "Add a header row"),
        ("a,a\n1,2\n", "more than one column"),
        ("a,b\n1,2\n3,4\n5,6,7\n8,9", "more cells than column names in row 4"),
        ('a,b\n"1,2\n3,4\n', "quotation mark"),
        ("a,b\n1,2\nl0,3\n", r"'l0', which is not a number \(row 3\)"),
        ("a;b\n1.234;x\n5;y", "can be read in two ways"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(text, words):
    with pytest.raises(InputError, match=f"t.csv: .*{words}"):
        read_delimited(text.encode(), "t.csv").numbers("a")


@pytest.mark.parametrize(
    "label", ["Total", "Total effort", "TOTAL (km)", "Subtotal", "All", "Mean length"]
)
@pytest.mark.parametrize("place", [1, 3, 5])
def test_a_row_of_totals_is_set_aside_wherever_it_stands(label, place):
    rows = [["segment", "effort_km"], *([f"s{n}", 10] for n in range(4))]
    rows.insert(5 if label in ("All", "Mean length") else place, [label, 40])
    table = read_delimited(writers.text(rows).encode(), "t.csv")
    assert table.numbers("effort_km").tolist() == [10] * 4
    assert "set aside row" in table.notes[0]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        (
            "region,area,line,effort,distance\nW,9,1,5,0.1\nW,9,2,5,0.2\nW,9,Total,10,\nE,9,1,5,0.3",
            [2, 3, 5],
        ),
        ("site,x,y,count\nA,1,2,3\nB,2,2,0\nTotal Lake,3,2,3", [2, 3, 4]),
        ("region,line,effort\nAll,1,5\nAll,2,5\nAll,3,5\nAll,4,5", [2, 3, 4, 5]),
        ("light,seen\nGood,Y\nPoor,N\nAverage,Y", [2, 3, 4]),
        ("wkt,count\nPOINT (1 1),2\nPOINT (1 3),0\nPOINT (1 2),", [2, 3, 4]),
        (",Position,,Seals\nphoto,lon,lat,count\n1,2,3,4\n2,3,4,5", [3, 4]),
        ("Survey: seals,Pilot: AB,Observer: CD\n\nlon,lat,count\n2,3,4\n3,4,5", [4, 5]),
    ],
)
def test_rows_of_data_are_told_from_headings_totals_and_legends(text, rows):
    assert read_delimited(text.encode(), "t.csv").frame.index.tolist() == rows
