import os

import pytest

from tests.browser.harness import Screen, chromium, served


@pytest.fixture(scope="package")
def server():
    # The tests of hosting and of the installation see it start by itself.
    with served(env={**os.environ, "WILDTALLY_SIMULATE": "asked"}) as running:
        yield running
        log = running.log.read_text("utf-8")
        assert "Traceback" not in log, log
        assert "failed with" not in log, log


@pytest.fixture(scope="package")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def screen(browser, server):
    """A fresh visit. It must end without a script error or a request to another host."""
    screen = Screen(browser, server.url)
    yield screen
    screen.page.close()
    assert screen.errors == []
    assert screen.outside == []
