"""What a process that serves the dashboard does for all its visitors, mostly while they are idle."""

import asyncio
import gc
import threading
import warnings
from functools import cache

from tornado.ioloop import IOLoop

from dashboard.patches import dispatch, quick_bokeh
from dashboard.server import first_view, visits
from dashboard.state import hosting, page_thread
from dashboard.state.warming import warm_examples

_QUIET_SECONDS = 5
"""How long no page must have changed before work that would hold them all up."""
_MOST_UNCOLLECTED = 10


@cache
def start(loop: IOLoop) -> None:
    dispatch.install()
    quick_bokeh.install()
    # A drop zone that is added after the page loads sends its own model back with its first file.
    warnings.filterwarnings("ignore", "reference already known")
    # Each full collection would go through all that the libraries hold, in the middle of an update.
    gc.collect()
    gc.freeze()
    gc.set_threshold(20_000, 10, 10)
    warming = threading.Thread(target=warm_examples, args=[first_view.keep_example], daemon=True)
    warming.start()
    loop.add_callback(_while_quiet, warming)


async def _while_quiet(warming: threading.Thread) -> None:
    collected = 0
    while True:
        await asyncio.sleep(0.5)
        while not warming.is_alive() and _is_quiet():
            if visits.ended() - collected >= (_MOST_UNCOLLECTED if visits.count() else 1):
                collected = visits.ended()
                # A page is full of cycles, and those that were set aside below are never collected unasked.
                gc.unfreeze()
                gc.collect()
            elif visits.spare() < hosting.spare_pages():
                await visits.build_spare()
                gc.collect()
            else:
                break
            gc.freeze()


def _is_quiet() -> bool:
    wanted = _QUIET_SECONDS if visits.count() else _QUIET_SECONDS / 2
    return not visits.arriving() and page_thread.idle_seconds() > wanted
