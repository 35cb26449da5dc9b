"""Files that can be read, and would give a wrong total if they were taken at their word."""

import numpy as np
import pytest
import shapely

from estimators import InputError, plots
from tests.plots import made_up

SHAPES = made_up.lattice()
COUNTS = made_up.hill_counts(SHAPES)


def codes(survey, **model):
    return made_up.codes(plots.fit(survey, **model).estimate())


@pytest.mark.parametrize(
    ("code", "rows", "warned"), [(999, 20, True), (99, 1, True), (97, 20, False)]
)
def test_a_code_among_the_counts_draws_a_warning(code, rows, warned):
    counts = np.where(np.arange(256) < rows, code, COUNTS)
    assert ("count-code" in codes(made_up.survey(counts=counts))) == warned


def test_a_few_rows_entered_twice_are_used_once_and_named():
    again = np.r_[np.arange(256), COUNTS.argsort()[-3:]]
    estimate = plots.fit(made_up.survey(SHAPES[again], COUNTS[again])).estimate()
    assert estimate.observed == COUNTS.sum()
    assert estimate.total == pytest.approx(plots.fit(made_up.survey()).estimate().total, rel=0.005)
    assert "Some share one place" in estimate.warnings[0].message


@pytest.mark.parametrize(
    ("column", "values", "warned"),
    [
        ("Year", [2019, 2020], True),
        ("flight_date", ["15/03/2019", "12/03/2020"], True),
        ("date", ["2020-03-15", "2020-03-16"], False),
    ],
)
def test_several_years_in_one_file_draw_a_warning(column, values, warned):
    layer = made_up.layer(SHAPES, COUNTS, **{column: values * 128})
    assert ("several-surveys" in codes(plots.Survey(layer, made_up.SQUARE))) == warned


@pytest.mark.parametrize(
    ("names", "message"),
    [
        (("adults", "pup_count"), "adults and pup_count seem to hold parts of the counts"),
        (("number", "seals"), "any of number and seals could hold the counts"),
    ],
)
def test_a_half_fitting_name_does_not_settle_which_column_holds_the_counts(names, message):
    layer = made_up.layer(SHAPES, COUNTS, other=COUNTS // 3)
    layer = layer.rename(columns=dict(zip(("count", "other"), names, strict=True)))
    with pytest.raises(InputError, match=message):
        plots.Survey(layer, made_up.SQUARE)


def test_a_bare_area_never_takes_the_unit_of_another_layer():
    layer, region = made_up.on_earth()
    points = layer.set_geometry(layer.centroid).assign(area=90_000)
    in_feet = region.to_crs("+proj=utm +zone=6 +datum=WGS84 +units=ft")
    with pytest.raises(InputError, match="unit of the plot areas"):
        plots.Survey(points, in_feet)
    named, plain = plots.Survey(points, in_feet, area_unit="m2"), plots.Survey(points, region)
    assert plots.fit(named).estimate().total == pytest.approx(
        plots.fit(plain).estimate().total, rel=0.002
    )


def test_an_island_drawn_as_a_polygon_draws_a_warning():
    region = made_up.layer([made_up.SQUARE, shapely.box(10, 10, 40, 40)], 0)
    assert "region-overlaps" in codes(made_up.survey(region=region))


def test_covariates_that_cannot_be_meant_are_not_passed_over():
    with pytest.raises(InputError, match="their own covariate"):
        plots.fit(made_up.survey(), covariates="count")
    depths = made_up.layer(SHAPES, 0, depth=range(256))
    assert "covariates-unused" in codes(made_up.survey(covariate_map=depths))
