"""`wildtally serve`."""

from argparse import ArgumentParser, Namespace

from dashboard.commands.flags import add_options
from estimators.core.options import Option

SUMMARY = "Serve the dashboard, and open it in a browser."
_PORT = Option(
    "port", "Port", "The port to listen on. The default is 5006, or any free one if that is taken.",
    type=int, bounds=(0, 65535), metavar="N",
)  # fmt: skip
_ADDRESS = Option(
    "address",
    "Address",
    "The address to listen on. The default is this computer alone.",
    metavar="A",
)


def declare(parser: ArgumentParser) -> None:
    add_options(parser, "server", (_PORT, _ADDRESS))
    parser.add_argument(
        "--public",
        action="store_true",
        help="Accept visitors from other computers, at the host names in WILDTALLY_ORIGINS.",
    )
    parser.add_argument("--no-browser", action="store_true", help="Do not open a browser.")


def run(arguments: Namespace) -> None:
    port = _PORT.check(arguments.port)
    from dashboard.server.running import serve

    serve(port, arguments.address, arguments.public, not (arguments.no_browser or arguments.public))
