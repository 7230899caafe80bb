"""The watch over one input."""

import math
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from lanewarden.checks.noise import NoiseCheck
from lanewarden.signals import fresh
from lanewarden.timing import within

_LEAST_PATIENCE = 0.26  # s; with the cycle that notices, a lost input shows within 0.3 s
_MISSED_BEATS = 2.5
_REGULAR_AFTER = 5  # messages
_BEATS_KEPT = 20


class InputMonitor:
    """Passes good messages on. In place of a bad one it gives the last good one, which then ages as if lost.

    `defect` says what is wrong with a message. `values` gives the numbers that a working sensor's noise keeps moving.
    """

    def __init__(
        self,
        label: str,
        timeout: float,
        defect: Callable[[Any], str | None] = lambda _: None,
        values: Callable[[Any], tuple[float, ...]] | None = None,
    ) -> None:
        self._label, self._timeout, self._defect, self._values = label, timeout, defect, values
        self._noise = NoiseCheck()
        self._newest: Any = None
        self._refusal: str | None = None
        self.good: Any = None

    def take(self, now: float, signal: Any, moving: bool) -> str | None:
        """Look at the newest message, and return the fault, if there is one."""
        if signal is not self._newest:
            repeated = self._newest is not None and signal.stamp == self._newest.stamp
            self._newest, self._refusal = signal, self._defect(signal)
            if self._refusal is None and not repeated:
                self._arrived(now)
                if self._values:
                    self._noise.observe(signal.stamp, self._values(signal), moving)
            if self._refusal is None and not self._noise.frozen:
                self.good = signal
            elif self.good is None or self._noise.frozen:
                self.good = replace(self.good or signal, stamp=-math.inf)
        if self._noise.frozen:
            return f"{self._label} frozen"
        if not self._lost(now):
            return None
        return f"{self._label} implausible: {self._refusal}" if self._refusal else f"{self._label} lost"

    def _arrived(self, now: float) -> None:
        """A good message has come."""

    def _lost(self, now: float) -> bool:
        return fresh(self.good, now, self._timeout) is None


class HeartbeatMonitor(InputMonitor):
    """For an input that may come at any slow rate: it is lost when it misses its own beat."""

    def __init__(self, label: str, timeout: float, defect: Callable[[Any], str | None] = lambda _: None) -> None:
        super().__init__(label, timeout, defect)
        self._beats: deque[float] = deque(maxlen=_BEATS_KEPT)
        self._arrival: float | None = None
        self._patience: float | None = None

    def _arrived(self, now: float) -> None:
        if self._arrival is not None and within(now, self._arrival, self._timeout):
            self._beats.append(now - self._arrival)
            if len(self._beats) >= _REGULAR_AFTER:
                self._patience = max(_LEAST_PATIENCE, _MISSED_BEATS * max(self._beats))
        self._arrival = now

    def _lost(self, now: float) -> bool:
        if self._patience is None:
            return self._refusal is not None and super()._lost(now)
        return not within(now, self._arrival, self._patience) or super()._lost(now)


class FieldMonitor:
    """For the values that a vehicle may lack. One that goes bad or missing is held for a moment, then left out."""

    def __init__(self, ranges: Mapping[str, tuple[float, float]], timeout: float) -> None:
        self._ranges, self._timeout = ranges, timeout
        self._last_good: dict[str, tuple[float, float]] = {}
        self._given: Any = None
        self._mended: Any = None
        self.fault: str | None = None

    def mend(self, signal: Any) -> Any:
        if signal is self._given:
            return self._mended
        changes: dict[str, float | None] = {}
        self.fault = None
        for name, (low, high) in self._ranges.items():
            value = getattr(signal, name)
            if value is not None and low <= value <= high:
                self._last_good[name] = (signal.stamp, value)
            elif value is not None or name in self._last_good:
                stamp, held = self._last_good.get(name, (None, None))
                changes[name] = held if within(signal.stamp, stamp, self._timeout) else None
                if changes[name] is None:
                    self.fault = self.fault or f"{name.replace('_', ' ')} {'lost' if value is None else 'implausible'}"
        self._given, self._mended = signal, replace(signal, **changes) if changes else signal
        return self._mended
