"""Installed outside the checkout, the project runs just as well. Run with `-m install`."""

import json
import os
import subprocess
import sys
import venv

import pytest
from playwright.sync_api import expect

from estimators import plots
from tests.browser.harness import Screen, chromium, served
from tests.plots import made_up
from tests.surveys import ROOT

pytestmark = pytest.mark.install


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    """The scripts folder of a new, empty environment."""
    folder = tmp_path_factory.mktemp("environment")
    venv.create(folder, with_pip=True, symlinks=os.name != "nt")
    return folder / ("Scripts" if os.name == "nt" else "bin")


def run(*command, folder):
    return subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE).stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_it_estimates_simulates_and_serves(source, programs, tmp_path):
    pip = programs / "python", "-m", "pip", "--quiet", "--disable-pip-version-check"
    if source == "wheel":
        run(sys.executable, *pip[1:], "wheel", "--no-deps", ROOT, folder=tmp_path)
        project = next(tmp_path.glob("wildtally-*.whl"))
    else:
        project = f"git+{ROOT.as_uri()}"
    run(*pip, "uninstall", "--yes", "wildtally", folder=tmp_path)
    # Unpinned and without the developers' extras: this proves the declared dependencies.
    run(*pip, "install", "--no-compile", "--only-binary", ":all:", project, folder=tmp_path)

    def wildtally(*arguments):
        return json.loads(run(programs / "wildtally", *arguments, "--json", folder=tmp_path))

    layer, region = made_up.on_earth()
    layer.to_file(tmp_path / "photos.gpkg")
    region.to_file(tmp_path / "bay.shp")
    expected = plots.fit(plots.Survey(layer, region)).estimate().total
    result = wildtally("plots", "photos.gpkg", "--region", "bay.shp")
    assert result["total"] == pytest.approx(expected, rel=1e-4)
    if source == "git":
        # pip builds the same wheel from it, and that has been through the rest.
        return
    assert wildtally("simulate", "plots-1", "--replicates", "40")["replicates"] == 40

    command = programs / "wildtally", "serve", "--port", "0", "--no-browser"
    with served(command, tmp_path) as server, chromium() as browser:
        screen = Screen(browser, server.url)
        expect(screen.headline).to_have_text(plots.fit(plots.example()).estimate().sentence())
        screen.until("model('coverage by level').data.ys.length")
        screen.press("Plan")
        screen.sees("What more area buys")
        screen.press("Manual")
        screen.sees("Headline figures")
        assert screen.errors == screen.outside == []
