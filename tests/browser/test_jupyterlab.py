"""The views and the whole dashboard inside a real JupyterLab, on GeoDataFrames."""

import os
import re
import subprocess
import sys
import time

import nbformat
import numpy as np
import pytest
from playwright.sync_api import expect

from estimators import plots
from tests.browser.harness import PATIENCE_SECONDS, Screen
from tests.plots import made_up
from tests.surveys import ROOT

CELLS = [
    """import panel as pn
from dashboard import charts
from dashboard.notebook import Dashboard
from dashboard.views.coverage import Coverage
from dashboard.views.residuals import Residuals
from dashboard.views.survey_map import SurveyMap
from estimators import plots, simulation
from tests.plots.made_up import on_earth
pn.extension("filedropper", inline=True)""",
    # The refit ends before the browser can connect to the output, since the cell is still running.
    """photos, bay = on_earth()
app = Dashboard("plots", plots=photos, region=bay, coarse=4)
display(app)
app.workspace.analysis.model.coarse = 3
app.fit;""",
    "print(f'In Python: {app.fit.estimate().sentence()} on {len(app.fit.residuals())} plots')",
    """study = simulation.run(plots.scenario_like(app.fit), 20, workers=1)
pn.Column(SurveyMap(app.fit), Coverage(study))""",
    "Residuals(app.fit)",
    "charts.survey_map(app.fit) + charts.residuals(app.fit)",
]


@pytest.fixture
def lab(tmp_path):
    cells = [nbformat.v4.new_code_cell(source) for source in CELLS]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), tmp_path / "a.ipynb")
    folders = {
        f"JUPYTER_{name}_DIR": str(tmp_path / name) for name in ("CONFIG", "DATA", "RUNTIME")
    }
    env = {
        **os.environ,
        **folders,
        "PYTHONPATH": str(ROOT),
        "WILDTALLY_SIMULATE": "asked",
        "IPYTHONDIR": str(tmp_path / "ipython"),
    }
    command = [
        *(
            sys.executable,
            "-m",
            "jupyterlab",
            "--no-browser",
            "--allow-root",
            "--ip=127.0.0.1",
            "--port=0",
        ),
        *(
            "--IdentityProvider.token=test",
            "--LabApp.news_url=None",
            "--LabApp.extension_manager=readonly",
        ),
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    with (log := tmp_path / "log").open("wb") as output:
        process = subprocess.Popen(command, cwd=tmp_path, env=env, stdout=output, stderr=output)
    try:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (found := re.search(r"http://127.0.0.1:[1-9]\d*", log.read_text())):
            assert process.poll() is None, log.read_text()
            assert time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        yield f"{found[0]}/doc/tree/a.ipynb?token=test"
    finally:
        process.terminate()
        process.wait(PATIENCE_SECONDS)


@pytest.mark.journey
def test_the_dashboard_and_the_views_work_in_jupyterlab(browser, lab, tmp_path):
    screen = Screen(browser, lab, 1500, 3600, wait=False)

    def run(cell):
        screen.page.locator(".jp-InputArea-editor").nth(cell).click()
        screen.page.keyboard.press("Control+Enter")

    screen.sees(re.compile("Python 3.*Idle"))
    run(0)
    expect(screen.page.locator(".jp-InputPrompt").first).to_have_text("[1]:")
    run(1)
    survey = plots.Survey(*made_up.on_earth())
    expect(screen.headline).to_have_text(plots.fit(survey, 3).estimate().sentence())
    screen.slide("Fine knots", 5)
    sentence = plots.fit(survey, 3, 5).estimate().sentence()
    expect(screen.headline).to_have_text(sentence)
    screen.until("model('map points')?.data.x.length == 8")
    screen.simulate_until(2)
    screen.press("Uncertainty")
    screen.sees("Standard error, animals per km²")
    run(2)
    screen.sees(f"In Python: {sentence} on 256 plots")
    assert sentence.split(";")[0] in screen.download(tmp_path, "Report").read_text("utf-8")
    for page, words in {
        "Summary": "This survey",
        "Plan": "What more area buys",
        "Learn": "The simple average is",
    }.items():
        screen.press(page)
        screen.sees(words)
    screen.until("model('balance points')?.data.x.length == 60")

    run(3)
    run(4)
    run(5)
    for cell, figures in ((3, 3), (4, 1), (5, 2)):
        output = screen.page.locator(".jp-OutputArea").nth(cell)
        expect(output.locator(".bk-Figure")).to_have_count(figures)
    screen.until("viewOf('map').has_finished() && model('residuals').data.fitted.length == 256")
    screen.until("viewOf('counts').has_finished()")
    place = int(np.argmax(screen.column("residuals", "count")))
    at = (screen.column("residuals", name)[place] for name in ("fitted", "count"))
    screen.page.mouse.click(*screen.pixel("counts", *at))
    selections = """Bokeh.documents.flatMap((d) => [...d.all_models])
        .filter((m) => m.type == "Selection" && m.tags.length).map((m) => String(m.indices))"""
    screen.until(f"{selections}.join() == '{place},{place},{place},{place}'")
    assert (
        screen.page.locator('[data-mime-type="application/vnd.jupyter.stderr"]').all_inner_texts()
        == []
    )
    assert screen.outside == screen.errors == []
    screen.page.close()
