"""Steadies the course while the lane is out of sight.

The lane is then carried on with the curvature of the last pictures, and over a braking distance of 200 m their noise
alone is worth a metre. The average over the last seconds is far better, unless the bend was just changing.
"""

import math

from lanewarden.control.lane_follower import PathPoint
from lanewarden.world.lane_view import LaneView

_AVERAGING_TIME = 6.0  # s
_CURVATURE_NOISE = 2.5e-4  # 1/m at full size; a larger difference is the road's own
_IN_SIGHT = 0.2  # s


class HeadingHold:
    def __init__(self, scale: float) -> None:
        self._noise = _CURVATURE_NOISE / scale
        self._average = self._watched = 0.0
        self._error = self._heading = self._offset = self._speed = 0.0

    def observe(self, view: LaneView, step: float) -> None:
        self._speed = view.speed
        if view.age > _IN_SIGHT:
            self._heading += self._error * view.speed * step
            self._offset += self._heading * view.speed * step
            return
        self._watched += step
        self._average += (view.curvature - self._average) * step / max(min(self._watched, _AVERAGING_TIME), 1e-3)
        # After only a moment's sight, a bend that noise explains is more likely none.
        straight = max(0.0, 1 - self._watched / _AVERAGING_TIME) * math.exp(-((1.5 * self._average / self._noise) ** 4))
        difference = (1 - straight) * self._average - view.curvature
        self._error = difference * math.exp(-((difference / self._noise) ** 4))
        self._heading = self._offset = 0.0

    def correct(self, point: PathPoint) -> PathPoint:
        """The point of a path, moved to where the lane more likely runs."""
        if not self._heading:
            return point
        speed, accel = self._speed * self._heading, self._speed**2 * self._error
        return PathPoint(point.position + self._offset, point.speed + speed, point.accel + accel)
