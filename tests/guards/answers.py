"""An independent answer, and the comparison of an estimate with it."""

from typing import NamedTuple

import numpy as np
from scipy import stats

LEVEL = 0.9
ENDS = np.array([1 - LEVEL, 1 + LEVEL]) / 2


class Answer(NamedTuple):
    total: float
    se: float
    lower: float
    upper: float

    @classmethod
    def of(cls, result):
        """From an `Estimate`, its `design_based`, one of its `parts`, or a row of subareas."""
        values = result if hasattr(result, "keys") else vars(result)
        return cls(*(float(values[name]) for name in cls._fields))


def quantile(freedom=np.inf, level=LEVEL):
    return stats.t.ppf((1 + level) / 2, freedom)


def symmetric(total, variance, floor, freedom=np.inf, level=LEVEL):
    se = np.sqrt(variance)
    half_width = quantile(freedom, level) * se
    return Answer(total, se, max(total - half_width, floor), total + half_width)


def assert_agrees(result, answer, rel):
    np.testing.assert_allclose(Answer.of(result), answer, rel, 1e-9, err_msg=str(Answer._fields))


def jacobian(function, point, step=1e-5):
    """Central differences, with one column a parameter."""
    moves = step * np.eye(len(point))
    return np.stack([function(point + h) - function(point - h) for h in moves], -1) / (2 * step)
