"""Files of distance sampling, from the drop to the total."""

import pytest
from playwright.sync_api import expect

from estimators import transects
from tests.transects.test_distance_input import FOUR
from tests.transects.test_point_input import FLAT


@pytest.mark.journey
def test_cue_counts_are_settled_click_by_click(screen, tmp_path):
    table = FLAT.assign(**{"Area_ha": 5000, "Cue.rate": 2, "Sample.Fraction": 0.5})
    table.to_csv(path := tmp_path / "cues.csv", index=False)
    screen.upload([path])
    for label in (
        "These are points or cameras",
        "Apply Sample.Fraction: 0.5",
        "Divide by cue_rate=2",
    ):
        screen.page.get_by_role("button", name=label, exact=True).press("Enter")
        expect(screen.page.get_by_role("button", name=label, exact=True)).to_have_count(0)
    survey = transects.read(path, sampler="point", sample_fraction=0.5)
    right = transects.fit(survey).estimate(corrections="cue_rate=2")
    expect(screen.headline).to_have_text(right.sentence())
    expect(screen.page.locator(".doubt.warning")).to_have_count(0)


@pytest.mark.journey
def test_four_tables_are_dropped_together(screen, tmp_path):
    for name, table in zip("cadb", FOUR.values(), strict=True):
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    screen.upload(sorted(tmp_path.glob("*.csv")))
    right = transects.fit(transects.read(**FOUR)).estimate()
    expect(screen.headline).to_have_text(right.sentence())
