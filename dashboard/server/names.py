"""The names that the server answers to.

Any site can point a name of its own at this server's address, and its pages would then count as ours.
The Host header says which name was used. No other header is trusted, since a script can set those.
"""

import ipaddress
import os
import re
from collections.abc import Sequence
from typing import Any

from bokeh.server.util import match_host
from tornado import web
from tornado.httputil import HTTPServerRequest
from tornado.routing import Matcher, Rule

LOOPBACK = ("127.0.0.1", "localhost", "::1")
EVERY_ADDRESS = ("0.0.0.0", "::")
_HOST = re.compile(r"(?:\[(?P<ipv6>[0-9a-f:.]+)\]|(?P<name>[\w.*-]+?)\.?)(?::(?:\d*|\*))?")


def listed() -> list[str]:
    """The hosts in WILDTALLY_ORIGINS, which may be given as whole addresses."""
    given = os.environ.get("WILDTALLY_ORIGINS", "").replace(",", " ").split()
    hosts = (each.rpartition("://")[2].partition("/")[0].lower() for each in given)
    # Browsers leave this port out.
    return [host.removesuffix(":443") for host in hosts]


def socket_origins(address: str, port: int) -> list[str]:
    """Whose pages may connect through a proxy that changes the Host. Bokeh cannot list IPv6 addresses."""
    own = [f"{host}:{port}" for host in (*LOOPBACK, address)]
    return [host for host in (*own, *listed()) if host.count(":") < 2]


def refusal_of_other_names(address: str) -> Rule:
    own = LOOPBACK if address in EVERY_ADDRESS else (*LOOPBACK, address)
    return Rule(_OtherName([*filter(None, map(_name_in, (*own, *listed())))]), _Refusal)


def _name_in(host: str) -> str:
    """Without the port, which proxies and tunnels change. Empty if it is no host."""
    found = _HOST.fullmatch(host := host.lower())
    name = (found["ipv6"] or found["name"]) if found else host
    return _ip_address(name) or (name if found else "")


def _ip_address(name: str) -> str:
    try:
        return str(ipaddress.ip_address(name))
    except ValueError:
        return ""


class _OtherName(Matcher):
    def __init__(self, own: Sequence[str]) -> None:
        self._own = own

    def match(self, request: HTTPServerRequest) -> dict[str, Any] | None:
        name = _name_in(request.host)
        # Platforms check a server's health at whatever address they gave it.
        if request.path == "/health" and _ip_address(name):
            return None
        patterns = (own for own in self._own if "*" in own)
        known = name in self._own or any(match_host(name, pattern) for pattern in patterns)
        return None if known else {}


class _Refusal(web.RequestHandler):
    def prepare(self) -> None:
        name = _name_in(self.request.host)[:100] or "that name"
        self.set_status(403)
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        self.set_header("X-Content-Type-Options", "nosniff")
        self.finish(
            f"This wildtally server does not answer to {name}. If the server is yours, "
            "add the name to WILDTALLY_ORIGINS and start it again.\n"
        )
