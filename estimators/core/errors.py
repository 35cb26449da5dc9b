"""The one error that bad input raises, and the wording its messages share."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from estimators.core.choices import Choice


class InputError(ValueError):
    """The data or a setting cannot be used. The message names the cause and the remedy.

    Parameters
    ----------
    message
        It is written with the command's flags, which `str` turns into Python's arguments.
        `with_flags` keeps it as it was written.
    choices
        Settings that may cure it, which the dashboard offers as buttons.

    Examples
    --------
    >>> str(InputError("`--detection-se` needs `--detection`."))
    '`detection_se` needs `detection`.'
    """

    def __init__(self, message: str = "", choices: Iterable[Choice] = ()) -> None:
        super().__init__(as_arguments(message))
        self.with_flags, self.choices = message, tuple(choices)


class NothingSeenError(InputError):
    """No animal was seen, and the method needs some. A trend must not pass over such a survey."""


def as_arguments(message: str) -> str:
    """A message with Python's arguments in place of the command's flags."""
    message = re.sub(r"`--no-([a-z-]+)`", r"`\1=False`", message)
    return re.sub(r"`--([a-z-]+)`", lambda flag: f"`{flag[1].replace('-', '_')}`", message)


@contextmanager
def called(flag: str, argument: str) -> Iterator[None]:
    """For a function whose argument is not named like its flag."""
    try:
        yield
    except InputError as error:
        error.args = (as_arguments(error.with_flags.replace(f"`{flag}`", f"`{argument}`")),)
        raise


def listing(items: Iterable[object], most: int = 5) -> str:
    """Join items for a message.

    >>> listing([2, 3, 5, 7], most=2)
    '2, 3 and 2 more'
    """
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[:most], f"{len(words) - most:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def rows(labels: Iterable[object]) -> str:
    """Name rows for a message.

    >>> rows([4]), rows([4, 9])
    ('row 4', 'rows 4 and 9')
    """
    labels = list(labels)
    return f"{'row' if len(labels) == 1 else 'rows'} {listing(labels)}"


def counted(number: float, noun: str) -> str:
    """A number with its noun.

    >>> counted(1, "plot"), counted(2080, "plot")
    ('1 plot', '2,080 plots')
    """
    return f"{number:,.0f} {noun}{'' if round(number) == 1 else 's'}"
