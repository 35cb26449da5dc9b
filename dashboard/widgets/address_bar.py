"""The browser's address bar and history."""

from pathlib import Path

import param
from panel.custom import JSComponent


class AddressBar(JSComponent):
    query = param.String()
    screen = param.Dict({}, doc="A change of it is a step in the history.")
    wanted = param.Parameter(doc="The screen that Back or Forward last asked for, and when.")
    answered = param.Parameter(doc="The time of the last `wanted` that the page has followed.")
    guarded = param.Boolean(False, doc="Whether to ask before the page is left or reloaded.")
    in_charge = param.Boolean(True, doc="False in a notebook, whose address is its own.")
    term = param.Parameter(doc="The glossary term that was last clicked, and when.")

    _bundle = Path(__file__).with_suffix(".js")
