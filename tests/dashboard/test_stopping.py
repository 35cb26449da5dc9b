"""Ctrl+C and SIGTERM stop the server and its workers, whatever it is doing when they come."""

import os
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="It needs process groups.")

# The real command, but that its workers are busy and that `moment` runs on the loop.
SERVER = """
import asyncio, atexit, functools, signal, sys, threading, time
from dashboard.server import running, stopping
from dashboard.cli import main

def keep_busy():
    while True:
        running.shared_workers().submit(functools.partial(time.sleep, 600)).exception()
        time.sleep(0.001)

def start():
    running.shared_workers().submit(int).result()
    threading.Thread(target=keep_busy, daemon=True).start()
    asyncio.get_event_loop().call_soon(moment)

{}

running.warm_start = start
atexit.register(print, "in good order")
sys.exit(main(["serve", "--port", "0", "--no-browser"]))
"""
SIGTERM_IN_A_FINALIZER = """
stopping._STOP_SECONDS = 600

class Garbage:
    def __del__(self):
        signal.raise_signal(signal.SIGTERM)

moment = Garbage
# Nor may stopping wait on threads that are still at work.
threading.Thread(target=time.sleep, args=[600]).start()
"""
CTRL_C_IN_A_CALLBACK_THAT_NEVER_ENDS = """
stopping._STOP_SECONDS = 0.2

def moment():
    signal.raise_signal(signal.SIGINT)
    time.sleep(600)
"""


def stopped(moment):
    """The status, output and messages. Workers hold the pipes, which end only once all are gone."""
    with subprocess.Popen(
        [sys.executable, "-c", SERVER.format(moment)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as process:
        try:
            output, messages = process.communicate(timeout=60)
        except subprocess.TimeoutExpired:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            pytest.fail(f"The server or a worker did not stop:\n{process.communicate()[1]}")
    return process.returncode, output, messages


def test_sigterm_in_a_finalizer_stops_the_server_in_good_order():
    status, output, messages = stopped(SIGTERM_IN_A_FINALIZER)
    assert (status, output) == (130, "in good order\n")
    assert messages.endswith("(press Ctrl+C to stop)\n")


def test_ctrl_c_stops_a_server_whose_loop_is_stuck():
    status, output, messages = stopped(CTRL_C_IN_A_CALLBACK_THAT_NEVER_ENDS)
    assert (status, output) == (0, "")
    assert "Traceback" not in messages
