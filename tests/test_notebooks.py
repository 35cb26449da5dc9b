import os

import nbformat
import pytest
from jupyter_client import AsyncKernelManager
from jupyter_core.utils import run_sync
from nbclient import NotebookClient

from tests.surveys import ROOT

FORGET = "%reset -f"


@pytest.fixture(scope="module")
def kernel(tmp_path_factory):
    """One for all the notebooks, since loading the libraries takes longer than running any."""
    manager = AsyncKernelManager()
    # Or else a dashboard would simulate on through the later notebooks. JupyterLab's test sees it start.
    env = {**os.environ, "WILDTALLY_SIMULATE": "asked", "LOKY_MAX_CPU_COUNT": "1"}
    run_sync(manager.start_kernel)(
        cwd=tmp_path_factory.mktemp("kernel"),
        env=env,
        extra_arguments=["--HistoryManager.hist_file=:memory:"],
    )
    yield manager
    run_sync(manager.shutdown_kernel)(now=True)


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
@pytest.mark.journey
def test_a_notebook_runs_and_every_cell_shows_something(path, kernel):
    notebook = nbformat.read(path, as_version=4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    # No notebook may lean on an earlier one, for its names or for loading Panel.
    notebook.cells.insert(0, nbformat.v4.new_code_cell(FORGET))
    assert ".extension(" in cells[0].source
    client = NotebookClient(notebook, kernel, timeout=300)
    try:
        client.execute()
    finally:
        client.kc.stop_channels()
    for cell in cells:
        assert cell.outputs, cell.source
        assert not [output for output in cell.outputs if output.get("name") == "stderr"]
