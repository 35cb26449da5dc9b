"""A page of the manual, whose links stay within the visit."""

from pathlib import Path

import param
from panel.custom import JSComponent

from dashboard.assets import asset


class Reader(JSComponent):
    page = param.List(["", "", ""], doc="Its topic, its HTML, and the heading to scroll to.")
    followed = param.Parameter(doc="The link that was last followed, and when.")

    _esm = Path(__file__).with_suffix(".js").read_text("utf-8")
    _stylesheets = [asset("manual.css")]  # noqa: RUF012
