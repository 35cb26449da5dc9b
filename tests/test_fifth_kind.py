"""A new kind of survey is one folder and one entry in the register. A copy of the grid stands in for it."""

import json
import os
import re
import shutil
import subprocess
import sys

import pytest

from estimators import grid
from estimators.grid.reading.template import sheets
from tests.surveys import ROOT

USE = """
import json
from dashboard.app import App
from dashboard.cli import main

main(["aerial", "sites.csv", "--json", "--out", "results"])
main(["run", "results/analysis.toml"])
main(["simulate", "aerial-a", "--replicates", "2", "--workers", "1"])
app = App({"kind": "aerial"})
analysis = app.workspace.analysis
analysis.job.wait()
found = {"kind": analysis.estimate.survey}
app.workspace.choice.source = "case"
json.dump(found | {"case": analysis.survey_problem}, open("page.json", "w"))
app.close()
"""


@pytest.mark.journey
def test_a_copied_folder_gets_a_command_a_report_a_saved_analysis_and_a_page(tmp_path):
    for package in ("estimators", "dashboard"):
        shutil.copytree(ROOT / package, tmp_path / package)
    folder = shutil.copytree(ROOT / "estimators/grid", tmp_path / "estimators/aerial")
    for path in [*folder.rglob("*.py"), *folder.rglob("*.pyi")]:
        names = r'(?<=estimators\.)grid|(?<=")grid(?=["-])|grid(?= as package)'
        path.write_text(re.sub(names, "aerial", path.read_text("utf-8")), "utf-8")
    register = tmp_path / "estimators/kinds.py"
    added = register.read_text("utf-8").replace("VISITS)", "VISITS, AERIAL)")
    register.write_text(f"from estimators.aerial.kind import KIND as AERIAL\n{added}", "utf-8")
    sheets()["sites"].to_csv(tmp_path / "sites.csv", index=False)

    environment = {**os.environ, "PYTHONPATH": str(tmp_path), "WILDTALLY_SIMULATE": "asked"}
    done = subprocess.run(
        [sys.executable, "-c", USE], cwd=tmp_path, env=environment, capture_output=True, text=True
    )

    assert done.returncode == 0, done.stderr
    printed = json.JSONDecoder().raw_decode(done.stdout)[0]
    assert printed["survey"] == "aerial"
    assert printed["total"] == pytest.approx(
        grid.fit(grid.read(tmp_path / "sites.csv")).estimate().total
    )
    assert (tmp_path / "results/report.html").is_file()
    assert "RMSPE" in done.stdout.upper()
    page = json.loads((tmp_path / "page.json").read_text())
    assert (page["kind"], page["case"]) == ("aerial", "This kind of survey has no case study.")
