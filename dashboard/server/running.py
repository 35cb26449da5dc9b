"""`wildtally serve`, from its start to its end."""

import asyncio
import sys
import webbrowser
from typing import Any, NoReturn

from bokeh.settings import settings
from panel.io.server import Server
from tornado.websocket import WebSocketClosedError

from dashboard.server import names, upkeep, visits
from dashboard.server.listening import listening
from dashboard.server.stopping import StopSignals, exit_without_teardown
from dashboard.state import hosting
from dashboard.state.jobs import shared_workers
from dashboard.state.warming import warm_start
from estimators.core.errors import InputError


def serve(port: int | None, address: str | None, public: bool, open_browser: bool) -> NoReturn:
    """Run until Ctrl+C or SIGTERM, and then end the process, with status 0 or 130."""
    if address not in (None, *names.LOOPBACK) and not public:
        raise InputError(
            "`--address` would let other computers in. Add `--public` if you mean that."
        )
    if public:
        hosting.open_to_all()
    server = listening(port, address or ("0.0.0.0" if public else "127.0.0.1"), public)
    # This replaces the handler that Panel has just set, and comes before any worker starts.
    signals = StopSignals(server.io_loop.asyncio_loop)
    try:
        _run(server, _url(address, server.port), public, open_browser)
    finally:
        # Cancelled first, their jobs do not report the loss of the workers as an error.
        visits.end_all()
        shared_workers().close()
    exit_without_teardown(signals.status)


def _url(address: str | None, port: int) -> str:
    if address is None or address in names.EVERY_ADDRESS:
        address = "localhost"
    return f"http://[{address}]:{port}/" if ":" in address else f"http://{address}:{port}/"


def _run(server: Server, url: str, public: bool, open_browser: bool) -> None:
    warm_start()
    settings.perform_document_validation = False
    server.io_loop.asyncio_loop.set_exception_handler(_unless_the_visitor_left)
    upkeep.start(server.io_loop)
    server.start()
    print(f"wildtally is at {url} (press Ctrl+C to stop)", file=sys.stderr, flush=True)
    if public and not names.listed():
        print("Note: WILDTALLY_ORIGINS names no host, so only localhost works.", file=sys.stderr)
    if open_browser:
        server.io_loop.add_callback(webbrowser.open, url)
    server.io_loop.start()


def _unless_the_visitor_left(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
    """A tab that closes while results stream to it is no error."""
    if not isinstance(context.get("exception"), WebSocketClosedError):
        loop.default_exception_handler(context)
