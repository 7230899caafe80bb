"""Predicts whether the car is about to leave its lane."""

import math

from lanewarden.config import Config
from lanewarden.config.vehicle import VehicleConfig
from lanewarden.control import yaw_brake
from lanewarden.control.lane_follower import MAX_ACCEL, MAX_JERK, LaneFollower, quickness
from lanewarden.signals import Side
from lanewarden.units import KMH, clamp
from lanewarden.world.lane_view import LaneView

MARGINS = {"early": 0.42, "normal": 0.31, "late": 0.23}
"""The DTLM that a correction aims to keep, as a share of a centred car's DTLM."""

MIN_APPROACH_SPEED = 0.04  # m/s at full size; slower than this is parallel, as far as the sensors can tell
WANDERING_SPEED = 0.35  # m/s at full size; a driver who keeps the lane seldom moves sideways faster

_FULL_ROOM = 0.85  # m; a wider lane earns no wider margin
_RESPONSE_TIME = 0.08  # s on top of the steering delay, for the sensors and the gate
_LET_GO_LEAD = 0.3  # s
_TRAVEL_RESERVE = 1.25  # for a car that is heavier or slower to answer than its config says
_BEND_RESERVE = 1.15  # the controller nears its limit slowly, so a bend takes more than its own share
_LASTING_ACCEL = 0.5  # the share of the present lateral acceleration that is expected to go on
_BRAKING_RATE = 2.0  # 1/s; the controller takes out lateral speed at about this rate
_GENTLEST_BRAKING = 0.3  # m/s²
_WHEEL_SPEED_FROM = 67 * KMH
_WHEEL_SPEED_SHARE = 0.72
_DRIFT_DOUBT = 0.05  # m/s


def max_steering_rate(vehicle: VehicleConfig, speed: float, drift: float) -> float:
    """How fast a correction may turn the road wheels, rad/s.

    Euro NCAP limits a car's steering wheel from 70 km/h: to 20 °/s for a drift of 0.2 m/s, and 40 °/s for 0.6 m/s.
    """
    if speed < _WHEEL_SPEED_FROM or vehicle.heavy:
        return math.inf
    limit_deg = max(20.0, 10 + 50 * (drift - _DRIFT_DOUBT))
    return math.radians(_WHEEL_SPEED_SHARE * limit_deg) / vehicle.steering_ratio


class DeparturePredictor:
    """Asks how close to the line the car would come if a correction began now."""

    def __init__(self, config: Config, follower: LaneFollower) -> None:
        self.timing: str = config.lane_keep.timing
        self._vehicle, self._follower = config.vehicle, follower
        self._by_brakes = config.lane_keep.actuator == "brakes"
        self._scale = config.road.scale
        self._quickness = quickness(config)

    @property
    def margin(self) -> float:
        return MARGINS[self.timing]

    def threatens(
        self, view: LaneView, side: Side, release_accel: float | None, let_go: bool, margin: float | None = None
    ) -> bool:
        """Whether it is time to act on that side.

        `release_accel` is the lateral acceleration to come when the wheel is free in a bend. Once it has been
        `let_go` for certain, waiting gains nothing and makes the correction harsh, so that acts sooner. `margin`
        takes the place of the timing's.
        """
        if not view.seen(side):
            return False
        speed = side.sign * view.lateral_speed
        tyre_lag = self._follower.chassis.rear_compliance * view.speed / 2
        delay = yaw_brake.DELAY if self._by_brakes else self._follower.steering_delay
        dead_time = delay + _RESPONSE_TIME + tyre_lag
        if release_accel is None:
            accel = _LASTING_ACCEL * side.sign * view.lateral_accel
        else:
            accel = side.sign * release_accel
            dead_time += _LET_GO_LEAD / self._quickness * let_go
        if speed + max(accel, 0.0) * dead_time < MIN_APPROACH_SPEED * self._scale:
            return False
        travel = max(
            self._travel(view, side, speed, accel, dead_time),
            _TRAVEL_RESERVE * self._travel(view, side, speed, min(accel, 0.0), dead_time),
        )
        margin = self.margin if margin is None else margin
        return view.front_dtlm(side) - travel < margin * clamp(view.room, 0.0, _FULL_ROOM * self._scale)

    def _travel(self, view: LaneView, side: Side, speed: float, accel: float, dead_time: float) -> float:
        """How much nearer the line the car gets: dead time, a ramp at the jerk limit, then steady braking."""
        chassis = self._follower.chassis
        coming_speed = speed + max(accel, 0.0) * dead_time
        rate = max_steering_rate(self._vehicle, view.speed, coming_speed)
        jerk = min(rate, MAX_JERK * self._quickness * chassis.angle_per_jerk()) / chassis.angle_per_accel()
        most = yaw_brake.MAX_ACCEL if self._by_brakes else MAX_ACCEL
        spare_accel = max(most + _BEND_RESERVE * side.sign * view.speed**2 * view.curvature, _GENTLEST_BRAKING)
        braking = self._braking(coming_speed, spare_accel)
        accel = max(accel, -braking)
        lead = dead_time + (accel + braking) / (2 * jerk)
        final_speed = speed + accel * lead
        if final_speed <= 0:
            return speed**2 / (-2 * accel) if speed > 0 else 0.0
        braking = self._braking(max(final_speed, speed), spare_accel)
        return (speed + final_speed) / 2 * lead + final_speed**2 / (2 * braking)

    def _braking(self, speed: float, spare_accel: float) -> float:
        return clamp(_BRAKING_RATE * self._quickness * speed, _GENTLEST_BRAKING, spare_accel)
