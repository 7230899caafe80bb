"""Timers that are given the time, so that a run repeats exactly. A clock that jumps, either way, runs them out."""

from lanewarden.units import CYCLE, clamp

_ROUNDING = 1e-6  # a float resolves Unix time to 0.24 µs
_LONGEST_STEP = 5 * CYCLE
_CLOCK_SKEW = 0.2  # s by which a sender's clock may run ahead


def elapsed(now: float, since: float | None, duration: float) -> bool:
    """Whether at least `duration` has passed since `since`. False when that never happened."""
    return since is not None and abs(now - since) >= duration - _ROUNDING


def within(now: float, since: float | None, duration: float) -> bool:
    """Whether `since` happened, less than `duration` ago."""
    return since is not None and abs(now - since) < duration - _ROUNDING


def overtaken(now: float, stamp: float, newest: float) -> bool:
    """Whether a message comes after a newer one. If that one lies in the future, it is the clock that went back."""
    return stamp < newest <= now + _CLOCK_SKEW


class Stopwatch:
    """Measures how long a condition has held without a break."""

    def __init__(self) -> None:
        self.since: float | None = None

    def held(self, now: float, condition: bool, duration: float) -> bool:
        """Note the condition, and tell whether it has held for `duration`."""
        if not condition:
            self.since = None
        elif self.since is None:
            self.since = now
        return elapsed(now, self.since, duration)


class StepTimer:
    """The time between updates, bounded so that a stall cannot kick a filter or a ramp."""

    def __init__(self) -> None:
        self._last: float | None = None

    def step(self, now: float) -> float:
        step = CYCLE if self._last is None else clamp(now - self._last, 0.0, _LONGEST_STEP)
        self._last = now
        return step
