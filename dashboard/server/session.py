"""One connection of a browser. It starts empty, and is given a visit once the browser is ready.

Until then Panel would drop changes, even those made after the browser had fetched the document.
`assets/connection.js` is the other end.
"""

import asyncio
import logging
import time
from collections.abc import Mapping
from functools import cache
from urllib.parse import quote

import jinja2
import panel as pn
from bokeh.core.properties import Int, String
from bokeh.document import Document
from bokeh.model import DataModel
from panel.io.state import set_curdoc
from tornado.ioloop import IOLoop

from dashboard.assets import asset
from dashboard.patches.close_code import tab_was_closed
from dashboard.server import first_view, upkeep, visits
from dashboard.server.visits import ServedVisit
from dashboard.state import page_thread

_log = logging.getLogger(__name__)
_BEAT_MILLISECONDS = 1500
_SETTLE_SECONDS = 2
"""How long a new page waits for the result of its link, rather than be drawn twice."""


class Connection(DataModel):
    visit = String("", help="The key of the visit that is on show.")
    refusal = String("", help="Why there is none: gone, full or failed.")
    first_view = String("", help="What to show meanwhile, if more is known than the page had.")
    beat = Int(
        0, help="It keeps rising, so that the browser can tell a socket that has gone silent."
    )


def open_session() -> None:
    """Fill the document that Panel is serving."""
    pn.extension("filedropper")
    upkeep.start(IOLoop.current())
    page_thread.note_activity()
    query = {
        name: values[-1].decode(errors="replace") for name, values in pn.state.session_args.items()
    }
    headers = {name.lower(): value for name, value in pn.state.headers.items()}
    _Session(pn.state.curdoc, query, headers.get("wildtally-visit", ""))


class _Session:
    def __init__(self, document: Document, query: Mapping[str, str], resumed: str) -> None:
        """`resumed` is the key of the visit that the browser had before it lost its connection."""
        self._document, self._query, self._resumed = document, query, resumed
        self._visit: ServedVisit | None = None
        self._opening: asyncio.Task[None] | None = None
        self._over = False
        self._connection = Connection(name="connection")
        self._frame = pn.Column(sizing_mode="stretch_width", margin=0)
        self._frame.server_doc(document, title="wildtally", location=False)
        document.add_root(self._connection)
        document.template = _template()
        document.template_variables["first_view"] = first_view.of_link(query)
        # Bokeh's own way to reconnect loses the arrays of the charts, and has no patience with a break.
        document.config.update(reconnect_session=False, notify_connection_status=False)
        document.on_event("connection_lost", lambda _: self._lose())
        loop = asyncio.get_running_loop()
        pn.state.onload(lambda: loop.call_soon_threadsafe(self._start))

    def _start(self) -> None:
        if self._over:
            return
        self._document.add_periodic_callback(self._beat, _BEAT_MILLISECONDS)
        self._opening = asyncio.create_task(self._open())

    def _beat(self) -> None:
        if not self._over:
            self._connection.beat += 1
            if not self._visit:
                self._connection.first_view = first_view.of_link(self._query)

    async def _open(self) -> None:
        try:
            if self._resumed:
                await self._show(visits.known(self._resumed), "gone")
            else:
                await self._show(None if visits.is_full() else await self._new_visit(), "full")
        except Exception:
            _log.exception("A page could not be built")
            await self._show(None, "failed")

    async def _new_visit(self) -> ServedVisit:
        visit = await visits.begin(self._query)
        deadline = time.monotonic() + _SETTLE_SECONDS
        try:
            while visit.app.workspace.analysis.busy and time.monotonic() < deadline:
                await asyncio.sleep(0.02)
        except asyncio.CancelledError:
            visit.end()
            raise
        first_view.keep(self._query, visit.app.workspace.analysis)
        return visit

    async def _show(self, visit: ServedVisit | None, refusal: str) -> None:
        """The visit, or else why there is none."""

        async def show(document: Document) -> None:
            if visit is None:
                self._connection.refusal = refusal
                return
            visit.attach(document, self._release)
            self._visit = visit
            with set_curdoc(document), pn.io.hold(freeze=True):
                self._frame.objects = [visit.app.__panel__()]
                self._connection.visit = visit.key

        if not self._over:
            await self._document.session_context.with_locked_document(show)

    def _release(self) -> None:
        """Nothing more is sent. So this needs no lock, which a write to a dead socket may hold."""
        self._over, self._visit = True, None
        self._document.hold("collect")
        with set_curdoc(self._document):
            self._frame.objects = []

    def _lose(self) -> None:
        self._over = True
        if self._visit:
            self._visit.detach(closed=tab_was_closed(self._document))
        elif self._opening:
            self._opening.cancel()


@cache
def _template() -> jinja2.Template:
    template = jinja2.Template(asset("page.html"))
    template.globals.update(
        icon=quote(asset("logo.svg")), style=asset("connection.css"), script=asset("connection.js")
    )
    return template
