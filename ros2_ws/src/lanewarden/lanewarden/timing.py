"""Timers that are given the time, so that a run repeats exactly."""

from lanewarden.units import CYCLE, clamp

_ROUNDING = 1e-6  # a float resolves Unix time to 0.24 µs
_LONGEST_STEP = 5 * CYCLE


def elapsed(now: float, since: float | None, duration: float) -> bool:
    """Whether at least `duration` has passed since `since`. False when that never happened."""
    return since is not None and now - since >= duration - _ROUNDING


def within(now: float, since: float | None, duration: float) -> bool:
    """Whether `since` happened, less than `duration` ago."""
    return since is not None and now - since < duration - _ROUNDING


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
