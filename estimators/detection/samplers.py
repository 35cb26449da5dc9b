"""The ground that is searched, out to the truncation."""

import math
from typing import Any


def strip_area(truncation: float, length: Any) -> Any:
    """Along a line. Distances are unsigned, so both sides count."""
    return 2 * truncation * length


def circle_area(truncation: float) -> float:
    """Round a point."""
    return math.pi * truncation**2
