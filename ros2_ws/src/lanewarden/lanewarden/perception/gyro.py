"""Tells a measured yaw rate from one that the vehicle merely works out from its steering angle, or leaves at zero.

A worked-out rate leaves out the tyres' slip, so it reads half as much again as the truth at 100 km/h.
"""

import math
from collections import deque
from dataclasses import replace

from lanewarden.config import Config
from lanewarden.signals import VehicleState

_MOVING = 1.0  # m/s at full size
_WHEELBASES = (0.5, 2.0)  # times ours; the other side may well have that figure wrong
_EXACT = 0.02  # of the angle's own change, by which the ratio of the two may change
_LEAST_CHANGE = 1e-4  # of the angle; less is rounding
_TURNING = 0.15  # m/s² that the steering must imply, for a rate of zero to be no measurement
_VOTES, _LEAST_VOTES, _MAJORITY = 20, 5, 0.75


class GyroCheck:
    """A real yaw rate lags the steering, and has noise of its own. A worked-out one copies each twitch of the wheel."""

    def __init__(self, config: Config) -> None:
        self._wheelbase, self._moving = config.vehicle.wheelbase, _MOVING * config.road.scale
        self._in_doubt = config.vehicle.yaw_rate == "auto"
        self._votes: deque[bool] = deque(maxlen=_VOTES)
        self._angle = self._earlier_angle = 0.0
        # The wheelbase that the first and the last sample at each angle imply. Their two values may arrive apart.
        self._implied: tuple[float, ...] = ()
        self._earlier: tuple[float, ...] = ()
        self._ever_turned = False
        self.follows_steering = config.vehicle.yaw_rate == "steering"

    def measured(self, state: VehicleState) -> VehicleState:
        """The state, without a yaw rate that is no measurement."""
        if self._in_doubt and state.yaw_rate is not None and state.steering_angle is not None:
            self._observe(state.speed, state.yaw_rate, state.steering_angle)
        return replace(state, yaw_rate=None) if self.follows_steering else state

    def _observe(self, speed: float, yaw_rate: float, angle: float) -> None:
        if not (speed > self._moving and 0 < abs(angle) < 1 and math.isfinite(speed + yaw_rate)):
            return
        if yaw_rate and not self._ever_turned:
            self._ever_turned, self.follows_steering = True, False
        if not self._ever_turned:
            self.follows_steering |= speed**2 * abs(angle) / self._wheelbase > _TURNING
            return
        implied = speed * math.tan(angle) / yaw_rate if yaw_rate else math.inf
        if angle == self._angle:
            self._implied = (self._implied[0], implied)
            return
        if self._earlier and (change := abs(self._earlier_angle / self._angle - 1)) > _LEAST_CHANGE:
            self._vote(_EXACT * min(change, 0.1))
        self._earlier_angle, self._earlier, self._angle, self._implied = self._angle, self._implied, angle, (implied,)

    def _vote(self, tolerance: float) -> None:
        low, high = self._wheelbase * _WHEELBASES[0], self._wheelbase * _WHEELBASES[1]
        self._votes.append(
            any(low < new < high and abs(old / new - 1) < tolerance for new in self._implied for old in self._earlier)
        )
        if len(self._votes) >= _LEAST_VOTES:
            share = sum(self._votes) / len(self._votes)
            self.follows_steering = share > (1 - _MAJORITY if self.follows_steering else _MAJORITY)
