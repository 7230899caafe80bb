"""How a correction by braking gives way: within 25° of steering, yet not suddenly (UN R79 5.1.6.1.3)."""

import math

from lanewarden.control.intervention import ControlCycle, Intervention
from lanewarden.control.yaw_brake import DELAY
from lanewarden.units import approach

OVERRIDE_ANGLE = math.radians(19)  # at the steering wheel; a free wheel turns up to 16° by itself under the braking
RELEASED_ANGLE = math.radians(22.7)

_PUSH = 0.5  # Nm
_RATE_TIME = 0.06  # s over which the wheel's speed is smoothed
_QUICKEST_FADE = 0.45  # s, unless the wheel is already at the angle
_EASING_TIME = 0.7  # s


class BrakeRelease:
    """Angles are those of the steering wheel."""

    def __init__(self, angle: float) -> None:
        self._angle = self._lowest = self._highest = angle
        self._rate = self._turned_at_end = self._least_moment = self._moment_at_push = 0.0
        self._share = 1.0
        self._pushed = False

    def share(self, cycle: ControlCycle, angle: float, running: Intervention) -> float:
        """Of the braking, that the wheel's angle leaves. The brakes let go late, so it looks ahead."""
        self._rate += (angle - self._angle - self._rate * cycle.step) / (_RATE_TIME + cycle.step)
        self._angle = angle
        self._lowest, self._highest = min(self._lowest, angle), max(self._highest, angle)
        turn = max(angle - self._lowest, angle - self._highest, key=abs)
        if running.ending is None:
            self._turned_at_end, self._share = min(abs(turn), OVERRIDE_ANGLE), 1.0
        if abs(turn) >= OVERRIDE_ANGLE:
            running.override(cycle.now, turn)
        if running.ending is not None:
            coming = max(self._left_at(turn + self._rate * DELAY), self._share - cycle.step / _QUICKEST_FADE)
            self._share = min(self._share, self._left_at(turn), coming)
        return self._share

    def eased(self, cycle: ControlCycle, moment: float, fading: bool) -> float:
        """A driver who steers the same way makes the moment needless. It must not vanish under that hand."""
        pushed = abs(cycle.driver_torque) > _PUSH / (2 if self._pushed else 1)
        if pushed and not self._pushed and not fading:
            self._lowest = self._highest = self._angle  # until now, the wheel has turned by itself
            self._least_moment = self._moment_at_push = moment if moment * cycle.driver_torque > 0 else 0.0
        self._pushed = pushed
        self._least_moment = approach(self._least_moment, 0.0, abs(self._moment_at_push) * cycle.step / _EASING_TIME)
        least = self._least_moment * (self._share > 0)
        return least if pushed and least * (least - moment) > 0 else moment

    def _left_at(self, turn: float) -> float:
        return (RELEASED_ANGLE - abs(turn)) / (RELEASED_ANGLE - self._turned_at_end)
