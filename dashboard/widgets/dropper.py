"""The place where files are dropped."""

from dashboard.assets import asset
from dashboard.patches.capped_dropper import CappedDropper
from dashboard.state import hosting
from dashboard.state.uploads import Uploads
from estimators.io import limits

_MOST_FILES = 500


class Dropper(CappedDropper):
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
        self.param.watch(lambda _: self._pass_on(), "value")
        uploads.on_close(self.forget)

    def has_room(self, name: str, under_way: list[int]) -> bool:
        """The browser's own check is a courtesy. This one holds whatever the browser sends."""
        uploads = self._uploads
        held = [len(content) for other, content in uploads.files.items() if other != name]
        sizes = [*held, *under_way]
        return not hosting.caps or (sum(sizes) <= limits.most_bytes() and len(sizes) <= _MOST_FILES)

    def on_stopped(self, name: str) -> None:
        if self._listed:
            self._pass_on()
        elif len(self._uploads.refused) < _MOST_FILES:
            self._uploads.add({}, {name: _refusal(name)})

    def _pass_on(self) -> None:
        if self._listed:
            self._uploads.receive(self.value, [*map(_refusal, self.stopped[:3])])
        elif self.value:
            self._uploads.add(self.value)
            self.value.clear()


def _refusal(name: str) -> str:
    return f"{name} was not taken: here all files together may be {limits.most_megabytes()} MB."
