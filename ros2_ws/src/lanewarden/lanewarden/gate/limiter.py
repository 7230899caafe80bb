"""The last limits on a steering command."""

import math

from lanewarden.config import Config
from lanewarden.control import yaw_brake
from lanewarden.control.lane_follower import quickness
from lanewarden.signals import Steering
from lanewarden.units import approach, clamp
from lanewarden.world.chassis import Chassis

FADE_TIME = 1.0  # s from the full torque limit to none, at the quickest (UN R79 5.1.6.1.3)
MAX_STEERING_RATE = 0.6  # rad/s at the road wheels at full size, however slow the car


class SteeringLimiter:
    """Bounds angle, rate and torque, and turns a request that vanishes into a fade."""

    def __init__(self, config: Config) -> None:
        self._limits = config.gate
        self._max_angle = config.vehicle.max_steering_angle
        self._quickness = quickness(config)
        self._last: Steering | None = None
        self._peak_torque = 0.0

    def limit(self, wanted: Steering | None, chassis: Chassis, step: float) -> Steering | None:
        if wanted is not None and not (math.isfinite(wanted.angle) and math.isfinite(wanted.torque_limit)):
            wanted = None
        last = self._last
        if last is None:
            if wanted is None:
                return None
            last = Steering(clamp(chassis.nearest_recent_angle(wanted.angle), -self._max_angle, self._max_angle), 0.0)
            self._peak_torque = 0.0
        lowest = last.torque_limit - self._peak_torque * step / FADE_TIME
        torque = clamp(max(wanted.torque_limit if wanted else 0.0, lowest), 0.0, self._limits.max_torque)
        self._peak_torque = max(self._peak_torque, torque)
        if wanted is None and torque < 1e-9:
            self._last = None
            return None

        per_accel = chassis.angle_per_accel()
        rate = min(self._limits.max_lateral_jerk * per_accel, MAX_STEERING_RATE) * self._quickness
        low, high = sorted((last.angle, last.angle + chassis.disturbance_step))
        angle = clamp((wanted or last).angle, low - rate * step, high + rate * step)
        span = self._limits.max_lateral_accel * per_accel
        angle = clamp(angle, chassis.straight_ahead - span, chassis.straight_ahead + span)
        self._last = Steering(clamp(angle, -self._max_angle, self._max_angle), torque)
        return self._last


class YawMomentLimiter:
    """Bounds single-wheel braking, and lets it fade. A vehicle that is not set up for it gets none."""

    def __init__(self, config: Config) -> None:
        fitted = config.lane_keep.actuator == "brakes"
        self._most = fitted * yaw_brake.MAX_ACCEL * yaw_brake.moment_per_accel(config.vehicle)
        self._rise = config.gate.max_lateral_jerk * yaw_brake.moment_per_accel(config.vehicle)
        self._last = 0.0

    def limit(self, wanted: float | None, step: float) -> float:
        if wanted is None or not math.isfinite(wanted):
            self._last = approach(self._last, 0.0, self._most * step / FADE_TIME)
        else:
            self._last = approach(self._last, clamp(wanted, -self._most, self._most), self._rise * step)
        return self._last
