"""Follows a path by braking single wheels, for a vehicle that corrects that way (UN R79 2.3.4.2)."""

from lanewarden.config import Config
from lanewarden.config.vehicle import VehicleConfig
from lanewarden.control.chassis import REAR_COMPLIANCE
from lanewarden.control.lane_follower import BANDWIDTH, Demand
from lanewarden.control.lane_view import LaneView
from lanewarden.units import approach, clamp

MAX_ACCEL = 1.3  # m/s² sideways; it slows a car by about twice that
DELAY = 0.25  # s from a request until the brakes have mostly answered

_MAX_JERK = 3.0  # m/s³
_DAMPING = 1.9
_REST_TIME = 0.8  # s over which it learns what the tyres, the bend and the wind add


def moment_per_accel(vehicle: VehicleConfig) -> float:
    """With the steering wheel free, only the rear axle answers a yaw moment, half a wheelbase from the mass."""
    return vehicle.mass * vehicle.wheelbase / 2


class YawBrake:
    """Serves one intervention. A held steering wheel makes the same moment turn the car more, and it learns that."""

    def __init__(self, config: Config, view: LaneView) -> None:
        self._moment_per_accel = moment_per_accel(config.vehicle)
        self._asked = self._applied = 0.0
        self._rest = view.lateral_accel

    def moment(self, step: float, view: LaneView, demand: Demand, support: float) -> float:
        """The yaw moment to ask for, of which only the share `support` is given."""
        self._applied += (support * self._asked - self._applied) * step / (DELAY + step)
        self._rest += (view.lateral_accel - self._applied - self._rest) * step / (_REST_TIME + step)
        target = demand.path(DELAY)
        speed = view.lateral_speed + (self._applied + self._rest) * DELAY
        approach_speed = BANDWIDTH / _DAMPING * (target.position - view.front_position - speed * DELAY)
        wanted_speed = target.speed + clamp(approach_speed, -demand.max_approach, demand.max_approach)
        wanted = target.accel + _DAMPING * BANDWIDTH * (wanted_speed - speed) - self._rest
        jerk = min(_MAX_JERK, demand.max_rate / (2 * REAR_COMPLIANCE))  # a free wheel turns against the moment
        self._asked = approach(self._asked, clamp(wanted, -MAX_ACCEL, MAX_ACCEL), jerk * step)
        return support * self._asked * self._moment_per_accel
