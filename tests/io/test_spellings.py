"""Angles and dates as people write them."""

import datetime

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from estimators import InputError
from estimators.io import dates
from estimators.io.layer import located
from estimators.io.table import table_of
from tests.visits import made_up

ANGLES = (
    "{d}°{m:02}'{s:05.2f}\"{h}",
    "{d}° {m}′ {s:.2f}″ {h}",
    "{h} {d} {m} {s:.2f}",
    "{sign}{d}:{m:02}:{s:05.2f}",
    "{d}d{m}m{s:.2f}s {h}",
    "{d}°{minutes:.5f}'{h}",
    "{h}{d} {minutes:.5f}",
    "{sign}{d} {minutes:08.5f}",
    "{degrees:.7f}° {h}",
)
DATES = ("%Y-%m-%d", "%Y/%m/%d", "%Y-%m-%dT06:30:00Z", "%Y%m%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%y",
         "%m/%d/%Y 6:30 AM", "%d-%b-%y", "%d %B %Y", "%b %d, %Y", "%A, %d %B %Y")  # fmt: skip


def places(**columns):
    return shapely.get_coordinates(located(table_of(pd.DataFrame(columns), "t.csv")).shapes)


def spelt(hundredths, letters, pattern):
    d, rest = divmod(abs(hundredths), 360_000)
    return pattern.format(
        d=d, m=rest // 6000, s=rest % 6000 / 100, minutes=rest / 6000, degrees=abs(hundredths) / 360_000,
        h=letters[hundredths < 0], sign="-" * (hundredths < 0),
    )  # fmt: skip


@settings(max_examples=120)
@given(
    st.integers(-180 * 360_000, 180 * 360_000),
    st.integers(-90 * 360_000, 90 * 360_000),
    st.sampled_from(ANGLES),
    st.booleans(),
)
def test_any_spelling_of_an_angle_reads_back_the_same(east, north, pattern, comma):
    lon, lat = (
        spelt(*each, pattern).replace(".", ",."[not comma])
        for each in ((east, "EW"), (north, "NS"))
    )
    np.testing.assert_allclose(
        places(x=[lon], y=[lat]), [[east / 360_000, north / 360_000]], atol=2e-7
    )


def test_degrees_and_minutes_in_columns_of_their_own():
    found = places(lat_deg=[60], lat_min=[7.5], lon_deg=[141], lon_min=[22.5], lon_hem=["W"])
    assert found.tolist() == [[-141.375, 60.125]]
    assert places(lat=[60.5], lat_min=[60.0], lon=[-141.5], lon_min=[-142.0]).tolist() == [
        [-141.5, 60.5]
    ]


@pytest.mark.parametrize(
    ("lon", "lat", "words"),
    [
        (["60 7 N"], ["141 22 W"], "may be swapped"),
        ([60.1], [-141.4], "Latitude and longitude may be swapped"),
        (["141 72 W"], ["60 7 N"], "minutes or seconds cannot be right"),
        (["-141 22 E"], ["60 7 N"], "sign and letter disagree"),
        (["141 22 W", "141 23"], ["60 7 N"] * 2, "no hemisphere in row 1"),
        (["141 22 W", "141.4"], ["60 7 N"] * 2, "no hemisphere in row 1"),
        (["141 22 W", "near camp"], ["60 7 N"] * 2, r"'near camp' \(row 1\)"),
        ([14122.5], [6007.5], "Write minutes apart"),
    ],
)
def test_a_doubtful_position_is_refused_with_its_cause(lon, lat, words):
    with pytest.raises(InputError, match=words):
        places(lon=lon, lat=lat)


@settings(max_examples=80)
@given(
    st.lists(st.dates(datetime.date(1970, 1, 1), datetime.date(2060, 1, 1)), max_size=4),
    st.sampled_from(DATES),
)
def test_any_spelling_of_dates_reads_back_the_same(days, pattern):
    days = [*days, datetime.date(2024, 5, 31)]
    assert dates.read_dates([d.strftime(pattern) for d in days], "") == {
        d.strftime(pattern): d for d in days
    }


def test_dates_that_read_two_ways_are_refused_and_other_text_is_no_date():
    with pytest.raises(InputError, match="whether the day or the month comes first"):
        dates.read_dates(["01/02/2024", "03/02/2024"], "t.csv: date")
    for cells in (["12", "13"], ["forest"], ["1.5"], ["2024-05-31", "soon"], ["may"]):
        assert dates.read_dates(cells, "") is None


def test_a_season_runs_on_through_new_year():
    days = dates.days_of_the_season(dates.read_dates(["2022-12-30", "2023-01-02"], ""))
    assert list(days.values()) == [364, 367]


@pytest.mark.parametrize("pattern", ["%Y-%m-%d", "%d/%m/%Y", "%d-%b"])
def test_visits_dated_in_words_give_the_total_of_their_day_numbers(pattern):
    table = made_up.histories()
    days = {f"date{t}": 70 + 22 * t + table.index % 9 for t in (1, 2, 3)}
    written = {
        name: (pd.Timestamp("2023-12-31") + pd.to_timedelta(own, "D")).strftime(pattern)
        for name, own in days.items()
    }
    numbers, words = (
        made_up.plain(table.assign(**own), detection="date").estimate() for own in (days, written)
    )
    assert words.total == pytest.approx(numbers.total)
    assert "read as the day of the year" in " ".join(words.notes)
