"""Follows a path by braking single wheels, for a vehicle that corrects that way (UN R79 2.3.4.2)."""

from lanewarden.config import Config
from lanewarden.config.vehicle import VehicleConfig
from lanewarden.control.lane_follower import BANDWIDTH, Demand
from lanewarden.units import approach, clamp
from lanewarden.world.chassis import Chassis
from lanewarden.world.lane_view import LaneView

MAX_ACCEL = 1.3  # m/s² sideways; it slows a car by about twice that
DELAY = 0.25  # s from a request until the brakes have mostly answered

_MAX_JERK = 3.0  # m/s³
_DAMPING = 1.9
_SPEED_GAIN, _REST_GAIN = 1.0, 0.3  # 1/s and 1/s²
_YAW_GAIN = 0.22
_TRIM = 0.15  # m/s²
_FASTEST = 36.0  # m/s; above it a moment turns the car ever more, so less is asked for


def moment_per_accel(vehicle: VehicleConfig) -> float:
    """With the steering wheel free, only the rear axle answers a yaw moment, half a wheelbase from the mass."""
    return vehicle.mass * vehicle.wheelbase / 2


class YawBrake:
    """Serves one intervention.

    A fast car with a free wheel weaves at about 5 rad/s, and late brakes that chased this would feed it. So the
    lateral speed comes from a model, which follows the measured one only slowly, and the yaw rate damps the rest.
    """

    def __init__(self, config: Config, chassis: Chassis, view: LaneView) -> None:
        self._chassis = chassis
        self._moment_per_accel = moment_per_accel(config.vehicle)
        self._asked = self._applied = self._damping = 0.0
        self._speed, self._rest = view.lateral_speed, view.lateral_accel

    def moment(self, step: float, view: LaneView, demand: Demand, support: float) -> float:
        """The yaw moment to ask for. Once `support` is below 1, it only fades."""
        self._applied += (self._asked - self._applied) * step / (DELAY + step)
        miss = view.lateral_speed - self._speed
        self._speed += (self._applied + self._rest + _SPEED_GAIN * miss) * step
        self._rest += _REST_GAIN * miss * step
        target, speed = demand.path(DELAY), self._speed + (self._applied + self._rest) * DELAY
        approach_speed = BANDWIDTH / _DAMPING * (target.position - view.front_position - speed * DELAY)
        wanted_speed = target.speed + clamp(approach_speed, -demand.max_approach, demand.max_approach)
        wanted = target.accel + _DAMPING * BANDWIDTH * (wanted_speed - speed) - self._rest
        jerk = min(
            _MAX_JERK, demand.max_rate / (2 * self._chassis.rear_compliance)
        )  # a free wheel turns against the moment
        if support == 1:
            self._asked = approach(self._asked, clamp(wanted, -MAX_ACCEL, MAX_ACCEL), jerk * step)
            turning = view.speed * ((self._chassis.yaw_rate or 0.0) - view.speed * view.curvature)
            self._damping = _YAW_GAIN * (self._applied + self._rest - turning)
        elif abs(self._asked + self._damping) < _TRIM:  # held through the fade, a mere trim would start a new drift
            self._asked, self._damping = approach(self._asked + self._damping, 0.0, _MAX_JERK * step), 0.0
        accel = clamp((self._asked + self._damping) * _FASTEST / max(view.speed, _FASTEST), -MAX_ACCEL, MAX_ACCEL)
        self._chassis.braked_accel += (support * accel - self._chassis.braked_accel) * step / (DELAY + step)
        return support * accel * self._moment_per_accel
