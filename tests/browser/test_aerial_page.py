"""An aerial surveyor's table of strips, in a real browser."""

from playwright.sync_api import expect

from tests.plots.test_strips import TABLE, estimated


def test_a_table_of_strips_waits_for_the_regions_area_and_then_has_no_map(screen, tmp_path):
    TABLE.to_csv(file := tmp_path / "strips.csv", index=False)
    screen.upload([file])
    screen.sees("8 rows")
    screen.control("Region's area").fill("30km2")
    screen.control("Region's area").press("Enter")
    expect(screen.headline).to_have_text(estimated(TABLE).sentence())
    screen.sees("Density in each plot")
    for card in ("Where they are", "Does the total depend on the knots?"):
        expect(screen.page.get_by_text(card)).to_be_hidden()
