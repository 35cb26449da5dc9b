"""Column names as people and programs spell them."""

import re

_SHAPEFILE_WIDTH = 10
_SF_WIDTH = 7


def key(name: object) -> str:
    """A name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", str(name)).casefold() or str(name)


def words(name: str) -> list[str]:
    """A name's words, in lower case and without digits.

    >>> words("sightAngle_2 (deg)")
    ['sight', 'angle', 'deg']
    """
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def is_short_for(short: str, full: str) -> bool:
    """Whether saving a shapefile makes this of a name. GDAL cuts it, and R's sf drops letters.

    >>> [is_short_for(name, "Region.Label") for name in ("Region.Lab", "Rgn_Lbl", "Region")]
    [True, True, False]
    """
    if len(short.encode()) == _SHAPEFILE_WIDTH < len(full.encode()):
        return len(key(short)) >= _SF_WIDTH and key(full).startswith(key(short))
    if not len(short) == _SF_WIDTH < len(full):
        return False
    # A name that only lacks a further word or number, as `X_WGS84` does of `X_WGS84_hem`, is another.
    is_start = key(full).startswith(key(short)) and not full.isalpha()
    return not is_start and key(short) == key(_abbreviated(full))


def are_alike(one: str, other: str) -> bool:
    return key(one) == key(other) or is_short_for(one, other) or is_short_for(other, one)


def _abbreviated(name: str) -> str:
    """As R's `abbreviate`: small vowels go first, from the end, and then other small letters."""
    letters = list(name)
    for dropped in ("aeiou".__contains__, str.islower):
        for place in range(len(letters) - 1, 0, -1):
            if len(letters) > _SF_WIDTH and dropped(letters[place]):
                del letters[place]
    return "".join(letters)
