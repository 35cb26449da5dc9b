"""Downsampled maps, of more units than a browser can repaint."""

from types import SimpleNamespace

import numpy as np
import pytest
import shapely

from benchmarks import sized
from dashboard.views import downsampling
from dashboard.views.residuals import Residuals
from dashboard.views.survey_map import SurveyMap
from estimators import grid, plots


@pytest.fixture(scope="module")
def fit():
    return plots.fit(plots.Survey(**sized.plots(5)), 4, 0)


def test_the_map_and_the_residuals_draw_the_same_plots_and_say_so(fit):
    view, residuals, counts = SurveyMap(fit), Residuals(fit), fit.survey.plots["count"]
    rows = view.units.data["row"]
    assert len(rows) == downsampling.MOST_DRAWN
    assert rows == residuals.units.data["row"]
    assert view.units.data["count"].sum() == counts.sum()
    assert "8,000 of 10,000 are drawn" in view.key.html
    assert "8,000 of 10,000 are drawn" in residuals._caption.html
    view.units.selected.indices = [7000]
    assert [str(counts.index[place]) for place in view.selected] == [rows[7000]]


def test_a_close_view_has_every_plot_in_it(fit):
    view = SurveyMap(fit)
    view._units._follow_view(SimpleNamespace(x0=2, y0=3, x1=6, y1=5))
    photos = fit.survey.plots
    inside = shapely.intersects(view._frame.shapes(photos), shapely.box(2, 3, 6, 5))
    wanted, close_up = set(photos.index[inside].astype(str)), view._units._close_up.data["row"]
    assert set(close_up) == wanted - set(view.units.data["row"]) != set()


def test_many_cells_become_an_image_with_each_ones_value_in_its_place():
    x, y = (steps.ravel() for steps in np.meshgrid(np.arange(7), np.arange(3)))
    kept = x + y > 0
    image = downsampling.CellImage(shapely.box(x, y, x + 1, y + 1)[kept])
    values = image.pixels((10.0 * x + y)[kept])
    assert image.box == pytest.approx((0, 0, 7, 3))
    assert np.isnan(values[50, 50])
    assert values[250, 450] == 42


def test_a_large_frame_is_mapped_as_an_image():
    given = sized.grid(9)
    given["sites"].loc[np.arange(9000) % 7 > 0, "count"] = np.nan
    fit = grid.fit(grid.Survey(**given))
    image = SurveyMap(fit, "prediction")._image.data["image"][0]
    assert np.nanmean(image) == pytest.approx(fit.predictions()["prediction"].mean(), rel=0.01)
