"""Whether a line has been followed for long enough to warn or correct by.

A line that the car really drifts on to has been in view all the way. What turns up beside the wheel, or jumps there,
is a crossing's stripe, a reflection or a mistake; and where that keeps happening, more of it is to be expected.
"""

import math

from lanewarden.signals import BOTH_SIDES, Side
from lanewarden.timing import elapsed, within
from lanewarden.world.lane_edges import LINE_MEMORY

_JUMP = 0.25  # m at full size, from one picture to the next and beyond the car's own movement
_LEAST_TIME, _TIME_PER_BREAK, _LONGEST_TIME = 0.25, 0.5, 2.5  # s
_UNREST_MEMORY = 4.0  # s
_FREE_BREAKS = 2.0  # a lane change gives these


class LineSteadiness:
    def __init__(self, scale: float) -> None:
        self._jump = _JUMP * scale
        self._last: dict[Side, tuple[float, float]] = {}
        self._since: dict[Side, float] = {}
        self._breaks, self._broke = 0.0, 0.0

    def see(self, stamp: float, side: Side, place: float) -> None:
        seen, was = self._last.get(side, (None, 0.0))
        if not within(stamp, seen, LINE_MEMORY) or abs(place - was) > self._jump:
            self._breaks = self._breaks * math.exp(-abs(stamp - self._broke) / _UNREST_MEMORY) + 1
            self._since[side] = self._broke = stamp
        self._last[side] = stamp, place

    def unsteady(self, now: float) -> tuple[Side, ...]:
        needed = min(_LEAST_TIME + _TIME_PER_BREAK * max(0.0, self._breaks - _FREE_BREAKS), _LONGEST_TIME)
        needed = needed if within(now, self._broke, _LONGEST_TIME) else _LEAST_TIME
        return tuple(side for side in BOTH_SIDES if not elapsed(now, self._since.get(side), needed))
