"""The dashboard's web server. It listens on loopback, answers GET alone, and holds nothing that could command a car."""

import threading
from collections.abc import Generator
from contextlib import closing, suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from socketserver import TCPServer
from typing import Any
from urllib.parse import urlsplit

LOOPBACK = "127.0.0.1"

_PAGE = Path(__file__).parent / "page"
_FILES = {
    "/": ("dashboard.html", "text/html; charset=utf-8"),
    "/dashboard.css": ("dashboard.css", "text/css; charset=utf-8"),
    "/dashboard.js": ("dashboard.js", "text/javascript; charset=utf-8"),
    "/sounds.js": ("sounds.js", "text/javascript; charset=utf-8"),
}
_OWN_NAMES = (LOOPBACK, "localhost")
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",  # no other site may embed the camera's picture
    "X-Content-Type-Options": "nosniff",
}
_STALL = 10.0  # s after which a browser that reads nothing is dropped


def address_of(port: int) -> str:
    return f"http://{LOOPBACK}:{port}/"


class Dashboard(ThreadingHTTPServer):
    """Serves from threads of its own, from the moment it is made. Raises OSError if the port is taken."""

    def __init__(self, port: int) -> None:
        super().__init__((LOOPBACK, port), _Handler)
        self.viewers = 0
        self.jpeg = b""
        self._state = b""
        self._changed = threading.Condition()
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def server_bind(self) -> None:
        TCPServer.server_bind(self)  # without HTTPServer's look-up of the host's name, which stalls a car with no DNS

    def show(self, state: bytes) -> None:
        with self._changed:
            self._state = state
            self._changed.notify_all()

    def states(self) -> Generator[bytes, None, None]:
        """Each new state, for one viewer. A slow viewer skips states, and holds nobody up."""
        with self._changed:
            self.viewers += 1
        try:
            while True:
                with self._changed:
                    self._changed.wait()
                    state = self._state
                yield state
        finally:
            with self._changed:
                self.viewers -= 1


class _Handler(BaseHTTPRequestHandler):
    server: Dashboard
    protocol_version = "HTTP/1.1"
    timeout = _STALL
    disable_nagle_algorithm = True

    def handle(self) -> None:
        with suppress(OSError):  # the browser has gone
            super().handle()

    def do_GET(self) -> None:
        path = urlsplit(self.path).path
        if self.headers.get("Host", "").partition(":")[0].lower() not in _OWN_NAMES:
            # A web site can point its own name at 127.0.0.1, and would then be allowed to read the answers.
            self.send_error(HTTPStatus.FORBIDDEN, f"Open the dashboard as {' or '.join(_OWN_NAMES)}")
        elif path in _FILES:
            name, kind = _FILES[path]
            self._answer(kind, (_PAGE / name).read_bytes())
        elif path == "/camera.jpg" and self.server.jpeg:
            self._answer("image/jpeg", self.server.jpeg)
        elif path == "/viewers":
            self._answer("text/plain", str(self.server.viewers).encode())
        elif path == "/states":
            self._answer("text/event-stream", None)
            with closing(self.server.states()) as states:
                for state in states:
                    self.wfile.write(b"retry: 500\ndata: " + state + b"\n\n")
        else:
            self.send_error(HTTPStatus.NOT_FOUND)

    def log_message(self, format: str, *args: Any) -> None:
        """Requests are not logged."""

    def _answer(self, kind: str, body: bytes | None) -> None:
        """With no body, a stream follows."""
        framing = {"Connection": "close"} if body is None else {"Content-Length": str(len(body))}
        self.send_response(HTTPStatus.OK)
        for name, value in {"Content-Type": kind, **framing, **_HEADERS}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body or b"")
