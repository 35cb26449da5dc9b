"""Work that is done before anyone asks, so that no visitor waits for it."""

import threading
from collections import deque
from collections.abc import Callable
from importlib import import_module

from dashboard.state import hosting
from dashboard.state.fitting import Result, first_result
from dashboard.state.jobs import shared_workers
from dashboard.state.knots import knot_work
from dashboard.state.trust import study_work
from estimators import kinds


def warm_start() -> None:
    shared_workers().warm("estimators.plots.studies.sensitivity")
    first_result(kinds.PLOTS)


def warm_examples(keep: Callable[[Result], None]) -> None:
    """Every kind's example, each of which goes to `keep`. A public server does more."""
    for kind in kinds.KINDS.values():
        keep(first_result(kind))
    if not hosting.caps:
        return
    for module in ("plan", "summary", "compare", "learn"):
        import_module(f"dashboard.pages.{module}")
    import_module("dashboard.report.survey")
    if hosting.simulates_unasked():
        first, never = first_result(kinds.PLOTS), threading.Event()
        for work in (study_work(first, first.kind.replicates), knot_work(first)):
            deque(work(never), maxlen=0)
