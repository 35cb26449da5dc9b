"""Dates and times of day, in their usual spellings."""

import datetime
import re
from collections.abc import Iterable

from estimators.core.errors import InputError
from estimators.io.names import words

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = re.compile(
    r"jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?|"
    r"oct(ober)?|nov(ember)?|dec(ember)?"
)
_CLOCK = r"(\d{1,2}):(\d\d)(?::(\d\d)(?:\.\d+)?)?\s*([ap])?(?:\.?m\.?)?"
_NOT_THE_DATE = re.compile(
    rf"[t ]\s*{_CLOCK}\s*(z|utc|[-+]\d\d:?\d\d)?$|^(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th)\b"
)
_OCCASION = (
    "date|datum|fecha|day|week|month|season|year|yr|survey|visit|replicate|rep|repeat|occasion|round|"
    "pass|session|period|trip|night|nacht|durchgang|begehung|passage|ronde|visita|visite|jahr|monat"
)
_TIME_IN_A_NAME = re.compile(
    rf"(?<![a-z])({_MONTH.pattern}|spring|summer|autumn|fall|winter|(wet|dry)( season)?|"
    r"pre|post|before|after|"
    rf"({_OCCASION})[ _-]?\d+)(?![a-z])|(?<!\d)(19|20)\d\d([-/.]\d\d?){{0,2}}(?!\d)",
    re.IGNORECASE,
)
NO_YEAR = 1904
"""Stands in for the year of a date such as 11-Mar. It is a leap year, so that 29-Feb exists."""


def read_dates(cells: Iterable[str], where: str) -> dict[str, datetime.date] | None:
    """Each distinct cell's date, or None if some cell is no date.

    The cells together must show whether the day or the month comes first.

    >>> read_dates(["3/11/17", "3/14/17"], "")["3/11/17"]
    datetime.date(2017, 3, 11)
    """
    distinct = list(dict.fromkeys(filter(None, cells)))
    readings = []
    for day_first in (True, False):
        try:
            readings.append({cell: _date(cell, day_first) for cell in distinct})
        except ValueError:
            continue
    if len(readings) == 2 and readings[0] != readings[1]:
        example = next(cell for cell in distinct if readings[0][cell] != readings[1][cell])
        raise InputError(
            f"{where} holds {example!r}, and nothing shows whether the day or the month comes "
            f"first. Write the dates as in {readings[0][example].isoformat()}."
        )
    return readings[0] if readings and distinct else None


def names_an_occasion(column: str) -> bool:
    """Whether a column's name says that it tells one search from another.

    >>> [names_an_occasion(name) for name in ("SurveyDate", "visit_no", "time_of_day", "species")]
    [True, True, False, False]
    """
    name_words = [word for word in words(column) if word not in ("id", "no", "nr", "num", "number")]
    if "time" in name_words and "date" not in name_words:
        return False
    return (
        bool(re.fullmatch(rf"(survey|obs|sample|sighting)?({_OCCASION})", "".join(name_words)))
        or "date" in name_words
    )


def without_occasion(name: str) -> str:
    """What is left of a label without its month, season, year or visit.

    >>> [without_occasion(name) for name in ("June 2021", "North-spring", "Mayfield")]
    ['', 'North', 'Mayfield']
    """
    rest = _TIME_IN_A_NAME.sub("", name)
    return name if rest == name else rest.strip(" _-/.,")


def read_hours(cells: Iterable[str]) -> dict[str, float] | None:
    """Each distinct time of day in hours since midnight, or None if some cell is no time."""
    hours = {}
    for cell in set(filter(None, cells)):
        if not (found := re.fullmatch(_CLOCK, cell.lower())):
            return None
        hour = int(found[1]) % 12 + 12 * (found[4] == "p") if found[4] else int(found[1])
        hours[cell] = hour + int(found[2]) / 60 + int(found[3] or 0) / 3600
    return hours or None


def days_of_the_season(dates: dict[str, datetime.date]) -> dict[str, float]:
    """Days of the year, counted on past 365 in a season that runs through New Year."""
    days = {cell: date.timetuple().tm_yday for cell, date in dates.items()}
    ordered = sorted(set(days.values()))
    gaps = {
        day: day - before
        for before, day in zip([ordered[-1] - 365, *ordered], ordered, strict=False)
    }
    start = max(gaps, key=gaps.__getitem__)
    return {cell: float(day + 365 * (day < start)) for cell, day in days.items()}


def in_years(date: datetime.date) -> float:
    return date.year + (date.timetuple().tm_yday - 1) / 365.25


def _date(cell: str, day_first: bool) -> datetime.date:
    text = _NOT_THE_DATE.sub("", cell.lower()).strip(" ,.")
    if compact := re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d)", text):
        return datetime.date(*map(int, compact.groups()))
    parts = re.findall(r"\d+|[^\W\d]+", text)
    numbers = [part for part in parts if part.isdecimal()]
    names = [part for part in parts if not part.isdecimal()]
    if len(names) == 1 and _MONTH.fullmatch(names[0]) and 1 <= len(numbers) <= 2:
        month = str(_MONTHS.index(names[0][:3]) + 1)
        if len(numbers[0]) == 4:
            year, day = [*numbers, "15"][:2]
        else:
            day, year = [*numbers, str(NO_YEAR)][:2]
    elif names or len(numbers) != 3:
        raise ValueError(cell)
    elif len(numbers[0]) == 4:
        year, month, day = numbers
    else:
        # Nobody writes the month first with dots.
        day, month = numbers[:2] if day_first or "." in text else numbers[1::-1]
        year = numbers[2]
    if len(year) not in (2, 4) or len(day) > 2 or len(month) > 2:
        raise ValueError(cell)
    century = 0 if len(year) == 4 else 1900 if int(year) > 68 else 2000
    return datetime.date(century + int(year), int(month), int(day))
