"""Every result reaches its page, in order, however the threads and the socket are timed."""

import asyncio
import threading
from unittest.mock import Mock

import panel as pn
import pytest
from bokeh.document import Document
from panel.io import document as panels
from panel.io.state import set_curdoc

from dashboard.patches import dispatch
from dashboard.state.jobs import Job


class Unordered(Document):
    session_context = True

    def __init__(self):
        super().__init__()
        self.waiting, self.threads = [], set()

    def add_next_tick_callback(self, callback):
        self.waiting.insert(0, callback)
        self.threads.add(threading.current_thread())


def test_results_wait_for_the_browser_and_come_in_order_on_the_pages_thread(monkeypatch):
    page, shown, when_loaded = Unordered(), [], []
    monkeypatch.setattr(type(pn.state), "onload", lambda _, callback: when_loaded.append(callback))

    async def visit():
        with set_curdoc(page):
            job = Job()
        job.start(lambda _: ["result"], shown.append, shown.append)
        await asyncio.to_thread(job.wait)
        assert not page.waiting
        await asyncio.to_thread(*when_loaded)

    asyncio.run(visit())
    for callback in page.waiting:
        callback()
    assert shown == ["result", ""]
    assert page.threads == {threading.current_thread()}


@pytest.mark.parametrize("turns_between", range(6))
def test_an_update_that_is_queued_behind_another_is_sent(monkeypatch, turns_between):
    class Socket:
        pass

    def write(connection, msg):
        sent.append(msg)
        return [asyncio.ensure_future(asyncio.sleep(0))]

    async def turns(number):
        for _ in range(number):
            await asyncio.sleep(0)

    async def update_twice():
        panels.schedule_write_events(page, [connection], ["first"])
        await turns(turns_between)
        panels.schedule_write_events(page, [connection], ["last"])
        await turns(20)

    page, sent, connection = Document(), [], Mock(_socket=Socket())
    connection.protocol.create = lambda kind, events: events[0]
    monkeypatch.setitem(panels.extra_socket_handlers, Socket, write)
    monkeypatch.setattr(panels, "_dispatch_msgs", dispatch.panels_dispatch)
    dispatch.install()
    asyncio.run(update_twice())
    assert sent == ["first", "last"]
