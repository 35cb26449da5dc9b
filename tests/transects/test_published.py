"""The minke whales and the dolphins, against mrds and inlabru."""

import pytest

from estimators import transects


def figures(part):
    return [pytest.approx(part[0], rel=0.002), pytest.approx(part[1], rel=0.02)]


@pytest.mark.parametrize(
    "units",
    [
        "--truncation 1.5",
        "--truncation 1.5nmi",
        "--truncation 1.5nmi --distance-unit nmi",
        "--truncation 2778m --distance-unit nmi --effort-unit nmi --area-unit nmi2",
    ],
)
def test_minke_with_the_half_normal(wildtally, data, units):
    result = wildtally.json(
        "transects", data / "minke/flatfile.csv", *units.split(), "--level", 0.95
    )
    found = [[each["total"], each["se"]] for each in (*result["parts"], result)]
    assert found == [
        figures(part) for part in ((13225.4, 4966.7), (3966.5, 956.0), (17191.9, 5135.6))
    ]
    assert [result["lower"], result["upper"]] == pytest.approx([9183, 32184], rel=0.002)
    curve = result["details"]["detection"]
    assert [curve["parameters"]["scale"], curve["mean"], curve["aic"]] == pytest.approx(
        [0.71093, 0.57330, 46.872], rel=0.002
    )
    assumed = "nmi" in units and "--area-unit" not in units
    assert [w["code"] for w in result["warnings"]] == ["unit-assumed"] * assumed


def test_minke_with_the_hazard_rate(data):
    estimate = transects.fit(
        transects.read(data / "minke/flatfile.csv"), 1.5, "hazard-rate"
    ).estimate()
    curve = estimate.details["detection"]
    assert [*curve["parameters"].values(), curve["aic"]] == pytest.approx(
        [0.7432, 2.6243, 48.637], rel=0.002
    )
    assert [estimate.total, estimate.se] == figures((15834.8, 4834.3))


@pytest.fixture(scope="module")
def dolphins(data):
    return [data / f"dolphins/{name}.gpkg" for name in ("segments", "sightings", "region")]


def test_dolphin_groups_and_their_detection(wildtally, dolphins):
    lines, sightings, region = dolphins
    command = (
        "transects",
        lines,
        "--sightings",
        sightings,
        "--region",
        region,
        "--truncation",
        "8km",
    )
    result = wildtally.json(*command)
    assert (result["method"], result["observed"], result["warnings"]) == ("lgcp", 47, [])
    assert 220 < result["total"] < 290
    curve = result["details"]["detection"]
    assert curve["parameters"]["scale"] == pytest.approx(5.3226, rel=0.002)
    assert [curve["mean"], curve["se"]] == figures((0.7231, 0.0920))
    assert "groups; 90% interval" in wildtally.text(*command)


def test_halving_the_mesh_edge_hardly_moves_the_total(dolphins):
    survey = transects.read(*dolphins)
    usual = transects.fit(survey, "8km", prior="pc", prior_range="50km").estimate()
    half = f"{usual.details['mesh_edge'] / 2}km"
    fine = transects.fit(survey, "8km", prior="pc", prior_range="50km", mesh_size=half).estimate()
    assert 220 < usual.total < 290
    assert fine.total == pytest.approx(usual.total, rel=0.03)


def test_depth_covers_only_part_of_the_gulf(dolphins, data):
    survey = transects.read(*dolphins, covariate_map=data / "dolphins/depth.csv")
    (check,) = transects.fit(survey, "8km", covariates="depth").checks()
    assert check.code == "covariates-incomplete"
    assert "% of the region" in check.message
