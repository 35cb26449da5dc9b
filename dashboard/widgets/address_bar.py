"""The browser's address bar."""

from pathlib import Path

import param
from panel.custom import JSComponent


class AddressBar(JSComponent):
    query = param.String()
    in_charge = param.Boolean(True, doc="False in a notebook, whose address is its own.")
    term = param.Parameter(doc="The glossary term that was last clicked, and when.")

    _bundle = Path(__file__).with_suffix(".js")
