"""Stands in for the vehicle's state when that is lost in a stop."""

from dataclasses import replace

from lanewarden.config import Config
from lanewarden.signals import VehicleState
from lanewarden.units import KMH

_REVERSING = -0.5  # m/s at full size; the stop never reverses, so this is a wrong sign


class DeadReckoning:
    def __init__(self, config: Config) -> None:
        self._reversing = _REVERSING * config.road.scale
        self.speed = config.road.limit_kmh * KMH  # until it is known
        self.measured = False

    def state(
        self, now: float, step: float, vehicle: VehicleState | None, accel: float | None, angle: float | None
    ) -> VehicleState | None:
        """`vehicle` is None unless it is fresh. `accel` and `angle` are what was last asked for, if anything."""
        if vehicle is not None and (vehicle.speed > self._reversing or accel is None):
            self.speed, self.measured = abs(vehicle.speed), vehicle.speed > self._reversing
            blind = vehicle.yaw_rate is None and vehicle.steering_angle is None
            return replace(vehicle, steering_angle=angle) if blind and angle is not None else vehicle
        self.measured = False
        if accel is None:
            return None
        self.speed = max(0.0, self.speed + accel * step)
        return VehicleState(now, self.speed, steering_angle=angle)
