"""Lengths and areas that carry their unit, such as `8km` and `0.5ha`."""

import math
import re

from estimators.core.choices import GRID_UNIT_CHOICES
from estimators.core.errors import InputError, listing

METRES = {
    "m": 1.0,
    "km": 1000.0,
    "cm": 0.01,
    "ft": 0.3048,
    "yd": 0.9144,
    "mi": 1609.344,
    "nmi": 1852.0,
}
SQUARE_METRES = {
    **{f"{unit}2": metres**2 for unit, metres in METRES.items()},
    "ha": 10_000.0,
    "acre": 4046.8564224,
}

_SPELLINGS = {
    "metre": "m", "meter": "m", "kilometre": "km", "kilometer": "km", "centimetre": "cm",
    "centimeter": "cm", "mile": "mi", "feet": "ft", "foot": "ft", "yard": "yd", "nm": "nmi",
    "nauticalmile": "nmi",
}  # fmt: skip

_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(\D.*)?", re.IGNORECASE)


def split_quantity(quantity: str | float) -> tuple[float, str] | None:
    """The number and the unit, which may be empty; None if this is no quantity.

    >>> split_quantity("1.5 nmi"), split_quantity(3), split_quantity("area")
    ((1.5, 'nmi'), (3.0, ''), None)
    """
    match = _QUANTITY.fullmatch(str(quantity))
    return (float(match[1]), (match[2] or "").strip()) if match else None


def length(quantity: str | float, metres_a_unit: float | None, what: str) -> float:
    """A positive length in the data's own unit, which is `metres_a_unit` long if that is known.

    >>> length("1.5km", 1.0, "The range"), length(40, None, "The range")
    (1500.0, 40.0)
    """
    value, unit = split_quantity(quantity) or (math.nan, "")
    if not 0 < value < math.inf:
        raise InputError(f"{what} must be a length above zero, such as 8km or 32m, not {quantity}.")
    if not unit:
        return value
    if unit.lower() not in METRES:
        raise InputError(f"{what} has the unknown unit {unit!r}. Use {_either(METRES)}.")
    if metres_a_unit is None:
        raise InputError(
            f"{what} is in {unit}, but the unit of the coordinates is unknown. "
            "Give a bare number in their unit, or name their system with `--crs`.",
            GRID_UNIT_CHOICES,
        )
    return value * METRES[unit.lower()] / metres_a_unit


def square_metres(unit: str) -> float:
    """The size of a unit of area.

    >>> square_metres("km²"), square_metres("sq km"), square_metres("acres") > 4000
    (1000000.0, 1000000.0, True)
    """
    if (name := _area_name(unit)) not in SQUARE_METRES:
        raise InputError(f"{unit!r} is not a known unit of area. Use {_either(SQUARE_METRES)}.")
    return SQUARE_METRES[name]


def named(text: str) -> str | None:
    """The usual name of the unit of length or area, or the percentage, that this text spells.

    >>> [named(text) for text in ("Metres", "(ha)", "sq. miles", "m^2", "%", "seals")]
    ['m', 'ha', 'mi2', 'm2', '%', None]
    """
    if text.strip("()[] ").lower() in ("%", "percent"):
        return "%"
    name = _area_name(text)
    return name if name in METRES or name in SQUARE_METRES else None


def area_unit_in(column: str) -> str | None:
    """The unit of area that a column's name ends in.

    >>> [area_unit_in(name) for name in ("area_km2", "Surface (ha)", "AREA_SQMI", "AreaMi", "alpha")]
    ['km2', 'ha', 'mi2', 'mi2', None]
    """
    if len(parts := re.split("area", column, flags=re.IGNORECASE)) > 1:
        name = _area_name(re.sub(r"^[\W_]*in[\W_]", "", parts[-1]))
        if found := next((unit for unit in (name, f"{name}2") if unit in SQUARE_METRES), None):
            return found
    return next((unit for unit in _endings(column) if unit in SQUARE_METRES), None)


def length_unit_in(column: str) -> str | None:
    """The unit of length that a column's name ends in.

    >>> [length_unit_in(name) for name in ("range_m", "Distance (metres)", "EffortKM", "stratum")]
    ['m', 'm', 'km', None]
    """
    joined = re.sub(r"[\W_]+", "", column).lower()
    ending = re.fullmatch(r".*(?:distance|dist|perp|effort|length)(?:in)?([a-z]+)", joined)
    unit = next(iter(_endings(column)), None) or (named(ending[1]) if ending else None)
    return unit if unit in METRES else None


def _endings(column: str) -> list[str]:
    """The units that the last two words, or the last, may spell."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column).replace("^", "")
    words = re.findall(r"[^\W_]+", spaced)
    return [unit for last in (2, 1) if (unit := named(" ".join(words[-last:])))]


def _area_name(unit: str) -> str:
    name = re.sub(r"[\W_]", "", unit.lower().replace("²", "2"))
    name = re.sub(r"^sq(?:uare)?(.+)|(.+)sq$", r"\1\g<2>2", name)
    length, power = name.removesuffix("2"), "2" if name.endswith("2") else ""
    name = _SPELLINGS.get(length.removesuffix("s"), length) + power
    return {"acres": "acre", "ac": "acre", "hectare": "ha", "hectares": "ha"}.get(name, name)


def _either(units: dict[str, float]) -> str:
    return listing(units, most=len(units)).replace(" and ", " or ")
