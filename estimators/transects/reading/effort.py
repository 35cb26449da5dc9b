"""The search, as the estimators take it."""

from dataclasses import dataclass

from estimators.core.arrays import FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class Effort:
    """Each line's length, transect, stratum and year, and each stratum's area."""

    length: FloatArray
    transect: IntArray
    stratum: IntArray
    year: IntArray
    areas: FloatArray
