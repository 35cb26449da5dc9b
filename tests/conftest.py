import gc
import json
import os
import sys

# As the command line does. It only counts before NumPy loads.
for library in ("OMP", "OPENBLAS", "MKL"):
    os.environ.setdefault(f"{library}_NUM_THREADS", "1")
# jsonschema would spend two seconds on a grammar of IRIs, a format that notebooks do not use.
sys.modules.setdefault("rfc3987_syntax", None)

import pytest  # noqa: E402
from hypothesis import HealthCheck, settings  # noqa: E402
from xdist.scheduler import LoadFileScheduling  # noqa: E402

from dashboard.cli import main  # noqa: E402
from tests.surveys import DATA, NO_DATA  # noqa: E402

# No test may download a case study: they come from the folder, or from a port where nothing listens.
os.environ.update(WILDTALLY_DATA=str(DATA), WILDTALLY_MIRROR="http://127.0.0.1:9")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# By default Python spends a twentieth of the run looking for cycles among the libraries' objects.
gc.set_threshold(50_000, 10, 10)


def pytest_collection_modifyitems(items):
    """The slow browser tests come first, so that all workers finish together."""
    items.sort(key=lambda item: not item.nodeid.startswith("tests/browser/"))


def pytest_collection_finish():
    gc.collect()
    gc.freeze()


class OneServer(LoadFileScheduling):
    """Gives one worker every test of the shared server, which then starts and warms up only once."""

    def _split_scope(self, nodeid):
        file = super()._split_scope(nodeid)
        return "server" if file.startswith("tests/browser/") and "jupyterlab" not in file else file


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_make_scheduler(config, log):
    # With more workers, the others would finish long before that one.
    if config.getvalue("dist") == "loadfile" and len(config.getvalue("tx")) == 2:
        return OneServer(config, log)
    return None


@pytest.fixture(scope="session")
def data():
    """The folder of real surveys."""
    if not DATA.is_dir():
        pytest.skip(NO_DATA)
    return DATA


class CommandLine:
    def __init__(self, capsys):
        self._capsys = capsys
        self.remarks = ""

    def text(self, *arguments, status=0):
        found = main([str(argument) for argument in arguments])
        output, self.remarks = self._capsys.readouterr()
        assert found == status, self.remarks
        return output

    def json(self, *arguments):
        return json.loads(self.text(*arguments, "--json"))

    def refusal(self, *arguments):
        """The one message of a command that must exit 2 and print no result."""
        assert self.text(*arguments, status=2) == ""
        assert len(self.remarks.splitlines()) == 1
        return self.remarks


@pytest.fixture
def wildtally(capsys):
    return CommandLine(capsys)
