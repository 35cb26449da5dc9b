"""A relay between the browser and a server on this computer, which can fail as a network does."""

import socket
import threading
from contextlib import suppress
from urllib.parse import urlsplit


class Relay:
    def __init__(self, url: str) -> None:
        self._listener = socket.create_server(("127.0.0.1", 0))
        parts = urlsplit(url)
        self._port = parts.port
        self.url = f"http://localhost:{self._listener.getsockname()[1]}{parts.path}"
        self._sockets: list[socket.socket] = []
        self._up, self._down = threading.Event(), threading.Event()
        self.mend()
        threading.Thread(target=self._accept, daemon=True).start()

    def stall(self, only_answers: bool = False) -> None:
        """Nothing passes, and nothing is closed."""
        self._down.clear()
        if not only_answers:
            self._up.clear()

    def cut(self) -> None:
        """Whatever was held up is lost."""
        self._refusing = True
        while self._sockets:
            _shut(self._sockets.pop())

    def mend(self) -> None:
        self._refusing = False
        self._up.set()
        self._down.set()

    def close(self) -> None:
        self.cut()
        _shut(self._listener)
        self.mend()

    def _accept(self) -> None:
        with suppress(OSError):
            while True:
                near, _ = self._listener.accept()
                try:
                    self._join(near)
                except ConnectionError:
                    _shut(near)

    def _join(self, near: socket.socket) -> None:
        if self._refusing:
            raise ConnectionRefusedError
        far = socket.create_connection(("127.0.0.1", self._port))
        self._sockets += [near, far]
        for way in ((near, far, self._up), (far, near, self._down)):
            threading.Thread(target=_carry, args=way, daemon=True).start()


def _carry(source: socket.socket, target: socket.socket, passing: threading.Event) -> None:
    with suppress(OSError):
        while data := source.recv(2**16):
            passing.wait()
            target.sendall(data)
    _shut(target)


def _shut(end: socket.socket) -> None:
    with suppress(OSError):
        end.shutdown(socket.SHUT_RDWR)
    end.close()
