"""Ending the server's process, whatever it is doing."""

import asyncio
import multiprocessing
import os
import signal
import sys
import threading
import time
from contextlib import suppress
from queue import SimpleQueue
from typing import NoReturn

from dashboard.patches.exit_handlers import run_exit_handlers

_STOP_SECONDS = 5
"""How long an orderly stop may take before the process ends without one."""


class StopSignals:
    """Stops the loop on Ctrl+C or SIGTERM, and ends the process if it is still there after a while.

    The handler raises nothing. It runs wherever the main thread happens to be, and Python discards
    an exception that is raised in a finalizer or a weak reference's callback.
    """

    def __init__(self, loop: asyncio.AbstractEventLoop) -> None:
        self.status = 0
        self._loop = loop
        # Unlike an event, this queue takes no lock that the interrupted code could be holding.
        self._received: SimpleQueue[int] = SimpleQueue()
        threading.Thread(target=self._stop_when_asked, daemon=True).start()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda received, _: self._received.put(received))

    def _stop_when_asked(self) -> None:
        self.status = 130 if self._received.get() == signal.SIGTERM else 0
        self._loop.call_soon_threadsafe(self._loop.stop)
        time.sleep(_STOP_SECONDS)
        # A callback is holding up the loop, or the pool awaits the rest of a killed worker's result.
        try:
            for worker in multiprocessing.active_children():
                worker.terminate()
        finally:
            os._exit(self.status)


def exit_without_teardown(status: int) -> NoReturn:
    """A fit cannot be stopped, and its thread may crash an interpreter that is being taken apart."""
    run_exit_handlers()
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError):
            stream.flush()
    os._exit(status)
