"""The web server of `wildtally serve`: its port, its routes and its password."""

import errno
import os
import secrets
import socket
from importlib.resources import files
from typing import Any

from panel.io.server import Server, get_server
from tornado import web

from dashboard import assets
from dashboard.patches.first_route import add_first_route
from dashboard.server import names, visits
from dashboard.server.session import open_session
from estimators.core.errors import InputError

_USUAL_PORT = 5006
_MOST_MESSAGE_BYTES = 4_000_000
_PING_SECONDS = 30
"""A socket that has gone silent is closed after one ping without an answer."""


class _Health(web.RequestHandler):
    """It needs no password, and answers only if the pages' thread does."""

    def get(self) -> None:
        self.set_header("Cache-Control", "no-store")
        self.write({"status": "ok", "visitors": visits.count()})

    head = get


class _IgnoreLinkedSession(web.OutputTransform):
    """Bokeh lets a link name a visit, and so would let its author watch whoever follows it."""

    def __init__(self, request: Any) -> None:
        for name in ("bokeh-session-id", "bokeh-token"):
            request.arguments.pop(name, None)
            request.query_arguments.pop(name, None)


def listening(port: int | None, address: str, public: bool) -> Server:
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
    server = get_server(
        {"/": open_session},
        port=free,
        address=address,
        websocket_origin=names.socket_origins(address, free),
        start=False,
        location=False,
        extra_patterns=[("/health", _Health)],
        transforms=[_IgnoreLinkedSession],
        use_xheaders=public,
        sign_sessions=True,
        secret_key=secrets.token_bytes(32),
        websocket_max_message_size=_MOST_MESSAGE_BYTES,
        websocket_ping_interval=_PING_SECONDS,
        **_password(),
    )
    add_first_route(server, names.refusal_of_other_names(address))
    return server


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
