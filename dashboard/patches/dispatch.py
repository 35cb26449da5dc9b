"""A patch of Panel 1.9's message dispatch, which can hold a page's last update back.

Panel queues updates while a socket is busy. One that is queued just as the queue has been sent waits
for the next update, which may never come: the page then shows an old result as if it were the present one.
"""

from typing import Any

import panel
from panel.io import document

panels_dispatch: Any = getattr(document, "_dispatch_msgs", None)


def install() -> None:
    if panel.__version__.startswith("1.9."):
        document._dispatch_msgs = dispatch


async def dispatch(page: Any) -> None:
    if document._WRITE_MSGS.get(page):
        document._WRITE_BLOCK[page] = True
    await panels_dispatch(page)
