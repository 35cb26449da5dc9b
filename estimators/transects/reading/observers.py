"""Two observers' records, as one sighting a group with who saw it."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from estimators.core.arrays import BoolArray, IntArray
from estimators.core.errors import listing
from estimators.io.columns import parsed_flags, read_flags, read_labels
from estimators.io.names import key
from estimators.io.table import Table
from estimators.transects.reading.labels import natural_key
from estimators.transects.reading.lines import numbered
from estimators.transects.reading.remarks import Remarks
from estimators.transects.reading.sightings import OBJECT_NAMES

_OBSERVER_NAMES = ("observer", "obs", "platform", "team", "observer_id", "observer_no", "seat")
_OBJECT_NAMES = (*OBJECT_NAMES, "group", "sighting", "detection_id", "animal_id", "id")
_DETECTED_NAMES = ("detected", "seen", "sighted", "detect", "det")
_HISTORY = r"ch|(capture|detection|sighting|encounter|det|cap)?hist(ory)?"
_SEEN = "(seen|saw|sighted|det(ect(ed)?)?)(by)?"
_WHO = "obs(erver)?|platform|team"
_PAIRS = (
    ("1", "2"), ("a", "b"), ("front", "rear"), ("front", "back"), ("primary", "secondary"),
    ("primary", "tracker"), ("first", "second"), ("one", "two"),
)  # fmt: skip
_NOBODY = "A group that nobody saw cannot be in the data: correct it, or delete it."


@dataclass(frozen=True, eq=False)
class Observed:
    table: Table
    """One row a group: the first observer's, where there is one."""
    rows: IntArray
    """Their places among the rows that were given."""
    histories: BoolArray
    second_rows: Table | None
    columns: dict[str, tuple[str, ...]]


def two_observers(
    table: Table, line: IntArray, agreed: dict[str, str], remarks: Remarks
) -> Observed | None:
    """None for one observer, or several who took turns.

    `agreed` gives the columns that both observers' rows must share, with what each holds.
    """
    for column in table.matching(_OBSERVER_NAMES):
        if found := _from_rows(table, column, line, agreed, remarks):
            return found
    return _from_histories(table, remarks) or _from_columns(table, remarks)


def _from_histories(table: Table, remarks: Remarks) -> Observed | None:
    for column in (column for column in table.columns if re.fullmatch(_HISTORY, key(column))):
        cells = table.text(column).str.replace(r"^(\d+)\.0$", r"\1", regex=True)
        cells = cells.str.replace(r"[\s,;|/'\"()-]", "", regex=True)
        if cells.str.fullmatch("[01]+").mean() < 0.8 or cells.str.len().max() < 2:
            continue
        # A spreadsheet drops the first digit of 01.
        cells = cells.mask(cells != "", cells.str.zfill(2))
        if (bad := ~cells.str.fullmatch("[01]{2}").to_numpy(dtype=bool)).any():
            example = table.text(column)[bad].iloc[0]
            third = (
                " Only two observers can be fitted." if re.fullmatch("[01]{3,}", example) else ""
            )
            raise table.error(
                f"the history in {column!r} is {repr(example[:20]) if example else 'missing'} in "
                f"{table.rows(bad)}. It must be 10, 01 or 11, with a digit for each observer.{third}"
            )
        histories = np.column_stack([cells.str[0] == "1", cells.str[1] == "1"])
        remarks.note(f"{table.name}: {column!r} says which of two observers saw each group.")
        return _one_row_each(table, histories, (column,))
    return None


def _from_columns(table: Table, remarks: Remarks) -> Observed | None:
    for pair in _PAIRS:
        first, second = (_columns_of(table, who) for who in pair)
        if not (first and second):
            continue
        columns = first[0], second[0]
        histories = np.column_stack([_answers(table, column) for column in columns])
        for third in _columns_of(table, {"1": "3", "a": "c"}.get(pair[0], "third")):
            if (saw := _answers(table, third)).any():
                raise table.error(
                    f"{third!r} is a third observer's record ({table.rows(saw)}), and only two "
                    "can be fitted. Merge two of them into one team."
                )
        remarks.note(f"{table.name}: {listing(map(repr, columns))} say who of two saw each group.")
        return _one_row_each(table, histories, columns)
    return None


def _columns_of(table: Table, who: str) -> list[str]:
    """The yes-or-no columns that are named for one observer."""
    alone = f"|{who}" if len(who) > 3 and who not in ("first", "second") else ""
    pattern = f"(({_SEEN})({_WHO})?|{_WHO}){who}({_SEEN})?|{who}(({_WHO})({_SEEN})?|{_SEEN}){alone}"
    named = [column for column in table.columns if re.fullmatch(pattern, key(column))]
    flags = {column: parsed_flags(table, column) for column in named}
    return [c for c in named if flags[c][1].mean() < 0.1 and np.isfinite(flags[c][0]).any()]


def _answers(table: Table, column: str) -> BoolArray:
    """A blank is a no only in a column of ticks."""
    flags = read_flags(table, column)
    if (blank := np.isnan(flags)).any() and (flags == 0).any():
        raise table.error(
            f"{column!r} does not say whether the group was seen in {table.rows(blank)}. Fill it in."
        )
    return np.asarray(flags == 1)


def _one_row_each(table: Table, histories: BoolArray, columns: tuple[str, ...]) -> Observed:
    if (unseen := ~(histories[:, 0] | histories[:, 1])).any():
        raise table.error(
            f"the history in {listing(map(repr, columns))} has no observer in {table.rows(unseen)}. "
            + _NOBODY
        )
    return Observed(table, np.arange(len(histories)), histories, None, {"detected": columns})


def _from_rows(
    table: Table, column: str, line: IntArray, agreed: dict[str, str], remarks: Remarks
) -> Observed | None:
    """A row for each observer of each group, as mrds has it; or only for those who saw it."""
    who = read_labels(table, column)
    if len(set(who) - {""}) < 2:
        return None
    detected = next(iter(table.matching(_DETECTED_NAMES)), None)
    detected = detected if detected and parsed_flags(table, detected)[1].mean() < 0.1 else None
    if (paired := _groups(table, who, line, column, detected, agreed)) is None:
        return None
    group, label = paired
    names = _the_two(table, column, who)
    observer = (who == names[1]).astype(int)
    if (twice := pd.MultiIndex.from_arrays([group, observer]).duplicated(keep=False)).any():
        raise table.error(
            f"one {column} has more than one row for a group in {table.rows(twice)}. "
            "Delete the copy, or correct the labels."
        )
    rows = np.full((group.max() + 1, 2), -1)
    rows[group, observer] = np.arange(len(who))
    saw = _answers(table, detected) if detected else np.ones(len(who), dtype=bool)
    histories = saw[rows] & (rows >= 0)
    if (unseen := ~(histories[:, 0] | histories[:, 1])[group]).any():
        raise table.error(
            f"{detected!r} says that no observer saw the group in {table.rows(unseen)}. {_NOBODY}"
        )
    first, second = np.where(rows >= 0, rows, rows[:, ::-1]).T
    _require_agreement(table, group, first, second, line, agreed)
    remarks.note(
        f"{table.name}: {len(who):,} rows hold {len(rows):,} groups, as recorded by two observers. "
        f"The first is {column} {names[0]}, and the second {names[1]}."
    )
    used = {"observer": column, "detected": detected, "object": label}
    return Observed(
        _completed(table, first, second), first, histories, _completed(table, second, first),
        {use: (name,) for use, name in used.items() if name},
    )  # fmt: skip


def _groups(
    table: Table,
    who: np.ndarray,
    line: IntArray,
    column: str,
    detected: str | None,
    agreed: dict[str, str],
) -> tuple[IntArray, str | None] | None:
    """Each row's group and the column that labels it, if many groups have rows of two observers."""

    def shared(group: IntArray) -> float:
        return float((pd.Series(who).groupby(group).transform("nunique") > 1).mean())

    has_misses = bool(detected and (parsed_flags(table, detected)[0] == 0).any())
    for label in table.matching(_OBJECT_NAMES):
        labels = read_labels(table, label)
        on_its_line = numbered(line, labels)
        # A column such as `group` may hold sizes or species, which repeat for one observer too.
        is_a_label = pd.MultiIndex.from_arrays([on_its_line, who]).duplicated().mean() < 0.2
        is_plain = has_misses or label in table.matching(OBJECT_NAMES)
        if is_a_label and shared(on_its_line) > (0.2 if is_plain else 0.8):
            if (blank := labels == "").any():
                raise table.error(f"{label!r} is missing in {table.rows(blank)}. Fill it in.")
            restarts = pd.MultiIndex.from_arrays([labels, who]).duplicated().mean() > 0.05
            return on_its_line if restarts else numbered(labels), label
    # Without labels of the groups, two rows may be alike by chance.
    others = [*agreed] if has_misses else [c for c in table.columns if c not in (column, detected)]
    alike = numbered(line, *(table.text(name).to_numpy() for name in others))
    group = numbered(alike, pd.Series(alike).groupby([alike, who]).cumcount().to_numpy())
    if shared(group) <= 0.8:
        return None
    return group, None


def _the_two(table: Table, column: str, who: np.ndarray) -> list[str]:
    """The first and the second: by their numbers or their roles, or else as the file lists them."""
    counts = pd.Series(who[who != ""]).value_counts(sort=False)
    names = [name for name in counts.index if name in counts.nlargest(2).index]
    if (odd := ~np.isin(who, names)).any():
        name = who[odd][0]
        raise table.error(
            f"{column!r} {f'names a third observer, {name!r},' if name else 'is missing'} in "
            f"{table.rows(odd)}. Only two can be fitted, here {listing(names)}. Where people changed "
            "places, give each place a number: 1 or 2."
        )
    plain = tuple(re.sub(f"^({_WHO})|({_WHO})$", "", key(name)) for name in names)
    if plain[::-1] in _PAIRS:
        return names[::-1]
    return sorted(names, key=natural_key) if all(map(str.isdigit, plain)) else names


def _require_agreement(
    table: Table,
    group: IntArray,
    first: IntArray,
    second: IntArray,
    line: IntArray,
    agreed: dict[str, str],
) -> None:
    differences = {"line": line[first] != line[second]}
    for column, what in agreed.items():
        values, cells = np.abs(table.parsed(column)[0]), table.text(column).to_numpy()
        differences[f"{what} ({column!r})"] = (
            (cells[first] != cells[second])
            & (cells[first] != "")
            & (cells[second] != "")
            & ~np.isclose(values[first], values[second], rtol=1e-6, atol=0)
        )
    for what, differs in differences.items():
        if differs.any():
            raise table.error(
                f"the two observers' rows of one group differ in their {what} in "
                f"{table.rows(differs[group])}. Give both the same, or label them as two groups."
            )


def _completed(table: Table, own: IntArray, other: IntArray) -> Table:
    """Whoever missed a group may have left its cells blank."""
    frame = table.frame.iloc[own].copy()
    for column in table.columns:
        blank = (table.text(column) == "").to_numpy()
        if (lacking := blank[own] & ~blank[other]).any():
            frame[column] = table.frame[column].iloc[np.where(lacking, other, own)].to_numpy()
    return replace(table, frame=frame)
