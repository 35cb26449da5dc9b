"""`--effort length*repeats`: lines that were searched several times, or only in part."""

from dataclasses import dataclass, replace

import numpy as np

from estimators.core.choices import Choice, choice
from estimators.core.results import Input
from estimators.io.table import Table


@dataclass(frozen=True, eq=False)
class Multiplied:
    table: Table
    """With the product in the first column, and without the second."""
    column: str
    factor: str

    def accounted(self, account: Input) -> Input:
        return replace(account, columns={**account.columns, "effort": (self.column, self.factor)})


def multiplied(table: Table, effort: str | None) -> Multiplied | None:
    """None unless the effort is a product."""
    if effort is None or effort in table.columns or "*" not in effort:
        return None
    column, factor = (table.column(name.strip(), "--effort") for name in effort.split("*", 1))
    lengths, times = table.numbers(column), table.numbers(factor)
    if (bad := (lengths > 0) & ~(times > 0)).any() or column == factor:
        where = f", and is not in {table.rows(bad)}" if bad.any() else ""
        raise table.error(f"what multiplies the effort must be another column above zero{where}.")
    unit = table.unit_of(column)
    product = replace(
        table,
        frame=table.frame.assign(**{column: lengths * times}).drop(columns=factor),
        units={**table.units, column: unit} if unit else table.units,
    )
    note = f"{table.name}: the effort is {column!r} times {factor!r}."
    return Multiplied(product.noting(note), column, factor)


def multiplying(table: Table, effort: str | None, factor: str) -> list[Choice]:
    """Not by a percentage, or by a column with gaps."""
    values = table.parsed(factor)[0]
    if not (effort and np.all((values > 0) & (values <= 20))) or table.unit_of(factor):
        return []
    return [choice(f"Multiply {effort} by {factor}", effort=f"{effort}*{factor}")]
