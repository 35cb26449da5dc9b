"""A workbook for each kind of survey, which shows the sheets and columns that it needs."""

import pandas as pd

from estimators.io.export import xlsx_bytes
from estimators.kinds import Kind


def template(kind: Kind) -> bytes:
    own = kind.module("template")
    lines = [
        ("", "The numbers in this workbook are simulated. Replace them with your own."),
        *((f"Sheet {name}", about) for name, about in own.ABOUT.items()),
        *((f"Column {name}", tip) for name, tip in own.TIPS.items()),
    ]
    read_me = pd.DataFrame(lines, columns=[kind.label, "How to fill it in"])
    return xlsx_bytes({"Read me": read_me, **own.sheets()}, own.TIPS)
