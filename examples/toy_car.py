"""The smallest simulator that Lanewarden can steer. Both examples drive it."""

import math
from typing import Any

WHEELBASE, CYCLE = 2.7, 0.02  # m and s
LINES = (1.75, -1.75)  # m; the inner edges of the lane's lines
WHEEL_TORQUE = 0.8  # Nm that it takes to hold the wheel, for each m/s² of the turn


class Car:
    """It drifts along a straight road, with nobody at the wheel."""

    def __init__(self) -> None:
        self.y, self.heading, self.speed, self.angle = 0.0, 0.012, 27.0, 0.0

    @property
    def yaw_rate(self) -> float:
        return self.speed * math.tan(self.angle) / WHEELBASE

    def advance(self, command: Any) -> None:
        """It takes only an angle. So the torque limit becomes a limit on how far we may turn the driver's wheel."""
        reach = command.torque_limit / WHEEL_TORQUE * WHEELBASE / max(self.speed, 1.0) ** 2
        wanted = max(-reach, min(reach, command.steering_angle)) if command.steering_source else 0.0
        self.angle += (wanted - self.angle) * CYCLE / 0.1
        self.speed = max(0.0, self.speed + (command.accel if command.controls_speed else 0.0) * CYCLE)
        self.heading += self.yaw_rate * CYCLE
        self.y += self.speed * math.sin(self.heading) * CYCLE

    def lines(self) -> list[dict[str, float]]:
        """The left line and the right one, as seen from the middle of the rear axle."""
        slope = -math.tan(self.heading)
        offsets = ((y - self.y) / math.cos(self.heading) for y in LINES)
        return [{"offset": offset, "slope": slope, "curvature": 0.0, "reach": 60.0} for offset in offsets]


class Log:
    """Prints what the stack does, whenever that changes."""

    def __init__(self) -> None:
        self._last, self._widest = "", 0.0

    def note(self, t: float, car: Car, command: Any) -> None:
        self._widest = max(self._widest, abs(car.y))
        if command.reason != self._last:
            print(f"{t:5.2f} s  {command.reason}")
        self._last = command.reason

    def conclude(self, car: Car) -> None:
        print(f"It ends at {car.speed:.1f} m/s, and was never more than {self._widest:.2f} m from the lane's middle.")
