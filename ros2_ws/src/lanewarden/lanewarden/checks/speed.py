"""Checks the speed against physics."""

from lanewarden.checks.ranges import MAX_SPEED
from lanewarden.config import Config
from lanewarden.signals import VehicleState

# Speeds are at full size.
_REVERSING_LIMIT = 12.0  # m/s; nobody reverses faster
_ROLLING = 5.0  # m/s
_HARDEST_BRAKING = 15.0  # m/s²
_GENTLE_BRAKING = 1.0  # m/s²; a stop that began with the fault is over by the time that this takes


class SpeedCheck:
    """A speed signal that breaks often reads zero. That must not pass for a standstill."""

    def __init__(self, config: Config) -> None:
        self._scale = config.road.scale
        self._last: VehicleState | None = None
        self._dropped = False

    def defect(self, vehicle: VehicleState) -> str | None:
        if not abs(vehicle.speed) <= MAX_SPEED:
            return "the speed is impossible"
        last = self._last or vehicle
        since = abs(vehicle.stamp - last.stamp)
        if vehicle.speed <= 0:
            self._dropped |= last.speed > _HARDEST_BRAKING * since + _ROLLING * self._scale
        if vehicle.speed < (0.0 if self._dropped else -_REVERSING_LIMIT * self._scale):
            return "the speed has the wrong sign"
        if vehicle.speed == 0 and self._dropped and last.speed > _GENTLE_BRAKING * self._scale * since:
            return "the speed dropped to zero at once"
        self._last, self._dropped = vehicle, False
        return None
