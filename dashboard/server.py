"""Serving the dashboard."""

import asyncio
import atexit
import errno
import gc
import multiprocessing
import os
import secrets
import signal
import socket
import sys
import threading
import time
import warnings
import webbrowser
from contextlib import suppress
from functools import partial
from importlib.resources import files
from queue import SimpleQueue
from typing import Any, NoReturn
from urllib.parse import quote

import panel as pn
from bokeh.settings import settings
from panel.io.server import get_server
from tornado import web
from tornado.ioloop import PeriodicCallback
from tornado.websocket import WebSocketClosedError

from dashboard import assets, dispatch_patch, quick_bokeh
from dashboard.app import App
from dashboard.state import changes, hosting
from dashboard.state.jobs import shared_workers
from dashboard.state.warming import warm_examples, warm_start
from estimators.core.errors import InputError

_USUAL_PORT = 5006
_LOOPBACK = "127.0.0.1"
_TEMPLATE = f"""
{{% extends base %}}
{{% block preamble %}}
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:image/svg+xml,{quote(assets.asset("logo.svg"))}">
{{% endblock %}}
{{% block contents %}}{{{{ embed(roots.app) }}}}{{% endblock %}}
"""
_FULL = "wildtally has all the visitors that it can take just now. Try again in a few minutes."
_ARRIVAL_SECONDS = 90
"""How long a page that was served waits for its browser to connect. A class may come all at once."""
_LINGER_SECONDS = 4
"""How long a visit outlives its connection."""
_STOP_SECONDS = 5
"""How long an orderly stop may take before the process ends without one."""
_MOST_MESSAGE_BYTES = 4_000_000
_visits: set[App] = set()
_arrived: set[str] = set()
_uncollected: list[str] = []
_MOST_UNCOLLECTED = 10


class _Page(pn.Template):
    def __repr__(self) -> str:
        # Panel describes the whole page, control by control, each time that it serves one.
        return "the dashboard"


class _Health(web.RequestHandler):
    """It needs no password, and answers only if the pages' thread does."""

    def get(self) -> None:
        self.set_header("Cache-Control", "no-store")
        self.write({"status": "ok", "visitors": len(_visits)})

    head = get


class _IgnoreLinkedSession(web.OutputTransform):
    """Bokeh lets a link name a visit, and so would let its author watch whoever follows it."""

    def __init__(self, request: Any) -> None:
        for name in ("bokeh-session-id", "bokeh-token"):
            request.arguments.pop(name, None)
            request.query_arguments.pop(name, None)


class _StopSignals:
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


def serve(port: int | None, address: str | None, public: bool, open_browser: bool) -> NoReturn:
    """Run until Ctrl+C or SIGTERM, and then end the process, with status 0 or 130."""
    if address not in (None, _LOOPBACK, "localhost", "::1") and not public:
        raise InputError(
            "`--address` would let other computers in. Add `--public` if you mean that."
        )
    if public:
        hosting.open_to_all()
    pn.extension("filedropper")
    dispatch_patch.install()
    # A drop zone that is added after the page loads sends its own model back with its first file.
    warnings.filterwarnings("ignore", "reference already known")
    server = _listening(port, address or ("0.0.0.0" if public else _LOOPBACK), public)
    host = f"[{address}]" if address and ":" in address else address or "localhost"
    url = f"http://{host}:{server.port}/"
    # This replaces the handler that Panel has just set, and comes before any worker starts.
    signals = _StopSignals(server.io_loop.asyncio_loop)
    try:
        _run(server, url, public, open_browser)
    finally:
        # Cancelled first, their jobs do not report the loss of the workers as an error.
        for visit in list(_visits):
            visit.close()
        shared_workers().close()
    _exit_without_teardown(signals.status)


def _exit_without_teardown(status: int) -> NoReturn:
    """A fit cannot be stopped, and its thread may crash an interpreter that is being taken apart."""
    atexit._run_exitfuncs()
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError):
            stream.flush()
    os._exit(status)


def _run(server: pn.io.server.Server, url: str, public: bool, open_browser: bool) -> None:
    warm_start()
    _spare_the_pages_thread()
    if public:
        threading.Thread(target=warm_examples, daemon=True).start()

    server.io_loop.asyncio_loop.set_exception_handler(_unless_the_visitor_left)
    server.start()
    PeriodicCallback(partial(_end_visits_that_left, server), 1000).start()
    PeriodicCallback(_free_ended_visits, 1000).start()
    print(f"wildtally is at {url} (press Ctrl+C to stop)", file=sys.stderr, flush=True)
    if public and not _origins():
        print("Note: WILDTALLY_ORIGINS names no host, so only localhost works.", file=sys.stderr)
    if open_browser:
        server.io_loop.add_callback(webbrowser.open, url)
    server.io_loop.start()


def _spare_the_pages_thread() -> None:
    quick_bokeh.install()
    settings.perform_document_validation = False
    # Each full collection would go through all that the libraries hold, in the middle of an update.
    gc.collect()
    gc.freeze()
    gc.set_threshold(20_000, 10, 10)


def _listening(port: int | None, address: str, public: bool) -> pn.io.server.Server:
    wanted = _USUAL_PORT if port is None else port
    try:
        free = _free(wanted, address)
    except OSError as error:
        if port is not None or error.errno != errno.EADDRINUSE:
            raise InputError(
                f"Cannot listen on {address}, port {wanted} ({error.strerror}). "
                "Choose another `--port` or `--address`."
            ) from None
        free = _free(0, address)
    local_origins = [
        f"{host}:{free}" for host in {"localhost", _LOOPBACK, address} if ":" not in host
    ]
    return get_server(
        {"/": _visit},
        port=free,
        address=address,
        websocket_origin=local_origins + _origins(),
        title="wildtally",
        start=False,
        location=False,
        extra_patterns=[("/health", _Health)],
        transforms=[_IgnoreLinkedSession],
        use_xheaders=public,
        sign_sessions=True,
        secret_key=secrets.token_bytes(32),
        unused_session_lifetime_milliseconds=1000 * _ARRIVAL_SECONDS,
        check_unused_sessions_milliseconds=2000,
        websocket_max_message_size=_MOST_MESSAGE_BYTES,
        **_password(),
    )


def _origins() -> list[str]:
    """Host names, which may be given as addresses."""
    given = os.environ.get("WILDTALLY_ORIGINS", "").replace(",", " ").split()
    return [name.rpartition("://")[2].partition("/")[0].lower() for name in given]


def _password() -> dict[str, Any]:
    if not (password := os.environ.get("WILDTALLY_PASSWORD")):
        return {}
    return {
        "basic_auth": {"visitor": password},
        "cookie_secret": os.environ.get("WILDTALLY_COOKIE_SECRET") or secrets.token_hex(32),
        # Panel's own page loads its logo and fonts from other hosts.
        "login_template": str(files(assets) / "login.html"),
    }


def _free(port: int, address: str) -> int:
    """The port, or a free one for port 0. Allowed origins name it, so it must be known beforehand."""
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    with socket.create_server((address, port), family=family) as probe:
        return int(probe.getsockname()[1])


def _end_visits_that_left(server: pn.io.server.Server) -> None:
    for session in server.get_sessions("/"):
        gone = not session.connection_count and session.id in _arrived
        if gone and session.milliseconds_since_last_unsubscribe > 1000 * _LINGER_SECONDS:
            session.request_expiration()


def _free_ended_visits() -> None:
    """A page is full of cycles, and Python may let dozens pile up. Collecting pauses the other pages."""
    if len(_uncollected) >= (_MOST_UNCOLLECTED if _visits else 1):
        _uncollected.clear()
        gc.collect()


def _unless_the_visitor_left(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
    """A tab that closes while results stream to it is no error."""
    if not isinstance(context.get("exception"), WebSocketClosedError):
        loop.default_exception_handler(context)


def _visit() -> _Page:
    page = _Page(_TEMPLATE)
    if hosting.caps and len(_visits) >= hosting.caps.visitors:
        page.add_panel(
            "app", pn.pane.HTML(f'<p style="font:16px sans-serif">{_FULL}</p>', margin=40)
        )
        return page
    query = {
        name: values[-1].decode(errors="replace") for name, values in pn.state.session_args.items()
    }
    with changes.together():
        _visits.add(app := App(query))

    session = pn.state.curdoc.session_context.id
    pn.state.onload(partial(_arrived.add, session))

    def leave(_: object) -> None:
        _visits.discard(app)
        _arrived.discard(session)
        _uncollected.append(session)
        app.close()

    pn.state.on_session_destroyed(leave)
    page.add_panel("app", app.__panel__())
    return page
