"""The density of every kind, and results that have no area and so no total."""

import json
import math
from dataclasses import replace

import pytest

from estimators import grid, plots
from estimators.core.figures import headline_of_row
from estimators.core.results import headline
from estimators.core.total import Total


@pytest.fixture(scope="module")
def fit():
    return plots.fit(plots.example())


def test_density_is_the_corrected_total_over_the_area(fit):
    estimate = fit.estimate(corrections="haulout=0.5:0.1")
    area = fit.survey.region.area.item() * fit.survey._data.plane.reported**2
    density = estimate.to_dict()["density"]
    assert list(density) == ["estimate", "se", "lower", "upper", "unit"]
    assert [density[key] * area for key in ("estimate", "se", "lower", "upper")] == pytest.approx(
        [estimate.total, estimate.se, estimate.lower, estimate.upper], rel=1e-3
    )
    assert density["estimate"] == pytest.approx(2 * fit.estimate().density.estimate)


def test_strata_have_their_density_with_its_interval():
    for part in grid.fit(grid.example()).estimate().parts:
        assert part["density_lower"] * part["area"] == pytest.approx(part["lower"])
        assert part["density_upper"] * part["area"] == pytest.approx(part["upper"])


def test_without_an_area_no_figure_passes_for_a_total(fit):
    class NoArea(plots.Fit):
        _has_area, _density_unit = False, ("ha", 0.01)

        def _whole(self, request):
            return replace(super()._whole(request), total=Total(480, 40, floor=900), area=1.0)

        def _parts(self, request):
            return {"north": self._whole(request)}

        def _models(self, request):
            return [{"name": "good", "total": Total(500, 50)}, {"name": "failed", "total": None}]

    estimate = NoArea(fit.survey, fit._fitted).estimate(noun="birds")
    assert estimate.sentence() == "About 4.80 birds per ha; 90% interval 4.14 to 5.46"
    assert math.isnan(estimate.total)
    assert headline(estimate) == estimate.density == headline_of_row(estimate.parts[0])
    result = json.loads(json.dumps(estimate.to_dict(), allow_nan=False))
    for row in (result, result["design_based"], *result["parts"], *result["models"]):
        assert [row[key] for key in ("total", "se", "lower", "upper")] == [None] * 4
    assert [row["density"]["estimate"] for row in result["models"]] == [pytest.approx(5), None]
