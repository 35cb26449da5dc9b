"""The European jay, against unmarked and the paper's table 3."""

import numpy as np
import pytest
from scipy.special import expit

from estimators import visits
from tests.visits import jay


def test_without_the_field_the_coefficients_are_unmarkeds(data):
    fit = visits.fit(jay.survey(data / "jay"), jay.ABUNDANCE, field=False)
    *abundance, detection = fit.posterior()["estimate"]
    assert abundance == pytest.approx([1.67515, -1.14123, -1.25757, 0.38506, -3.76048], abs=5e-4)
    assert expit(detection) == pytest.approx(0.39689, abs=5e-4)
    assert fit.estimate().total == pytest.approx(188_016, rel=2e-3)


@pytest.fixture(scope="module")
def fit(data):
    return visits.fit(jay.survey(data / "jay"), jay.ABUNDANCE, jay.DETECTION)


def test_with_the_field_the_posterior_is_that_of_table_3(fit):
    published = {
        "intercept": (1.693, 0.318),
        "elev": (-1.168, 0.166),
        "elev^2": (-1.320, 0.307),
        "forest": (0.401, 0.068),
        "1/length": (-4.239, 1.326),
        "noise SD": (0.286, 0.080),
        "field SD": (0.340, 0.097),
    }
    for name, (mean, sd) in published.items():
        assert fit.posterior().loc[name, "mean"] == pytest.approx(mean, abs=sd)
    estimate = fit.estimate(0.95)
    assert 190_000 < estimate.total < 260_000
    assert [estimate.lower, estimate.upper] == pytest.approx([133_169, 369_521], rel=0.2)
    assert 0.1 < estimate.details["p_value"] < 0.9


def test_the_maps_and_the_split_add_up_to_the_total(fit):
    estimate, cells = fit.estimate(), fit.predictions()
    assert len(cells) == 42_275
    assert cells["abundance"].sum() == pytest.approx(estimate.total, rel=0.005)
    assert sum(estimate.details["split"].values()) == pytest.approx(estimate.total)
    assert estimate.details["split"]["naive"] == pytest.approx(439 / 238 * 42_275)
    assert (cells["occurrence"] <= 1 - np.exp(-cells["abundance"]) + 0.03).mean() > 0.99


@pytest.mark.parametrize(
    ("route", "low", "high"),
    [(["--route-length", "length"], 190_000, 260_000), ([], 87_000, 107_000)],
)
def test_the_files_as_they_are(wildtally, data, route, low, high):
    result = wildtally.json(
        "visits", data / "jay/sites.csv", "--grid", data / "jay/grid.csv", *route,
        "--covariates", jay.ABUNDANCE, "--detection-covariates", jay.DETECTION,
    )  # fmt: skip
    assert (result["survey"], result["observed"]) == ("visits", 439)
    assert low < result["total"] < high
    assert any("dur is missing" in note for note in result["notes"])
    assert ("route-length-unused" in {w["code"] for w in result["warnings"]}) == (not route)
