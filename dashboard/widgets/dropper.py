"""The place where files are dropped."""

from typing import Any

import panel as pn

from dashboard.assets import asset
from dashboard.state import hosting
from dashboard.state.uploads import Uploads
from estimators.io import limits

_MOST_FILES = 500


class Dropper(pn.widgets.FileDropper):
    def __init__(self, uploads: Uploads, listed: bool = True) -> None:
        """If the files are not `listed` here, the page lists them, and each drop adds to them."""
        super().__init__(
            multiple=True,
            # Without a limit of its own, a file too large for the server would vanish in silence.
            max_file_size=f"{limits.most_megabytes()}MB",
            chunk_size=2_000_000,
            previews=[],
            sizing_mode="stretch_width",
            margin=0,
            stylesheets=[asset("dropper.css"), *([] if listed else [asset("dropper-zone.css")])],
        )
        self._uploads, self._listed = uploads, listed
        self._refused: set[str] = set()
        self._told: set[str] = set()
        self.param.watch(lambda _: self._pass_on(), "value")
        uploads.on_close(self._forget)

    def _process_event(self, event: Any) -> None:
        """The browser's own check is a courtesy. This one holds whatever the browser sends."""
        name = event.data["name"]
        if event.event_name == "delete_event" or event.data["chunk"] == 1:
            self._refused.discard(name)
            self._told.discard(name)
        if event.event_name == "upload_event" and hosting.caps and name not in self._refused:
            held = [
                *(content for other, content in self._uploads.files.items() if other != name),
                *(c for chunks in self._file_buffer.values() for c in chunks),
            ]
            if (
                sum(map(len, held)) + len(event.data["data"]) > limits.most_bytes()
                or len(held) > _MOST_FILES
            ):
                self._file_buffer.pop(name, None)
                self._refused.add(name)
                self._pass_on()
        if name not in self._refused:
            super()._process_event(event)

    def _pass_on(self) -> None:
        refusals = {
            name: f"{name} was not taken: here all files together may be {limits.most_megabytes()} MB."
            for name in sorted(self._refused - self._told)[:3]
        }
        if self._listed:
            self._uploads.receive(self.value, list(refusals.values()))
        elif self.value or refusals:
            self._told.update(refusals)
            self._uploads.add(self.value, refusals)
            self.value.clear()

    def _forget(self) -> None:
        self.value.clear()
        self._file_buffer.clear()
