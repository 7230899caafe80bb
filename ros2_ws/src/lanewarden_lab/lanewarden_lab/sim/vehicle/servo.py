"""A model car's steering: a servo that follows a joystick. There is no torque, and the stick springs to the middle."""

from collections import deque

from lanewarden.adapters.torque import STICK_PUSH, StickTorque
from lanewarden.config import Config
from lanewarden.config.vehicle import VehicleConfig
from lanewarden.signals import SteeringSource, VehicleCommand
from lanewarden.units import clamp

_DEAD_TIME_SHARE = 0.6
_RATE = 3.5  # rad/s at the road wheels


class Servo:
    """The stick reaches the stack, and gives way to it, as it does through the Ackermann adapter.

    The driver's effort is the stick's travel, counted in the torque that a sudden move of that size stands for.
    """

    def __init__(self, vehicle: VehicleConfig, delay: float, offset: float, step: float, angle: float) -> None:
        self.angle, self.offset, self.rate, self.motor_torque = angle, offset, 0.0, 0.0
        self._lock, self._step = vehicle.max_steering_angle, step
        self._stick = StickTorque(Config(vehicle=vehicle))
        self._in_transit = deque([angle] * round(_DEAD_TIME_SHARE * delay / step))
        self._lag_gain = step / max((1 - _DEAD_TIME_SHARE) * delay, step)
        self._intervening = False

    def effort_for(self, angle: float) -> float:
        return STICK_PUSH * clamp((angle + self.offset) / self._lock, -1.0, 1.0)

    def reported_torque(self, t: float, effort: float, speed: float) -> float:
        return self._stick.update(t, effort / STICK_PUSH * self._lock, speed, self._intervening)

    def step(self, command: VehicleCommand | None, effort: float, front_lateral_accel: float) -> None:
        wanted = effort / STICK_PUSH * self._lock
        self._intervening = command is not None and command.steering_source is not SteeringSource.NONE
        if command is not None and self._intervening:
            wanted = self._stick.shared_angle(wanted, command)
        self._in_transit.append(clamp(wanted - self.offset, -self._lock, self._lock))
        move = (self._in_transit.popleft() - self.angle) * self._lag_gain
        self.angle += clamp(move, -_RATE * self._step, _RATE * self._step)
