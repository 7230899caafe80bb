"""Opens a page in headless Chromium, for its pictures in the README and for its tests."""

import base64
import json
import os
import shutil
import socket
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from lanewarden.errors import SetupError

TIMEOUT = 60  # s for one answer

_NAMES = ("chromium", "chromium-browser", "google-chrome")
_FLAGS = (
    *("--headless", "--disable-gpu", "--hide-scrollbars", "--no-first-run", "--remote-debugging-pipe"),
    *("--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"),
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
)
# Chromium takes DevTools commands on descriptor 3, and answers on 4.
_LAUNCHER = ("sh", "-c", 'exec "$@" 3<&0 4>&0 </dev/null', "sh")


def find_chromium() -> str | None:
    return next(filter(None, map(shutil.which, _NAMES)), None)


class Page:
    """One tab, through the DevTools protocol. `errors` collects what its console shows as errors."""

    def __init__(self, channel: socket.socket, place: Path | str, size: tuple[int, int]) -> None:
        self._channel, self._unread, self._calls = channel, bytearray(), 0
        self._session: dict[str, str] = {}
        self.errors: list[str] = []
        target = self.call("Target.createTarget", url="about:blank")["targetId"]
        self._session = self.call("Target.attachToTarget", targetId=target, flatten=True)
        for domain in ("Runtime", "Log"):
            self.call(f"{domain}.enable")
        self.call(
            "Emulation.setDeviceMetricsOverride", width=size[0], height=size[1], deviceScaleFactor=1, mobile=False
        )
        self.call("Page.navigate", url=place.absolute().as_uri() if isinstance(place, Path) else place)
        self.evaluate(
            "new Promise((done) => document.readyState === 'complete' ? done() : window.onload = () => done())"
        )

    def call(self, method: str, **parameters: object) -> Any:
        self._calls += 1
        request = {"id": self._calls, "method": method, "params": parameters, **self._session}
        self._channel.sendall(json.dumps(request).encode() + b"\0")
        while (message := self._receive()).get("id") != self._calls:
            told = message.get("params", {})
            if "exceptionDetails" in told or "error" in (told.get("type"), told.get("entry", {}).get("level")):
                self.errors.append(json.dumps(told))
        if "error" in message:
            raise RuntimeError(f"{method}: {message['error']}")
        return message["result"]

    def evaluate(self, script: str) -> Any:
        """The value of an expression, once a promise has settled."""
        result = self.call(
            "Runtime.evaluate", expression=script, awaitPromise=True, returnByValue=True, userGesture=True
        )
        if "exceptionDetails" in result:
            raise RuntimeError(f"{script}: {result['result'].get('description')}")
        return result["result"].get("value")

    def wait_for(self, condition: str) -> None:
        """Until an expression is true."""
        self.evaluate(f"(async () => {{ while (!({condition})) await new Promise((go) => setTimeout(go, 20)); }})()")

    def pdf(self) -> bytes:
        """The page as it prints."""
        return base64.b64decode(self.call("Page.printToPDF", preferCSSPageSize=True)["data"])

    def seek(self, t: float) -> None:
        """Move the report to a time, and wait for its video."""
        self.evaluate(f"new Promise((done) => {{ seek({t}); video ? video.onseeked = () => done() : done(); }})")

    def screenshot(self, selector: str | None = None) -> bytes:
        """An element, or the whole window, as PNG."""
        area = {}
        if selector:
            box = self.evaluate(f"document.querySelector({json.dumps(selector)}).getBoundingClientRect().toJSON()")
            area["clip"] = {key: round(box[key]) for key in ("x", "y", "width", "height")} | {"scale": 1}
        return base64.b64decode(self.call("Page.captureScreenshot", **area)["data"])

    def _receive(self) -> Any:
        while b"\0" not in self._unread:
            if not (more := self._channel.recv(1 << 20)):
                raise SetupError("Chromium ended unasked")
            self._unread += more
        message, self._unread = self._unread.split(b"\0", 1)
        return json.loads(message)


@contextmanager
def open_page(place: Path | str, size: tuple[int, int]) -> Iterator[Page]:
    """A file, or an address on 127.0.0.1, in a window of this width and height. The browser reaches no other host."""
    program = find_chromium()
    if program is None:
        raise SetupError("this needs Chromium on the PATH")
    sandbox = ["--no-sandbox"] if os.geteuid() == 0 else []  # Chromium does not start as root otherwise
    ours, theirs = socket.socketpair()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile, ours:
        with theirs:
            command = [*_LAUNCHER, program, *_FLAGS, *sandbox, f"--user-data-dir={profile}"]
            browser = subprocess.Popen(
                command, stdin=theirs.fileno(), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
            )
        try:
            ours.settimeout(TIMEOUT)
            yield Page(ours, place, size)
        finally:
            browser.terminate()
            browser.wait(TIMEOUT)
