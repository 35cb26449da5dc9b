import json
import os

# As the command line does. It only counts before NumPy loads.
for library in ("OMP", "OPENBLAS", "MKL"):
    os.environ.setdefault(f"{library}_NUM_THREADS", "1")

import pytest  # noqa: E402
from hypothesis import HealthCheck, settings  # noqa: E402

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
