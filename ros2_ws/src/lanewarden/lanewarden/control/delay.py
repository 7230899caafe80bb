"""Learns how late the road wheels follow a command. Few users know this figure for their car."""

from collections import deque

from lanewarden.control.lqr import STACK_DELAY
from lanewarden.units import CYCLE

LONGEST_DELAY = 0.56  # s

_CANDIDATES = range(round(STACK_DELAY / CYCLE) + 2, round((LONGEST_DELAY + STACK_DELAY) / CYCLE) + 1, 2)  # cycles
_FORGETTING = 0.998
_LEAST_EVIDENCE = 0.5  # (m/s²)², summed over the cycles; less than this is noise
_CLEARLY_BETTER = 0.4


class DelayEstimator:
    """Compares the measured angle with the commands of so many cycles ago, and keeps the age that fits best."""

    def __init__(self, configured: float) -> None:
        self.delay = configured
        self._commands: deque[float] = deque(maxlen=_CANDIDATES[-1])
        self._misfit = dict.fromkeys(_CANDIDATES, 0.0)

    def update(self, command: float, measured: float, angle_per_accel: float, first: bool) -> None:
        """Call in each cycle that steers; `first` marks the start of an intervention."""
        if first or not self._commands:
            self._commands.extend([measured] * _CANDIDATES[-1])
        for age, misfit in self._misfit.items():
            miss = (measured - self._commands[-age]) / angle_per_accel
            self._misfit[age] = misfit * _FORGETTING + min(miss * miss, 1.0)
        self._commands.append(command)
        current = min(_CANDIDATES, key=lambda age: abs(age * CYCLE - STACK_DELAY - self.delay))
        best = min(self._misfit, key=self._misfit.__getitem__)
        if self._misfit[current] > _LEAST_EVIDENCE and self._misfit[best] < _CLEARLY_BETTER * self._misfit[current]:
            self.delay = round(best * CYCLE - STACK_DELAY, 3)
