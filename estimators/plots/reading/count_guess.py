"""Finding the counts of a plot survey. The last column of whole numbers need not be them."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from estimators.core.arrays import FloatArray
from estimators.core.choices import asking
from estimators.core.formatting import number
from estimators.core.results import Check
from estimators.io.counts import (
    CountColumn,
    count_column,
    is_too_even,
    names_counts,
    possible_counts,
    summing,
)
from estimators.io.names import key, words
from estimators.io.table import Table

_AS_POINTS = "If the animals are points in a file of their own, give that as `--animals`."
_FLIGHT_WORD = re.compile(
    r"(agl|asl|amsl|msl|yaw|pitch|roll|tilt|omega|phi|kappa|gimbal|azimuth|course|direction|dir|"
    r"sat|satellite|[hvp]dop|fix|accuracy|exposure|shutter|aperture|fstop|battery|overlap|sidelap|"
    r"pixel|px|byte|filesize|timestamp|vertex|vertice|length|width|altitude|radius)s?"
)
_DESIGN_WORD = re.compile(
    r"sortie|mission|run|leg|pass|lane|track|swath|tile|cell|unit|seq|sequence|order|serial|"
    r"waypoint|wpt|strata|group|side|rep|replicate|img|pic|picture|file"
)
_TALLIED_EFFORT = re.compile(
    r"(n|no|num|number|total|count)(of)?(photo|image|frame|picture|observer|strip|transect|plot)s|"
    r"total(area|time|dist|effort|km|minutes|hours).*"
)
_COUNT_WORD = re.compile(
    r"(counts?|total|abundance|seen|individuals?|indiv|anzahl|aantal|antall?|effectifs?|conteo)"
)
_NUMBER_WORDS = ("n", "no", "num", "number", "of", "group", "herd")
_UNIT_WORD = re.compile(r"(photo|image|img|frame|picture|shot|trigger|line|strip|transect)s?")
_ANIMAL = re.compile(
    r"(animal|bird|mammal|nest|pair|burrow|dung|pellet|carcass|seal|sealion|walrus|otter|whale|dolphin|"
    r"porpoise|beluga|narwhal|dugong|manatee|turtle|shark|ray|fish|crocodile|croc|alligator|elephant|"
    r"giraffe|zebra|buffalo|wildebeest|hartebeest|gazelle|antelope|impala|kudu|eland|oryx|topi|kob|"
    r"lechwe|waterbuck|springbok|warthog|hippo|rhino|ostrich|gorilla|chimp|orangutan|monkey|moose|elk|"
    r"deer|caribou|reindeer|bison|muskox|pronghorn|saiga|ibex|chamois|sheep|goat|shoat|cattle|camel|"
    r"horse|donkey|burro|pig|boar|guanaco|bear|wolf|wolve|fox|hare|rabbit|kangaroo|roo|koala|emu|"
    r"penguin|albatross|gull|tern|gannet|cormorant|pelican|flamingo|heron|crane|swan|goose|geese|"
    r"duck|eider|grouse|robben?|phoque)(e?s)?"
)


def guess_counts(table: Table, taken: Collection[str | None]) -> CountColumn:
    """A column is taken for its name, or else for values that only counts would have."""
    taken = [*taken, *filter(_is_of_the_flight, table.columns)]
    found = count_column(table, taken, _AS_POINTS)
    if found.rivals:
        return found
    values = table.parsed(found.name)[0]
    values = values[np.isfinite(values)]
    if names_animals(found.name) or not values.size or _is_clumped(values):
        return found
    if fault := _unlike_counts(values):
        raise table.error(
            f"no column seems to hold the counts. Only {found.name!r} could, but {fault}. If it does "
            f"hold them, name it with `--count`. {_AS_POINTS}",
            [summing([found.name])],
        )
    if key(found.name) in ("n", "number"):
        return found
    doubt = Check(
        "count-guessed",
        f"{table.name}: counts are taken from {found.name!r}, which sums to {number(values.sum())}, "
        "only because no other column could hold them.",
        f"If that is right, set `--count` to {found.name}. {_AS_POINTS}",
        (summing([found.name]), asking("count")),
    )
    return replace(found, warnings=(doubt,))


def count_like(table: Table, taken: Collection[str | None] = ()) -> list[str]:
    """The columns that might hold counts, by their names and their values."""
    free = [c for c in table.columns if c not in taken and not _is_of_the_flight(c)]
    found = {column: table.parsed(column)[0] for column in possible_counts(table, free)}
    return [
        column
        for column, values in found.items()
        if names_animals(column) or not _unlike_counts(values[np.isfinite(values)])
    ]


def names_animals(column: str) -> bool:
    """`frame_count` may count the animals in a frame or the frames, so its name settles nothing."""
    parts = words(column)
    if names_counts(column) or any(map(_ANIMAL.fullmatch, parts)):
        return True
    return any(map(_COUNT_WORD.fullmatch, parts)) and not any(map(_UNIT_WORD.fullmatch, parts))


def names_a_number_of_animals(column: str) -> bool:
    """Such as `seals`, `n_seals` or `seal_count`, but not `seal`, `seal_no` or `seal_age`."""
    parts = words(column)
    others = [word for word in parts if not _ANIMAL.fullmatch(word)]
    if not others:
        return bool(parts) and parts[-1].endswith("s")
    tallies = [word for word in others if _COUNT_WORD.fullmatch(word) or word in _NUMBER_WORDS]
    return tallies == others and (parts[-1] not in _NUMBER_WORDS or parts[-1] == "n")


def _is_of_the_flight(column: str) -> bool:
    """Such as `AGL`, `gimbal_yaw`, `sat_count` or `total_length`, but not `seals_left_side`."""
    parts = words(column)
    if any(map(_ANIMAL.fullmatch, parts)):
        return False
    is_a_label = len(parts) == 1 and _DESIGN_WORD.fullmatch(parts[0])
    of_the_flight = any(map(_FLIGHT_WORD.fullmatch, parts))
    return bool(is_a_label or of_the_flight or _TALLIED_EFFORT.fullmatch(key(column)))


def _skewness(values: FloatArray) -> float:
    return (
        float(((values - values.mean()) ** 3).mean() / values.std() ** 3) if values.std() else 0.0
    )


def _is_clumped(values: FloatArray) -> bool:
    """Many empty plots and a long tail, as no label or instrument gives."""
    distinct, times = np.unique(values, return_counts=True)
    mostly_empty = len(distinct) > 3 and distinct[times.argmax()] == 0
    return bool(mostly_empty and values.var() > 1.5 * values.mean() and _skewness(values) > 1)


def _unlike_counts(values: FloatArray) -> str:
    """Why these are no counts of animals. Empty if they may be."""
    if not values.any():
        return ""
    span = f"from {number(values.min())} to {number(values.max())}"
    steps = np.diff(values)
    if len(values) > 1 and not steps.any():
        return f"it is {number(values[0])} in every row"
    if len(values) > 5 and ((steps == 1).mean() > 0.7 or (np.isin(steps, (0, 1))).all()):
        return "it rises in steps, like a label"
    if is_too_even(values) or (len(values) > 5 and values.min() > values.max() / 2):
        return f"it only runs {span}, which is more even than counts of animals are"
    # Counts that vary far more than Poisson counts do are skewed to the right.
    if len(values) >= 30 and values.var() > 5 * values.mean() and _skewness(values) < 0.3:
        return f"it is spread evenly {span}, like a measurement"
    return ""
