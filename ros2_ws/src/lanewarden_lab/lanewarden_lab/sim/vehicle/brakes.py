"""The engine, and the brakes of each side."""

from collections import deque

from lanewarden.config.vehicle import VehicleConfig
from lanewarden.units import CYCLE, GRAVITY

_DEAD_CYCLES = 3
_LAG = 0.15  # s
_TRACK = 0.87  # between the middles of the tyres, over the vehicle's width


class Brakes:
    """Each side brakes up to its own grip, as with ABS. A difference between the sides turns the car."""

    def __init__(self, vehicle: VehicleConfig, mass: float) -> None:
        self._moment_per_decel = mass * _TRACK * vehicle.width / 2
        self._demands = deque([(0.0, 0.0)] * _DEAD_CYCLES)
        self._accel = self._moment = 0.0

    def step(self, accel: float, yaw_moment: float, grip: tuple[float, float]) -> tuple[float, float]:
        """The acceleration and the yaw moment that these demands have led to, one cycle on."""
        self._demands.append((accel, yaw_moment))
        accel, yaw_moment = self._demands.popleft()
        self._accel += (accel - self._accel) * CYCLE / _LAG
        self._moment += (yaw_moment - self._moment) * CYCLE / _LAG
        shared, extra = max(0.0, -self._accel) / 2, self._moment / self._moment_per_decel
        left = min(shared + max(0.0, extra), grip[0] * GRAVITY / 2)
        right = min(shared + max(0.0, -extra), grip[1] * GRAVITY / 2)
        return max(0.0, self._accel) - left - right, (left - right) * self._moment_per_decel
