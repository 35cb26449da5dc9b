"""Which of a sheet's first rows name its columns, and give their units."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from estimators.core.errors import InputError
from estimators.io import numbers
from estimators.spatial import units

Lines = dict[int, list[str]]
"""Rows of cells, under the numbers that a spreadsheet shows for them."""

_MOST_TITLE_ROWS = 20
_NUMBER = re.compile(r"[-+]?[\d.,]+")
_OTHER_UNITS = re.compile(
    r"deg(rees?)?|dec(imal)?\.? ?deg(rees?)?|dd|°[a-z]?|wgs ?84|n|no\.?|#|min(utes?)?|s|h|hours?|"
    r"ind(ividuals)?\.?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Header:
    names: list[str]
    units: list[str]
    """Empty where none is given."""
    rows: tuple[int, ...]
    """The first names the columns, or their groups."""


def find_header(lines: Lines, width: int, name: str) -> Header:
    """`lines` are the first rows that hold anything, and `width` is how many cells most fill."""
    numbered, numeric = list(lines), _numeric_columns([*lines.values()], width)
    place = _best_names(lines, _first_wide_row(lines, width), numeric)
    row, cells = numbered[place], lines[numbered[place]]
    body = [lines[number] for number in numbered[place + 1 :]]
    if _is_data(cells, body[:1]):
        raise InputError(
            f"{name}: row {row} holds numbers where the column names should be. Add a header row."
        )
    if len(body) > 2 and _continues_header(cells, body[0], body[1:], numeric):
        # Under groups, a row that names nearly every column has the better names.
        unnamed_below = any(
            above and not under for above, under in zip(cells[1:], body[0][1:], strict=True)
        )
        lower_first = not (all(cells) or unnamed_below or any(map(_is_unit, body[0])))
        return _joined(cells, body[0], (row, numbered[place + 1]), lower_first)
    unnamed = any(any(under) and not above for above, *under in zip(cells, *body, strict=True))
    twice = len(set(filter(None, cells))) < filled(cells)
    if (twice or (unnamed and cells[0])) and filled(lines.get(row - 1, [])) > 1:
        return _joined(lines[row - 1], cells, (row - 1, row), lower_first=True)
    return Header(cells, [""] * len(cells), (row,))


def filled(cells: Sequence[str]) -> int:
    return sum(map(bool, cells))


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def _is_word(cell: str) -> bool:
    return not is_number(cell) and cell.lower() not in numbers.MISSING


def _is_unit(cell: str) -> bool:
    bracketed = cell[:1] + cell[-1:] in ("()", "[]")
    return bracketed or bool(units.named(cell) or _OTHER_UNITS.fullmatch(cell))


def _numeric_columns(rows: list[list[str]], width: int) -> list[int]:
    """The places of those that hold mostly numbers, in the later of the wide rows."""
    wide = [cells for cells in rows if filled(cells) > width / 2]
    columns = enumerate(zip(*wide[len(wide) // 2 :], strict=True))
    return [
        place
        for place, column in columns
        if sum(map(is_number, column)) > sum(map(_is_word, column))
    ]


def _first_wide_row(lines: Lines, width: int) -> int:
    """The place of the first row that is about as wide as the table, and is no label with its value."""
    numbered = list(lines)
    wide = (p for p, n in enumerate(numbered) if filled(lines[n]) > max(width / 2, width > 1))
    first = place = next(wide, 0)
    while place < min(first + _MOST_TITLE_ROWS, len(numbered) - 2):
        cells = lines[numbered[place]]
        if filled(cells) >= width or not next(filter(None, cells)).endswith(":"):
            break
        place += 1
    return place


def _best_names(lines: Lines, first: int, numeric: list[int]) -> int:
    """Of the rows above the data, the one with the most words over columns of numbers."""
    numbered = list(lines)

    def score(place: int) -> tuple[int, int]:
        cells = lines[numbered[place]]
        return sum(_is_word(cells[column]) for column in numeric), filled(cells)

    best = first
    for place in range(first + 1, min(first + _MOST_TITLE_ROWS, len(numbered) - 1)):
        cells, names = lines[numbered[place]], score(place)[0]
        data = sum(is_number(cells[column]) for column in numeric)
        if names < 2 and data >= len(numeric) / 2:
            break
        parted = numbered[place] > numbered[place - 1] + 1
        titled = any(cell.endswith(":") for cell in lines[numbered[best]])
        better = score(place) > score(best) or (score(place) == score(best) and (parted or titled))
        if better and names and sum(map(_is_unit, cells)) < filled(cells) / 2:
            best = place
    return best


def _is_data(header: list[str], next_rows: list[list[str]]) -> bool:
    """Names may be numbers, as histories such as 010 are, if others are words with numbers under them."""
    words_over_numbers = sum(
        _is_word(name) and is_number(cell)
        for cells in next_rows
        for name, cell in zip(header, cells, strict=True)
    )
    mostly_numbers = sum(map(is_number, header)) >= filled(header) / 2
    return bool(next_rows) and mostly_numbers and words_over_numbers < 2


def _continues_header(
    upper: list[str], lower: list[str], body: list[list[str]], numeric: list[int]
) -> bool:
    """Whether a row holds units or further names, where the rows under it hold numbers."""
    over_numbers = [lower[column] for column in numeric]
    if not any(map(is_number, over_numbers)):
        return sum(map(_is_word, over_numbers)) > 1 or any(map(_is_unit, over_numbers))
    # Such as 1, 2 and 3 under a merged "Visit", with nothing under the other names.
    always = [column for column in numeric if all(cells[column] for cells in body)]
    under_names = [column for column in always if upper[column]]
    under_blanks = [column for column in always if not upper[column]]
    in_groups = {*under_blanks, *(column - 1 for column in under_blanks)}
    alone = [column for column in under_names if column not in in_groups]
    return (
        bool(under_blanks and alone)
        and all(lower[column] for column in under_blanks)
        and not any(lower[column] for column in alone)
    )


def _joined(
    upper: list[str], lower: list[str], rows: tuple[int, int], lower_first: bool = False
) -> Header:
    """One name a column from two rows. A name that heads several columns is joined on if need be."""
    groups = [next(filter(None, upper[place::-1]), "") for place in range(len(upper))]
    names, found = [], []
    for place, (above, below) in enumerate(zip(upper, lower, strict=True)):
        heads_several = not above or (upper[place + 1 : place + 2] == [""] and lower[place + 1])
        is_unit = bool(above) and _is_unit(below) and not lower_first
        if not below or is_unit or not (heads_several or lower_first):
            names.append(above)
        elif lower.count(below) > 1 or re.fullmatch(r"[1-9]", below):
            names.append(f"{groups[place]} {below}".strip())
        else:
            names.append(below)
        found.append(units.named(below) or "" if is_unit else "")
    return Header(names, found, rows)
