"""Keeps Ctrl-C from landing in the middle of a write."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_ENDINGS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


class InterruptGuard:
    """While `installed`, a Ctrl-C inside `held` is raised when that block ends. So is a signal that acts as one."""

    def __init__(self) -> None:
        self._holding = False
        self._pending = False

    @contextmanager
    def installed(self) -> Iterator[None]:
        on_main_thread = threading.current_thread() is threading.main_thread()
        taken = [each for each in _ENDINGS if on_main_thread and signal.getsignal(each) is signal.default_int_handler]
        for number in taken:
            signal.signal(number, self._on_interrupt)
        try:
            yield
        finally:
            for number in taken:
                signal.signal(number, signal.default_int_handler)

    @contextmanager
    def held(self) -> Iterator[None]:
        self._holding = True
        try:
            yield
        finally:
            self._holding = False
        if self._pending:
            self._pending = False
            raise KeyboardInterrupt

    def _on_interrupt(self, *_: object) -> None:
        if not self._holding:
            raise KeyboardInterrupt
        self._pending = True


INTERRUPTS = InterruptGuard()
"""Signals belong to the process, so all share this one."""
