"""The table of the detection functions that `auto` compared."""

from typing import Any

from estimators.contract.request import Request
from estimators.transects.model.fitted import Fitted


def rows(fitted: Fitted, request: Request) -> list[dict[str, Any]]:
    return []
