"""How large an input may be. Whoever runs the program can change that in the environment."""

import os

from estimators.core.errors import InputError

_DEFAULTS = {"WILDTALLY_MAX_MB": 200, "WILDTALLY_MAX_ROWS": 2_000_000}


def most_megabytes() -> int:
    return setting("WILDTALLY_MAX_MB")


def most_bytes() -> int:
    return most_megabytes() * 2**20


def most_rows() -> int:
    return setting("WILDTALLY_MAX_ROWS")


def require_size(name: str, size: int) -> None:
    if size > most_bytes():
        raise InputError(
            f"{name} is {size / 2**20:,.0f} MB, and the limit is {most_megabytes():,} MB. "
            "Remove the columns and layers that the estimate does not need."
        )


def require_rows(name: str, rows: int) -> None:
    if rows > most_rows():
        raise InputError(
            f"{name} has {rows:,} rows, and the limit is {most_rows():,}. "
            "Put each survey in a file of its own, or use a coarser grid."
        )


def setting(name: str) -> int:
    given = os.environ.get(name, "").strip() or str(_DEFAULTS.get(name))
    if not (given.isdecimal() and int(given) > 0):
        raise InputError(f"{name} must be a whole number above zero, not {given!r}.")
    return int(given)
