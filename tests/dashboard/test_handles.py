"""Handles on a chart, and the settings that they make."""

from urllib.parse import parse_qsl

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dashboard.state.address import Address
from dashboard.state.settings import Settings
from estimators.contract.handles import Handles
from estimators.transects.options import BREAKS, LEFT_TRUNCATION, TRUNCATION

OWN = (0, 10, 20, 30, 50, 80)


def handles(*at, stops=()):
    return Handles(at, LEFT_TRUNCATION, TRUNCATION, BREAKS, "m", 1, stops)


def settings(left, truncation, breaks):
    return {"left_truncation": left, "truncation": truncation, "breaks": breaks}


def test_an_end_takes_the_classes_with_it_and_drops_the_limits_that_it_passes():
    first = handles(0, 10, 25, 50)
    assert first.moved(first.at, 0, 60).settings() == settings(None, 60, "0,10,25,60")
    assert first.moved(first.at, 12, 50).settings() == settings("12", 50, "12,25,50")
    assert handles(0, 50).moved((0, 50), 2, 40).settings() == settings("2", 40, None)


def test_handles_snap_to_the_files_classes_and_take_in_those_that_they_reach():
    first = handles(0, 10, 20, stops=OWN)
    assert first.moved(first.at, 1, 47).at == (0, 10, 20, 30, 50)
    assert first.moved(first.at, 1, 47).settings() == settings(None, 50, None)
    joined = handles(0, 20, 30, stops=OWN)
    assert joined.moved(joined.at, 0, 80).settings() == settings(None, 80, "0,20,30,50,80")
    assert joined.split() == joined.whole() == handles(0, 10, 20, 30, stops=OWN)


def test_classes_are_started_added_and_removed():
    assert handles(0, 60).cut().at == (0, 10, 20, 30, 40, 50, 60)
    assert handles(0, 10, 50).split().at == (0, 10, 30, 50)
    assert handles(0, 10, 15, 50).joined().at == (0, 15, 50)
    assert handles(0, 15, 50).joined().at == (0, 15, 50)
    assert handles(0, 15, 50).whole().settings() == settings(None, 50, None)


@given(
    st.lists(st.floats(-5, 99), min_size=2, max_size=6),
    st.floats(-5, 99),
    st.floats(-5, 99),
    st.booleans(),
)
def test_whatever_a_browser_sends_the_limits_rise_from_one_truncation_to_the_other(
    at, start, end, own
):
    moved = handles(0, 10, 50, stops=OWN if own else ()).moved(at, start, end)
    assert list(moved.at) == sorted(set(moved.at))
    assert moved.at[0] >= 0
    assert not own or set(moved.at) <= set(OWN)


@pytest.mark.parametrize(
    ("name", "values", "further"),
    [
        ("truncation", settings(None, 20, "0,10,25,50"), {"breaks": "0,10,20"}),
        ("left_truncation", settings("5", 50, "0,10,25,50"), {"breaks": "5,10,25,50"}),
        ("truncation", settings(None, "5%", "0,10,25,50"), {}),
        # The limits in the control count, even if they have not been fitted yet.
        ("truncation", settings(None, 40, "0,20,40"), {"breaks": "0,20,40"}),
        ("breaks", settings(None, 50, "0,20,40m"), {"truncation": 40}),
        ("breaks", settings(None, 50, "0,20,50,90"), {}),
        # Without a truncation, distances beyond typed classes are an error, and are not cut unasked.
        ("breaks", settings(None, None, "0,20,40"), {}),
    ],
)
def test_a_typed_setting_takes_the_others_with_it(name, values, further):
    assert handles(0, 10, 25, 50).following(name, values) == further


@pytest.mark.parametrize("truncation", ["5%", "80m", 82.5])
def test_a_link_keeps_a_truncation_in_any_form(truncation):
    address, model = Address({}), Settings.from_options([TRUNCATION, BREAKS])
    address.keep("", model)
    model.param.update(truncation=truncation, breaks="0,10,25m")
    opened = Settings.from_options([TRUNCATION, BREAKS])
    Address(dict(parse_qsl(address.query))).take("", opened)
    assert opened.values() == model.values()
