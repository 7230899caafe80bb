"""A way to disarm that does not need DDS, so that no mismatch of middleware or discovery can keep a vehicle armed.

It is an abstract Unix socket, which like loopback reaches no further than this host. It cannot arm.
"""

import os
import socket
from contextlib import suppress

_REQUEST = b"disarm"
_PATIENCE = 1.0  # s
_LONGEST_ANSWER = 1024


def _address() -> str:
    return f"\0lanewarden-disarm-{os.environ.get('ROS_DOMAIN_ID') or 0}"


def disarm_on_this_host() -> str | None:
    """The adapter's answer; None if none answers."""
    with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as link:
        link.bind("")
        link.settimeout(_PATIENCE)
        link.sendto(_REQUEST, _address())
        return link.recv(_LONGEST_ANSWER).decode(errors="replace")
    return None


class DisarmSocket:
    def __init__(self) -> None:
        """Raises OSError if another adapter runs in this domain."""
        self._socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK)
        try:
            self._socket.bind(_address())
        except OSError:
            self._socket.close()
            raise

    def asker(self) -> bytes | None:
        """The address of one who has asked, if anyone has."""
        with suppress(BlockingIOError):
            request, address = self._socket.recvfrom(len(_REQUEST))
            return bytes(address or b"") if request == _REQUEST else None
        return None

    def answer(self, asker: bytes, text: str) -> None:
        with suppress(OSError):
            self._socket.sendto(text.encode(), asker)

    def close(self) -> None:
        self._socket.close()
