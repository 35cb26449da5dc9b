"""A visitor without a browser, who speaks Bokeh's protocol. Thirty browsers would swamp the cores."""

import asyncio
import json
import re
from collections.abc import Iterator
from typing import Any

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

_PATIENCE_SECONDS = 120


class Visitor:
    def __init__(self) -> None:
        self.errors: list[str] = []
        self._models: list[dict[str, Any]] = []
        self._awaited: tuple[str, asyncio.Future[str]] | None = None

    async def open(self, url: str, headers: dict[str, str] | None = None) -> "Visitor":
        page = await AsyncHTTPClient().fetch(
            url, headers=headers, request_timeout=_PATIENCE_SECONDS
        )
        token = re.findall(r'"token":"([^"]+)"', page.body.decode())[0]
        address = "ws" + url.removeprefix("http").partition("?")[0] + "ws"
        request = HTTPRequest(
            address,
            headers=headers,
            connect_timeout=_PATIENCE_SECONDS,
            request_timeout=_PATIENCE_SECONDS,
        )
        self._awaited = '"ACK"', asyncio.get_running_loop().create_future()
        self._socket = await websocket_connect(
            request,
            subprotocols=["bokeh", token],
            on_message_callback=self._hear,
            max_message_size=2**30,
        )
        await asyncio.wait_for(self._awaited[1], _PATIENCE_SECONDS)
        self._models = list(
            _objects(json.loads(await self._exchange("PULL-DOC-REQ", {}, '"roots"')))
        )
        ready = {"type": "event", "name": "document_ready", "values": {"type": "map"}}
        self._send(
            "PATCH-DOC",
            {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": ready}]},
        )
        return self

    def close(self) -> None:
        self._socket.close()

    def id_of(self, attribute: str, value: str) -> str:
        return str(next(m["id"] for m in self._models if m["attributes"].get(attribute) == value))

    async def set(self, control: str, value: object, until: str) -> str:
        """Change a control, and give the first message that holds the text `until`."""
        event = {"kind": "ModelChanged", "model": {"id": control}, "attr": "value", "new": value}
        return await self._exchange("PATCH-DOC", {"events": [event]}, until)

    async def _exchange(self, kind: str, content: dict[str, Any], until: str) -> str:
        self._awaited = until, asyncio.get_running_loop().create_future()
        self._send(kind, content)
        return await asyncio.wait_for(self._awaited[1], _PATIENCE_SECONDS)

    def _send(self, kind: str, content: dict[str, Any]) -> None:
        for part in ({"msgid": "1", "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(part))

    def _hear(self, message: str | bytes | None) -> None:
        if isinstance(message, str):
            if re.search(r'"msgtype": ?"ERROR"|could not be worked out|Traceback', message):
                self.errors.append(message[:300])
            if self._awaited and self._awaited[0] in message and not self._awaited[1].done():
                self._awaited[1].set_result(message)


def _objects(value: Any) -> Iterator[dict[str, Any]]:
    if isinstance(value, dict):
        if "id" in value and "attributes" in value:
            yield value
        value = list(value.values())
    if isinstance(value, list):
        for each in value:
            if isinstance(each, dict | list):
                yield from _objects(each)
