"""Braking, for an interface that takes a speed."""

from lanewarden.signals import VehicleCommand
from lanewarden.timing import StepTimer


class SpeedRamp:
    """It starts from the speed at that moment and then needs no odometry, so it reaches 0 whatever falls silent."""

    def __init__(self) -> None:
        self._timer = StepTimer()
        self._speed: float | None = None

    def update(self, now: float, command: VehicleCommand, speed: float, ceiling: float = float("inf")) -> float | None:
        """The speed to ask for, or None while the driver sets it."""
        step = self._timer.step(now)
        if command.controls_speed:
            start = speed if self._speed is None else self._speed
            self._speed = max(0.0, min(ceiling, start + command.accel * step))
        else:
            self._speed = None
        return self._speed
