"""Work that is done before anyone asks, so that no visitor waits for it."""

import threading
from collections import deque
from importlib import import_module

from dashboard.state import hosting
from dashboard.state.fitting import first_result
from dashboard.state.jobs import shared_workers
from dashboard.state.knots import knot_work
from dashboard.state.trust import study_work
from estimators import kinds


def warm_start() -> None:
    shared_workers().warm("estimators.plots.studies.sensitivity")
    first_result(kinds.PLOTS)


def warm_examples() -> None:
    """The other pages' libraries, every kind's example, and the first page's simulations."""
    never = threading.Event()
    for module in ("pages.plan", "pages.summary", "pages.learn", "report.survey"):
        import_module(f"dashboard.{module}")
    first, *_ = map(first_result, kinds.KINDS.values())
    if not hosting.simulates_unasked():
        return
    for work in (study_work(first, first.kind.replicates), knot_work(first)):
        deque(work(never), maxlen=0)
