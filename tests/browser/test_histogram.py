"""The handles on the histogram of distances, and the table of curves, in a real browser."""

import pytest
from playwright.sync_api import expect

from estimators import transects
from tests.transects import made_up

pytestmark = pytest.mark.journey


def handle(screen, name):
    return screen.page.get_by_role("slider", name=f"{name}, on the chart", exact=True)


def drag(screen, name, to):
    x, y = screen.pixel("distances", to, 0.5)
    box = handle(screen, name).bounding_box()
    screen.drag((box["x"] + box["width"] / 2, y), (x, y))


@pytest.fixture
def shows(screen, tmp_path):
    """Uploads a flat file, and gives the check that the page has the library's result for some settings."""
    made_up.flat_file().to_csv(path := tmp_path / "flat.csv", index=False)
    screen.upload([path])
    screen.sees("groups seen")

    def check(*model, **settings):
        estimate = transects.fit(transects.read(path), *model, **settings).estimate()
        expect(screen.headline).to_have_text(estimate.sentence())
        expect(screen.control("Truncation, typed")).to_have_value(f"{model[0]:g}")
        expect(handle(screen, "Truncation")).to_have_attribute("aria-valuenow", f"{model[0]:g}")
        expect(screen.control("Distance classes")).to_have_value(settings.get("breaks", ""))
        return estimate

    return check


def test_the_total_follows_a_drag_and_a_row_of_the_table(screen, shows):
    drag(screen, "Truncation", 1.2)
    shows(1.2)
    screen.press("Compare curves by AIC")
    shows(1.2, "auto")
    screen.page.get_by_role("button", name="Hazard-rate", exact=True).press("Enter")
    shows(1.2, "hazard-rate")
    expect(screen.control("Two observers")).to_be_hidden()
    expect(screen.control("Mesh points")).to_be_hidden()


def test_classes_by_keyboard_on_a_phone_and_a_move_that_the_fit_refuses(screen, shows):
    screen.page.set_viewport_size({"width": 390, "height": 800})
    screen.control("Truncation, typed").fill("1.2")
    screen.choose("Detection curve", "Hazard rate")
    screen.control("Truncation, typed").press("Enter")
    shows(1.2, "hazard-rate")
    screen.press("Group into classes")
    shows(1.2, "hazard-rate", breaks="0,0.2,0.4,0.6,0.8,1,1.2")
    handle(screen, "Class limit 5").press("Delete")
    handle(screen, "Class limit 1").press("PageUp")
    shows(1.2, "hazard-rate", breaks="0,0.3,0.4,0.6,0.8,1.2")
    drag(screen, "Truncation", 0.7)
    shows(0.7, "hazard-rate", breaks="0,0.3,0.4,0.6,0.7")
    handle(screen, "Truncation").press("Home")
    screen.sees("That was not applied")
    shows(0.7, "hazard-rate", breaks="0,0.3,0.4,0.6,0.7")
    screen.slide("Truncation", 1)
    shows(1, "hazard-rate", breaks="0,0.3,0.4,0.6,1")
