"""One of a kind's further templates."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd


@dataclass
class Workbook:
    TIPS: dict[str, str]
    ABOUT: dict[str, str]
    make: Callable[[], Mapping[str, Any]]
    """Gives each sheet's columns."""

    def sheets(self) -> dict[str, pd.DataFrame]:
        return {name: pd.DataFrame(columns) for name, columns in self.make().items()}
