"""`--effort length*repeats`: lines that were searched several times, or only in part; and `seconds/2`."""

import re
from dataclasses import dataclass, replace

import numpy as np

from estimators.core.choices import Choice, choice
from estimators.core.results import Input
from estimators.io.table import Table

_PRODUCT = re.compile(r"(.+?)(?:\*(?!\s*[\d.]+\s*$)(.+?))?(?:([*/])\s*(\d+\.?\d*|\.\d+)\s*)?")


@dataclass(frozen=True, eq=False)
class Multiplied:
    table: Table
    """With the product in the first column, and without any second."""
    columns: tuple[str, ...]

    def accounted(self, account: Input) -> Input:
        return replace(account, columns={**account.columns, "effort": self.columns})


def multiplied(table: Table, effort: str | None) -> Multiplied | None:
    """None unless the effort is a product of two columns, or is scaled by a number."""
    written = _PRODUCT.fullmatch(effort) if effort and effort not in table.columns else None
    if not written or not (written[2] or written[3]):
        return None
    column, *factors = (table.column(n.strip(), "--effort") for n in written.group(1, 2) if n)
    lengths, words = table.numbers(column), repr(column)
    for factor in factors:
        times = table.numbers(factor)
        if (bad := (lengths > 0) & ~(times > 0)).any() or column == factor:
            where = f", and is not in {table.rows(bad)}" if bad.any() else ""
            raise table.error(
                f"what multiplies the effort must be another column above zero{where}."
            )
        lengths, words = lengths * times, f"{words} times {factor!r}"
    if written[3]:
        if not (scale := float(written[4])):
            raise table.error("`--effort` cannot be multiplied or divided by 0.")
        lengths = lengths * scale if written[3] == "*" else lengths / scale
        words += f" {'times' if written[3] == '*' else 'over'} {scale:g}"
    unit = table.unit_of(column)
    product = replace(
        table,
        frame=table.frame.assign(**{column: lengths}).drop(columns=factors),
        units={**table.units, column: unit} if unit else table.units,
    )
    return Multiplied(product.noting(f"{table.name}: the effort is {words}."), (column, *factors))


def multiplying(table: Table, effort: str | None, factor: str) -> list[Choice]:
    """Not by a percentage, or by a column with gaps."""
    values = table.parsed(factor)[0]
    if not (effort and np.all((values > 0) & (values <= 20))) or table.unit_of(factor):
        return []
    return [choice(f"Multiply {effort} by {factor}", effort=f"{effort}*{factor}")]
