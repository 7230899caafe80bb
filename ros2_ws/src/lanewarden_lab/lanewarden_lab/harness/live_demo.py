"""Shows a simulated drive on the dashboard, at the pace of a real one."""

import os
import socket
import sys
import time
import webbrowser
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection

from lanewarden.config import Config
from lanewarden.errors import SetupError
from lanewarden_ros.live.server import LOOPBACK, address_of
from lanewarden_ros.parameters import config_file
from lanewarden_ros.supervisor import NodeGroup

# Wall time, s.
START_UP_LIMIT = 120.0
WAIT_FOR_VIEWER = 20.0
_SETTLING = 1.5  # for the node to notice a viewer, and to find the topics
_POLL = 0.2


@contextmanager
def live_view(config: Config) -> Iterator[Callable[[float], None]]:
    """Start `live_view` in this process's DDS domain. What it gives waits for a time of the drive."""
    port = _free_port(config.live.port)
    with (
        config_file(config) as path,
        NodeGroup({"config": str(path), "live.port": port}, {}, ["live_view"]) as node,
    ):
        if not _wait(lambda: bool(node.ended()) or _viewers(port) is not None, START_UP_LIMIT) or node.ended():
            raise SetupError("the dashboard did not start")
        print(f"For RViz or Foxglove, set ROS_DOMAIN_ID={os.environ.get('ROS_DOMAIN_ID', 0)}.", file=sys.stderr)
        print(f"Open {address_of(port)} to watch. The drive starts then, or in {WAIT_FOR_VIEWER:g} s.", file=sys.stderr)
        if sys.stderr.isatty() and {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys():
            webbrowser.open(address_of(port))
        if _wait(lambda: bool(_viewers(port)), WAIT_FOR_VIEWER):
            time.sleep(_SETTLING)
        yield _Pace().wait_for


class _Pace:
    """Time that was lost is not made up for, so that the drive never looks faster than it is."""

    def __init__(self) -> None:
        self._start = time.monotonic()

    def wait_for(self, t: float) -> None:
        early = self._start + t - time.monotonic()
        self._start -= min(0.0, early + _POLL)
        time.sleep(max(0.0, early))


def _free_port(wanted: int) -> int:
    """The configured port may be that of a real car's dashboard."""
    try:
        probe = socket.create_server((LOOPBACK, wanted))
    except OSError:
        probe = socket.create_server((LOOPBACK, 0))
    with probe:
        return int(probe.getsockname()[1])


def _viewers(port: int) -> int | None:
    """None until the dashboard answers."""
    with suppress(OSError), closing(HTTPConnection(LOOPBACK, port, timeout=1)) as connection:
        connection.request("GET", "/viewers")
        return int(connection.getresponse().read())
    return None


def _wait(done: Callable[[], bool], limit: float) -> bool:
    deadline = time.monotonic() + limit
    while not done():
        if time.monotonic() > deadline:
            return False
        time.sleep(_POLL)
    return True
