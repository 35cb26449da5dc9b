"""A place to drop files, for a page that lists them itself."""

from pathlib import Path

from panel.custom import Child, JSComponent

from dashboard.state.uploads import Uploads
from dashboard.widgets.dropper import Dropper


class DropZone(JSComponent):
    dropper = Child()

    _bundle = Path(__file__).with_suffix(".js")

    def __init__(self, uploads: Uploads) -> None:
        dropper = Dropper(uploads, listed=False)
        super().__init__(dropper=dropper, sizing_mode="stretch_width", margin=0)
