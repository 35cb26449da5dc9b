"""Finds a Chromium for the browser tests. Run as a module, it installs one if there is none."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

# The headless shell has no windows of its own to draw, and opens a page with a quarter less work.
_NAMES = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "chrome")


def installed() -> str | None:
    """The browser named by WILDTALLY_CHROMIUM or found on the PATH. None means Playwright's own."""
    return os.environ.get("WILDTALLY_CHROMIUM") or next(
        filter(None, map(shutil.which, _NAMES)), None
    )


def _available() -> bool:
    if installed():
        return True
    with sync_playwright() as playwright:
        return Path(playwright.chromium.executable_path).exists()


def _ways_to_install() -> list[list[list[str]]]:
    ways = [[[sys.executable, "-m", "playwright", "install", "chromium"]]]
    if shutil.which("apt-get") and hasattr(os, "geteuid") and os.geteuid() == 0:
        # The system's package brings the libraries and fonts that a bare server lacks.
        install = ["apt-get", "install", "-y", "-qq", "--no-install-recommends"]
        ways[:0] = [
            [
                ["apt-get", "update", "-qq"],
                [*install, name, "fonts-liberation", "fonts-dejavu-core"],
            ]
            for name in _NAMES[:2]
        ]
    return ways


def main() -> None:
    environment = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
    for commands in _ways_to_install():
        if _available():
            return
        print("Installing Chromium for the browser tests.", file=sys.stderr)
        for command in commands:
            subprocess.call(command, env=environment, stdout=subprocess.DEVNULL)
    if not _available():
        sys.exit("Chromium could not be installed. Install it, and name it in WILDTALLY_CHROMIUM.")


if __name__ == "__main__":
    main()
