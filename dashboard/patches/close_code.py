"""Whether a connection ended because its tab closed. Bokeh logs the socket's close code, and tells no app."""

from bokeh.document import Document

_GOING_AWAY = 1001


def tab_was_closed(document: Document) -> bool:
    """For a callback of `connection_lost`."""
    connections = document.session_context.session._subscribed_connections
    return any(getattr(each._socket, "close_code", None) == _GOING_AWAY for each in connections)
