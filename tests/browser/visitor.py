"""A visitor without a browser, who speaks Bokeh's protocol. Thirty browsers would swamp the cores."""

import asyncio
import json
import re
import time
from collections.abc import Iterator
from typing import Any

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

_PATIENCE_SECONDS = 120
_TAB_CLOSED = 1001


class Visitor:
    def __init__(self) -> None:
        self.errors: list[str] = []
        self.first_view, self.first_view_at = "", 0.0
        """The first headline that came, before the page was live or with it, and when."""
        self._turn = 0
        self._models: list[dict[str, Any]] = []
        self._awaited: tuple[str, asyncio.Future[str]] | None = None

    async def open(self, url: str, headers: dict[str, str] | None = None) -> "Visitor":
        page = await AsyncHTTPClient().fetch(
            url, headers=headers, request_timeout=_PATIENCE_SECONDS
        )
        self._note_headline(page.body.decode())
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
        await self._exchange("PULL-DOC-REQ", {}, '"roots"')
        models = await self._exchange("PATCH-DOC", _event("document_ready"), '"skeleton"')
        self._models = list(_objects(json.loads(models)))
        return self

    def close(self) -> None:
        self._socket.close(_TAB_CLOSED)

    def id_of(self, name: str) -> str:
        return str(next(m["id"] for m in self._models if m["attributes"].get("name") == name))

    async def set(self, label: str, value: object, until: str) -> str:
        """Change the control that had this label at first, and give the first message that holds `until`."""
        layout, field = next(
            (model["id"], name)
            for model in self._models
            if model["attributes"].get("class_name") == "HtmlLayout"
            for name, state in model["attributes"]["data"]["attributes"]
            .get("fields", {})
            .get("entries", ())
            if json.loads(state)["label"] == label
        )
        self._turn += 1
        change = field_change(layout, field, value, self._turn)
        return await self._exchange("PATCH-DOC", change, until)

    def _note_headline(self, text: str) -> None:
        if not self.first_view and (found := re.search("<h1>(.*?)</h1>", text)):
            self.first_view, self.first_view_at = re.sub("<.*?>", "", found[1]), time.perf_counter()

    async def _exchange(self, kind: str, content: dict[str, Any], until: str) -> str:
        self._awaited = until, asyncio.get_running_loop().create_future()
        self._send(kind, content)
        return await asyncio.wait_for(self._awaited[1], _PATIENCE_SECONDS)

    def _send(self, kind: str, content: dict[str, Any]) -> None:
        for frame in frames(kind, content):
            self._socket.write_message(frame)

    def _hear(self, message: str | bytes | None) -> None:
        if isinstance(message, str):
            self._note_headline(message)
            if re.search(r'"msgtype": ?"ERROR"|could not be worked out|Traceback', message):
                self.errors.append(message[:300])
            if self._awaited and self._awaited[0] in message and not self._awaited[1].done():
                self._awaited[1].set_result(message)


def frames(kind: str, content: dict[str, Any]) -> list[str]:
    return [json.dumps(part) for part in ({"msgid": "1", "msgtype": kind}, {}, content)]


def field_change(layout: str, field: str, value: object, turn: int) -> dict[str, Any]:
    data = _map(field=field, value=value, turn=turn)
    return _event("data_event", model={"id": layout}, data=data)


def _map(**entries: Any) -> dict[str, Any]:
    return {"type": "map", "entries": list(entries.items())}


def _event(name: str, **values: Any) -> dict[str, Any]:
    event = {"type": "event", "name": name, "values": _map(**values)}
    return {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}]}


def _objects(value: Any) -> Iterator[dict[str, Any]]:
    if isinstance(value, dict):
        if "id" in value and "attributes" in value:
            yield value
        value = list(value.values())
    if isinstance(value, list):
        for each in value:
            if isinstance(each, dict | list):
                yield from _objects(each)
