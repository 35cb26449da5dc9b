"""`--sample-fraction`: the share of each strip or circle that was watched."""

import re
from dataclasses import dataclass

import numpy as np

from estimators.core.arrays import FloatArray
from estimators.core.choices import choice
from estimators.core.errors import InputError
from estimators.core.formatting import number
from estimators.io.names import words
from estimators.transects.reading.labels import Rows
from estimators.transects.reading.lines import per_line
from estimators.transects.reading.remarks import Remarks

_NUMBER = r"\s*(\d+[.,]?\d*(?:e-?\d+)?|\.\d+)\s*"
_WRITTEN = re.compile(rf"{_NUMBER}(?:(%|°|deg(?:rees)?)\s*|/{_NUMBER})?", re.IGNORECASE)
_EXAMPLES = "such as 0.5 for one side of a line, 42/360 for a camera, or 50%"


@dataclass(frozen=True, eq=False)
class Fraction:
    share: FloatArray | float = 1.0
    column: str | None = None


def sample_fraction(given: str | float | None, rows: Rows, remarks: Remarks) -> Fraction:
    if given is None:
        return Fraction()
    text = str(given).strip()
    if (written := _WRITTEN.fullmatch(text)) and text not in rows.table.columns:
        value = float(written[1].replace(",", "."))
        whole = 100 if written[2] == "%" else 360 if written[2] else _divisor(written[3])
        if not 0 < (share := value / whole) <= 1:
            raise _not_a_share(text)
        remarks.note(f"The sample fraction is {number(share, 4)}: only that share was watched.")
        return Fraction(share)
    if re.match(r"[-+]?[\d.]", text) and not rows.table.matching([text.partition("/")[0]]):
        raise _not_a_share(text)
    return _from_a_column(text, rows, remarks)


def _from_a_column(text: str, rows: Rows, remarks: Remarks) -> Fraction:
    table = rows.table
    divided = None if text in table.columns else re.fullmatch(f"(.+)/{_NUMBER}", text)
    column = table.column(divided[1].strip() if divided else text, "--sample-fraction")
    remedy = "Give every line or point the share that was watched."
    values = per_line(table, column, rows.line, "sample fraction", remedy)
    in_percent = table.unit_of(column) == "%" or "%" in column
    in_percent = in_percent or bool({"pct", "percent"} & set(words(column)))
    shares = values / (_divisor(divided[2]) if divided else 100 if in_percent else 1)
    if (bad := ~(shares <= 1)).any():
        wholes = {"degrees of view": 360, "percentages": 100, "numbers of sides": 2}
        raise table.error(
            f"the sample fraction in {column!r} is above 1 in {table.rows(bad[rows.line])}. "
            f"For degrees of view, set `--sample-fraction` to {column}/360.",
            [
                choice(f"These are {what}", sample_fraction=f"{column}/{whole}")
                for what, whole in wholes.items()
                if values.max() <= whole
            ],
        )
    span = " to ".join(dict.fromkeys(number(end, 4) for end in (shares.min(), shares.max())))
    remarks.note(f"{table.name}: the sample fraction is taken from {column!r}, and is {span}.")
    return Fraction(shares, column)


def _divisor(text: str | None) -> float:
    return float(text.replace(",", ".")) or np.nan if text else 1.0


def _not_a_share(text: str) -> InputError:
    return InputError(
        f"`--sample-fraction` must be a share above 0 and at most 1, {_EXAMPLES}; or a column. "
        f"It cannot be {text[:40]}."
    )
