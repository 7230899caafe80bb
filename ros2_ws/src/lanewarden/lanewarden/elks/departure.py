"""Predicts whether the car is about to leave its lane."""

from lanewarden.config import Config
from lanewarden.control.chassis import REAR_COMPLIANCE, Chassis
from lanewarden.control.lane_follower import MAX_ACCEL, MAX_JERK
from lanewarden.control.lane_view import LaneView
from lanewarden.signals import Side
from lanewarden.units import clamp

MARGINS = {"early": 0.40, "normal": 0.27, "late": 0.16}
"""The DTLM that a correction aims to keep, as a share of a centred car's DTLM."""

MIN_APPROACH_SPEED = 0.04  # m/s at full size; slower than this is parallel, as far as the sensors can tell

_FULL_ROOM = 0.85  # m; a wider lane earns no wider margin
_RESPONSE_TIME = 0.08  # s on top of the steering delay, for the sensors and the gate
_BRAKING_RATE = 2.0  # 1/s; the controller takes out lateral speed at about this rate
_GENTLEST_BRAKING = 0.3  # m/s²


def free_accel(view: LaneView, chassis: Chassis) -> float:
    """The acceleration against the lane of a car that nobody steers: it runs straight on, and downhill."""
    return chassis.crossfall_accel - view.speed**2 * view.curvature


class DeparturePredictor:
    """Asks how close to the line the car would come if a correction began now."""

    def __init__(self, config: Config) -> None:
        self.timing: str = config.lane_keep.timing
        self._scale = config.road.scale
        self._delay = config.vehicle.steering_delay + _RESPONSE_TIME * self._scale**0.5

    def margin(self, view: LaneView) -> float:
        return MARGINS[self.timing] * clamp(view.room, 0.0, _FULL_ROOM * self._scale)

    def threatens(self, view: LaneView, side: Side, accel: float) -> bool:
        """Whether it is time to act on that side. `accel` is the lateral acceleration to expect, left positive."""
        speed, accel = side.sign * view.lateral_speed, side.sign * accel
        dead_time = self._delay + REAR_COMPLIANCE * view.speed / 2  # the faster the car, the later its tyres answer
        if not view.seen(side) or speed + max(accel, 0.0) * dead_time < MIN_APPROACH_SPEED * self._scale**0.5:
            return False
        bend = -side.sign * view.speed**2 * view.curvature  # what the bend already takes of the limit
        return view.front_dtlm(side) - self._travel(speed, accel, MAX_ACCEL - bend, dead_time) < self.margin(view)

    def _travel(self, speed: float, accel: float, available: float, dead_time: float) -> float:
        """How much further the car moves towards the line: dead time, a ramp at the jerk limit, then braking."""
        time_scale = self._scale**0.5
        braking = clamp(_BRAKING_RATE / time_scale * speed, _GENTLEST_BRAKING, max(available, _GENTLEST_BRAKING))
        accel = max(accel, -braking)
        lead = dead_time + (accel + braking) / (2 * MAX_JERK) * time_scale
        final_speed = speed + accel * lead
        if final_speed <= 0:
            return speed**2 / (-2 * accel) if speed > 0 else 0.0
        braking = clamp(_BRAKING_RATE / time_scale * final_speed, braking, max(available, _GENTLEST_BRAKING))
        return (speed + final_speed) / 2 * lead + final_speed**2 / (2 * braking)
