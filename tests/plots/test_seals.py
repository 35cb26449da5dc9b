"""The Icy Bay seals against the published values, and those of R and statsmodels."""

import pytest

from estimators import plots

REFERENCE_RANGES = "--coarse-range", "4028.25m", "--fine-range", "1843.24m"


@pytest.fixture(scope="module")
def seals(data):
    return plots.read(data / "seals/plots.shp", region=data / "seals/extent.shp")


@pytest.fixture
def command(data):
    return "plots", data / "seals/plots.shp", "--region", data / "seals/extent.shp"


def test_the_command_line_gives_the_published_total(wildtally, command):
    settings = *command, "--coarse", 4, "--fine", 15, "--overdispersion"
    plain, weighted = (wildtally.json(*settings, method) for method in ("none", "WR"))
    assert plain["observed"] == 1002
    assert 3950 <= plain["total"] == weighted["total"] <= 4110
    assert 109 <= plain["se"] <= 116
    assert 385 <= weighted["se"] <= 435
    assert "is taken to share that of extent.shp" in wildtally.remarks


@pytest.mark.parametrize(
    ("method", "se", "tolerance"),
    [("none", 112.11, 0.002), ("WR", 418.5, 0.002), ("TG", 276.1, 0.005)],
)
def test_the_reference_knots_give_the_reference_values(
    wildtally, command, data, method, se, tolerance
):
    knots = "--knots", data / "seals/reference-knots.csv"
    interval = "--overdispersion", method, "--trim", 0.5
    result = wildtally.json(*command, *knots, *REFERENCE_RANGES, *interval)
    assert result["total"] == pytest.approx(4027.9, rel=0.0005)
    assert result["se"] == pytest.approx(se, rel=tolerance)


def test_the_range_search_finds_the_true_maximum(seals, data):
    details = plots.fit(seals, knots=data / "seals/reference-knots.csv").estimate().details
    assert details["coarse_range"] == pytest.approx(5.5, abs=0.1)
    assert details["fine_range"] == pytest.approx(1.5, abs=0.05)


def test_the_robust_interval_hardly_depends_on_the_knots(seals):
    table = plots.knot_sensitivity(seals, coarse=(3, 5), fine=(12, 16, 24))
    assert table["total"].between(3900, 4200).all()
    assert table["se"].max() < 1.1 * table["se"].min()


def test_an_outline_with_no_system_gives_the_same_total(seals, data):
    bare = plots.read(data / "seals/plots.shp", region=data / "seals/outline.shp")
    assert any("taken as planar" in note for note in bare.notes)
    assert plots.fit(bare).estimate().total == pytest.approx(plots.fit(seals).estimate().total)
