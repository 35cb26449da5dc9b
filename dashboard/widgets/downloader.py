"""What leaves the page: files to save, and text to copy."""

import base64
import re
from collections.abc import Callable
from pathlib import Path

from panel.custom import JSComponent

from dashboard import assets
from dashboard.state.jobs import Job, queued
from dashboard.widgets.control import Control


class Downloader(JSComponent):
    """Panel's own download button makes its file on the page's thread, which stops every visitor."""

    _bundle = Path(__file__).with_suffix(".js")
    _stylesheets = [assets.asset("control.css")]  # noqa: RUF012

    def __init__(self) -> None:
        super().__init__(width=0, height=0, margin=0)

    def download(self, name: str, make: Callable[[], bytes], pressed: Control) -> None:
        """The control that was `pressed` shows that work is under way."""

        def send(content: str) -> None:
            self._send_msg({"name": name, "content": content})

        def finish(problem: str) -> None:
            pressed.busy = False
            if problem:
                self.show(f"{name} could not be made", problem)

        if pressed.busy:
            return
        pressed.busy = True
        Job().start(queued("upload", lambda: base64.b64encode(make()).decode()), send, finish)

    def show(self, title: str, words: str, to_copy: str = "") -> None:
        words = re.sub(r" The columns are .*", "", words)
        words = re.sub(r"`--([a-z-]+)`", r"the \1 setting", words)
        self._send_msg({"title": title, "words": words, "text": to_copy})

    def share(self, words: str, query: str) -> None:
        """Only the browser knows the address at which it sees the page."""
        self._send_msg({"title": "Share this screen", "words": words, "query": query})
