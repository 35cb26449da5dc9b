"""The examples of points and cameras on the Estimate page, in a real browser."""

import pytest
from playwright.sync_api import expect

from estimators import transects
from estimators.transects.studies.options import OTHER_EXAMPLES


@pytest.mark.journey
def test_each_example_has_its_own_sliders_model_and_total(screen):
    screen.choose("Kind of survey", "Distance sampling")
    for survey, label, slider, design in (
        ("points", "Points", "Visits to each point", {"visit_count": 2}),
        ("cameras", "Cameras", "Days in the field", {"days": 10}),
    ):
        screen.choose("Example", label)
        screen.slide(slider, *design.values())
        expect(screen.page.get_by_text("Line spacing (km)")).to_be_hidden()
        example = OTHER_EXAMPLES[survey]
        fit = transects.fit(transects.example(survey=survey, **design), **example.model)
        expect(screen.headline).to_have_text(fit.estimate(**example.interval).sentence())
    screen.simulate_until(2)
