"""Holds the newest messages of one signal, and puts their stamps on the node's clock."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

from lanewarden.errors import InputError
from lanewarden.signals import SIGNAL_TYPES
from lanewarden.timing import overtaken
from lanewarden_ros.codec import decode

FOREIGN_CLOCK = 5.0  # s; a sender whose first stamp is further than this from ours keeps another clock


@cache
def decoder_of(signal: str) -> Callable[[Any], Any]:
    """The nodes of one process are handed the same message, which it decodes only once."""
    kind, last = SIGNAL_TYPES[signal], (None, None)

    def decoded(message: Any) -> Any:
        nonlocal last
        known = last
        if known[0] is not message:
            known = last = (message, decode(kind, message))
        return known[1]

    return decoded


class Inbox:
    def __init__(self, topic: str, decode: Callable[[Any], Any], warn: Callable[[str], None]) -> None:
        self.topic = topic
        self._decode, self._warn = decode, warn
        self._arrived: deque[Any] = deque(maxlen=3)
        self._newest: Any = None
        self._last_stamp: float | None = None
        self._offset = self._now = 0.0
        self.dropped = 0

    def receive(self, message: Any) -> None:
        self._arrived.append(message)

    def clear(self) -> None:
        self._newest = self._last_stamp = None

    def newest(self, now: float, skip_this_cycle: bool = False) -> Any:
        """The newest signal, or None.

        On simulated time all nodes run at the same instant, and which of them runs first is chance. With
        `skip_this_cycle`, a message of this very instant waits for the next cycle, so that a run repeats exactly.
        """
        if abs(now - self._now) > FOREIGN_CLOCK:
            self._last_stamp = None  # our own clock has jumped, and the sender's may not have
        self._now = now
        while self._arrived:
            try:
                signal = self._decode(self._arrived[0])
            except InputError as error:
                self.dropped += 1
                self._warn(f"{self.topic}: {error}")
            else:
                if skip_this_cycle and signal.stamp == now:
                    break
                self._accept(signal, now)
            self._arrived.popleft()
        return self._newest

    def _accept(self, signal: Any, now: float) -> None:
        if signal.stamp == 0:
            self._warn(f"{self.topic}: header stamps are zero; using the time of arrival")
            self._newest = replace(signal, stamp=now)
            return
        if self._last_stamp is None or abs(signal.stamp - self._last_stamp) > FOREIGN_CLOCK:
            self._offset = now - signal.stamp if abs(now - signal.stamp) > FOREIGN_CLOCK else 0.0
            if self._offset:
                self._warn(f"{self.topic}: header stamps follow another clock; is use_sim_time set rightly?")
        elif overtaken(now - self._offset, signal.stamp, self._last_stamp):
            return
        self._last_stamp = signal.stamp
        self._newest = replace(signal, stamp=signal.stamp + self._offset) if self._offset else signal
