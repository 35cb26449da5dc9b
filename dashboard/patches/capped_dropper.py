"""A drop zone that the server can stop in the middle of a file.

Panel's FileDropper checks sizes only in the browser, and has no public hook before a file is whole.
"""

from typing import Any

import panel as pn


class CappedDropper(pn.widgets.FileDropper):
    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self._stopped: set[str] = set()

    def has_room(self, name: str, under_way: list[int]) -> bool:
        """`under_way` has the size of each chunk of the files that are not yet whole."""
        return True

    def on_stopped(self, name: str) -> None: ...

    def forget(self) -> None:
        self.value.clear()
        self._file_buffer.clear()

    def _process_event(self, event: Any) -> None:
        name = event.data["name"]
        if event.event_name == "delete_event" or event.data["chunk"] == 1:
            self._stopped.discard(name)
        if event.event_name == "upload_event" and name not in self._stopped:
            chunks = [chunk for each in self._file_buffer.values() for chunk in each]
            if not self.has_room(name, [*map(len, chunks), len(event.data["data"])]):
                self._file_buffer.pop(name, None)
                self._stopped.add(name)
                self.on_stopped(name)
        if name not in self._stopped:
            super()._process_event(event)

    @property
    def stopped(self) -> list[str]:
        return sorted(self._stopped)
