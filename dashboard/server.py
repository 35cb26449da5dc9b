"""Serving the dashboard."""

import asyncio
import errno
import os
import signal
import socket
import sys
import warnings
import webbrowser
from typing import Any
from urllib.parse import quote

import panel as pn
from panel.io.server import get_server
from tornado.websocket import WebSocketClosedError

from dashboard.app import App
from dashboard.assets import asset
from dashboard.state.jobs import shared_workers
from estimators.errors import InputError

_USUAL_PORT = 5006
_LOOPBACK = "127.0.0.1"
_TEMPLATE = f"""
{{% extends base %}}
{{% block preamble %}}
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:image/svg+xml,{quote(asset("logo.svg"))}">
{{% endblock %}}
{{% block contents %}}{{{{ embed(roots.app) }}}}{{% endblock %}}
"""


def serve(port: int | None, address: str | None, public: bool, open_browser: bool) -> None:
    """Run until interrupted."""
    if address not in (None, _LOOPBACK, "localhost", "::1") and not public:
        raise InputError(
            "`--address` would let other computers in. Add `--public` if you mean that."
        )
    pn.extension("filedropper")
    # A drop zone that is added after the page loads sends its own model back with its first file.
    warnings.filterwarnings("ignore", "reference already known")
    server = _listening(port, address or ("0.0.0.0" if public else _LOOPBACK))
    host = f"[{address}]" if address and ":" in address else address or "localhost"
    url = f"http://{host}:{server.port}/"
    shared_workers().warm("estimators.plots.sensitivity")

    server.io_loop.asyncio_loop.set_exception_handler(_unless_the_visitor_left)
    server.start()
    print(f"wildtally is at {url} (press Ctrl+C to stop)", file=sys.stderr, flush=True)
    if open_browser:
        server.io_loop.add_callback(webbrowser.open, url)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        server.io_loop.start()
    finally:
        shared_workers().close()


def _listening(port: int | None, address: str) -> pn.io.server.Server:
    origins = [
        name.strip() for name in os.environ.get("WILDTALLY_ORIGINS", "").split(",") if name.strip()
    ]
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
    own = [f"{host}:{free}" for host in {"localhost", _LOOPBACK, address} if ":" not in host]
    return get_server(
        {"/": _visit},
        port=free,
        address=address,
        websocket_origin=own + origins,
        title="wildtally",
        start=False,
    )


def _free(port: int, address: str) -> int:
    """The port, or a free one for port 0. Allowed origins name it, so it must be known beforehand."""
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    with socket.create_server((address, port), family=family) as probe:
        return int(probe.getsockname()[1])


def _unless_the_visitor_left(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
    """A tab that closes while results stream to it is no error."""
    if not isinstance(context.get("exception"), WebSocketClosedError):
        loop.default_exception_handler(context)


def _visit() -> pn.Template:
    app = App()
    pn.state.on_session_destroyed(lambda _: app.close())
    page = pn.Template(_TEMPLATE)
    page.add_panel("app", app.__panel__())
    return page
