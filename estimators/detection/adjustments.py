"""Series that adjust a key function (Buckland et al., 2001, section 2.4), scaled by the truncation."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import eval_hermitenorm

from estimators.core.arrays import FloatArray
from estimators.core.errors import InputError

MOST_TERMS = 5
_HIGHEST_ORDER = 12
_SERIES = {
    "cosine": "cosine", "cos": "cosine", "hermite": "hermite", "herm": "hermite",
    "polynomial": "polynomial", "poly": "polynomial",
}  # fmt: skip
_WRITTEN = re.compile(r"([a-z]+)\s*(?:[:= ]\s*(\d{1,3}(?:\s*[, ]\s*\d{1,3})*))?")


@dataclass(frozen=True)
class Adjustments:
    """The key is multiplied by (1 + Σaⱼfⱼ(z)) / (1 + Σaⱼfⱼ(0)), so that g(0) = 1.

    That is fitted as 1 + Σcⱼ(fⱼ(z) − fⱼ(0)), which is linear and has no pole.
    """

    series: str
    orders: tuple[int, ...] = ()
    """Empty if they are still to be chosen."""

    @classmethod
    def parse(cls, given: str | None) -> "Adjustments | None":
        """
        >>> Adjustments.parse("cos:3,2"), Adjustments.parse("none")
        (Adjustments(series='cosine', orders=(2, 3)), None)
        """
        text = str(given or "none").strip().lower()
        if text in ("", "none"):
            return None
        if not (match := _WRITTEN.fullmatch(text)) or match[1] not in _SERIES:
            raise InputError(
                f"`--adjustments` cannot read {given!r}. Give cosine, hermite or polynomial, and any "
                "orders after a colon, as in cosine:2,3."
            )
        series, orders = _SERIES[match[1]], sorted(map(int, re.findall(r"\d+", match[2] or "")))
        if len(set(orders)) < len(orders) or len(orders) > MOST_TERMS:
            raise InputError(f"`--adjustments` takes up to {MOST_TERMS} orders, each once.")
        if not all(1 <= order <= _HIGHEST_ORDER for order in orders):
            raise InputError(f"The orders in `--adjustments` must be from 1 to {_HIGHEST_ORDER}.")
        if series != "cosine" and any(order % 2 for order in orders):
            raise InputError(
                f"The orders of a {series} series must be even, as in `--adjustments` {series}:4,6."
            )
        return cls(series, tuple(orders))

    def __str__(self) -> str:
        return f"{self.series}:{','.join(map(str, self.orders))}".rstrip(":")

    def extended(self, key: str) -> "Adjustments":
        """With the next order. A key with a scale already does the work of the lowest."""
        step = 1 if self.series == "cosine" else 2
        last = self.orders[-1] if self.orders else 0 if key == "uniform" else step
        return Adjustments(self.series, (*self.orders, last + step))

    def basis(self, distance: FloatArray) -> FloatArray:
        """fⱼ(z) − fⱼ(0), one row an order."""
        return self._terms(distance) - self._at_zero[:, None]

    def published(self, coefficients: FloatArray) -> FloatArray:
        """The aⱼ of the usual form, from the fitted cⱼ."""
        return coefficients / (1 - coefficients @ self._at_zero)[..., None]

    @cached_property
    def _at_zero(self) -> FloatArray:
        return self._terms(np.zeros(1))[:, 0]

    def _terms(self, distance: FloatArray) -> FloatArray:
        orders = np.array(self.orders)[:, None]
        if self.series == "cosine":
            return np.cos(np.pi * orders * distance)
        return eval_hermitenorm(orders, distance) if self.series == "hermite" else distance**orders
