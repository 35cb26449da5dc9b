"""A workbook for each kind of survey, which shows the sheets and columns that it needs."""

import pandas as pd

from estimators.contract.kind import Kind
from estimators.io.output.export import xlsx_bytes


def template(kind: Kind, variant: str | None = None) -> bytes:
    """`variant` names one of the kind's other templates."""
    example = kind.tables().other_templates[variant] if variant else kind.tables().template
    lines = [
        ("", "The numbers in this workbook are simulated. Replace them with your own."),
        *((f"Sheet {name}", about) for name, about in example.ABOUT.items()),
        *((f"Column {name}", tip) for name, tip in example.TIPS.items()),
    ]
    read_me = pd.DataFrame(lines, columns=[kind.label, "How to fill it in"])
    return xlsx_bytes({"Read me": read_me, **example.sheets()}, example.TIPS)
