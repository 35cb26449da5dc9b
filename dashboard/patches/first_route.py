"""A route that comes before Bokeh's own.

Bokeh puts `extra_patterns` after the page and its socket, and keeps its Tornado application private.
"""

from bokeh.server.server import Server
from tornado.routing import Rule


def add_first_route(server: Server, rule: Rule) -> None:
    server._tornado.add_handlers(".*", [rule])
