"""From an upload to a report, and from one survey to many, in a real browser."""

import re

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from estimators import analysis, plots
from estimators.grid.reading.template import sheets
from tests import workbooks
from tests.analysis import made_up
from tests.analysis.test_outputs import HOSTILE


def test_a_template_opens_and_its_slips_show_by_row(screen, tmp_path):
    screen.press("My files")
    book = screen.download(tmp_path, "Download a template")
    photos = pd.read_excel(book, "plots", engine="openpyxl").astype({"count": object})
    photos.loc[[10, 60], "count"] = "l2", "4?"
    photos.to_csv(tmp_path / "mine.csv", index=False)
    screen.drop([book, tmp_path / "mine.csv"])
    expect(screen.headline).to_have_text(plots.fit(plots.read(book, book)).estimate().sentence())
    screen.sees("80 rows read, all used")
    screen.press("Show columns")
    used = screen.page.locator(".columns-read").first.locator(".used th")
    expect(used).to_have_text(["lon", "lat", "area_ha", "count"])
    screen.choose("Use of mine.csv", "Plots")
    expect(screen.page.locator(".preview td.faulty")).to_have_text(["l2", "4?"])
    expect(screen.page.locator(".preview tbody th").first).to_have_text("12")
    expect(screen.page.locator(".sketch img")).to_be_visible()
    expect(screen.headline).to_have_count(0)


@pytest.mark.journey
def test_a_workbook_goes_from_drop_to_report_with_a_drawn_region(screen, tmp_path):
    (book := tmp_path / "seals.xlsx").write_bytes(workbooks.workbook())
    (region := tmp_path / "region.csv").write_bytes(workbooks.REGION_FILE)
    screen.upload([book])
    expect(screen.control("Unit of Footprint (ha) in seals.xlsx:Photos")).to_have_value("ha")
    screen.page.get_by_role("button", name="Count Adults + Pups").press("Enter")
    expect(screen.control("Use of Pups in seals.xlsx:Photos")).to_have_value("count")

    screen.press("Draw the region")
    screen.until("viewOf('region map')?.has_finished()")
    for number, corner in enumerate([(1.5, 1.5), (14.5, 11.5), (14.5, 1.5), (1.5, 11.5)], 1):
        screen.page.mouse.click(*screen.pixel("region map", *corner))
        screen.until(f"model('region draft').data.x.length == {number}")
        screen.page.wait_for_timeout(350)  # Or else two clicks make a double one.
    screen.sees("This outline crosses itself")
    screen.press("Undo corner")
    screen.sees(re.compile(r"3 corners enclose 6[456](\.\d)? km²"))
    screen.press("Finish")
    screen.sees(re.compile(r"Its area is 6[456](\.\d)? km²"))
    drawn = workbooks.clean_estimate(screen.download(tmp_path, "Download the region"))
    expect(screen.headline).to_have_text(drawn.sentence())
    expect(screen.headline).to_be_in_viewport()

    screen.control("What is counted").fill("harbour seals")
    screen.press("Report details")
    screen.control("Place").fill("Icy <Bay>")
    report = screen.download(tmp_path, "Download the report").read_text("utf-8")
    assert all(words in report for words in ("Icy &lt;Bay&gt;", "drawn by hand", "harbour seals"))

    screen.drop([region])
    screen.press("Use region.csv")
    expected = workbooks.clean_estimate().sentence().replace("animals", "harbour seals")
    expect(screen.headline).to_have_text(expected)
    screen.press("Remove seals.xlsx")
    screen.sees("No file is taken as the plots yet")
    expect(screen.headline).to_have_count(0)


def test_drawn_units_pins_and_a_saved_analysis(screen, tmp_path):
    screen.press("Pin")
    screen.slide("Fine knots", 6)
    fit = plots.fit(plots.example(), fine=6)
    expect(screen.headline).to_have_text(fit.estimate().sentence())
    screen.press("Pin")
    screen.press("Draw a unit")
    screen.sees("Click the unit's corners")
    for number, corner in enumerate([(1, 6), (7, 5), (6, 10)], 1):
        screen.page.mouse.click(*screen.pixel("map", *corner))
        screen.until(f"model('unit draft').data.x.length == {number}")
        screen.page.wait_for_timeout(350)  # Or else two clicks make a double one.
    screen.press("Finish")
    screen.until("model('unit labels').data.text.length == 1")
    units = gpd.read_file(
        screen.download(tmp_path, "Export", "Layers (GeoPackage)"), layer="subareas"
    )
    corners = units.get_coordinates().to_numpy()[:3] - fit.survey.region.total_bounds[:2]
    np.testing.assert_allclose(corners, [(1000, 6000), (7000, 5000), (6000, 10_000)], atol=80)
    total = fit.estimate_in(units)["total"].item()
    assert screen.column("unit labels", "text") == [f"Unit 1: {total:,.0f}"]
    assert analysis.run(screen.download(tmp_path, "Export", "Save analysis")).parts[0][
        "total"
    ] == pytest.approx(total)

    screen.press("Export")
    screen.press("Copy as Python")
    expect(field := screen.page.locator("dialog textarea")).to_have_value(re.compile("fine=6"))
    exec(field.input_value(), names := {})
    assert names["estimate"].total == fit.estimate().total
    screen.press("Close")
    screen.press("Compare")
    expect(screen.page.locator(".pins tbody th:visible")).to_have_text(
        ["Now. Fine knots: 6", "1. Fine knots: automatic", "2. Fine knots: 6"]
    )
    expect(screen.headline).to_have_text(re.compile("Falling about"))


def test_one_file_of_many_years_gives_a_trend(screen, tmp_path):
    table = made_up.yearly()
    table.loc[170, "count"] = -1
    table.to_csv(tmp_path / "all.csv", index=False)
    made_up.CORNERS.to_csv(tmp_path / "region.csv", index=False)
    screen.upload(tmp_path.iterdir())
    screen.sees("the count -1")
    screen.choose("Survey column", "year")
    screen.choose("Survey shown", "2020")
    files = {"plots": tmp_path / "all.csv", "region": tmp_path / "region.csv"}
    programme = analysis.run({"kind": "plots", "by": "year", "files": files}, workers=1)
    expect(screen.headline).to_have_text(programme.estimates["2020"].sentence())
    screen.press("Compare")
    expect(screen.headline).to_have_text(programme.trend.sentence())
    screen.sees("Survey 2021 has no estimate")
    screen.choose("From", "2022")
    screen.sees(programme.change(2022, 2023).sentence())
    assert len(screen.column("totals points", "x")) == 4
    assert programme.trend._phrases()[0] in screen.download(tmp_path, "Report").read_text("utf-8")
    saved = screen.download(tmp_path, "Export", "Save analysis with its data")
    assert analysis.run(saved, workers=1).trend == programme.trend


def test_users_text_stays_text_on_the_page(screen, tmp_path):
    sites = sheets()["sites"].assign(
        **{HOSTILE[0]: np.repeat(["<img src=x onerror=alert(1)>", *HOSTILE[1:]], 20)}
    )
    sites.rename(columns={"count": "@{x}"}).drop(columns="stratum").to_csv(
        tmp_path / "a.csv", index=False
    )
    screen.page.on("dialog", lambda dialog: screen.errors.append(dialog.message))
    screen.choose("Kind of survey", "Grid of sites")
    screen.upload([tmp_path / "a.csv"])
    screen.choose("Strata column", HOSTILE[0])
    screen.choose("Add to count column", "@{x}")
    screen.choose("Column of units", HOSTILE[0])
    expect(screen.page.get_by_role("rowheader", name="<img src=x onerror=alert(1)>")).to_have_count(
        2
    )
    screen.press("Strata")
    screen.sees("=1+1")
    assert screen.page.locator("img[src=x]").count() == 0
