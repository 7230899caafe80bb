"""Stand-ins for a steering torque sensor, so that the driver can override and shows signs of life without one."""

import math
from collections import deque

from lanewarden.config import Config
from lanewarden.signals import VehicleCommand
from lanewarden.timing import StepTimer, within
from lanewarden.units import clamp

ALIGNING_TORQUE = 0.8  # Nm that a car's wheel takes for each m/s² of lateral acceleration

STICK_PUSH = 8.0  # Nm for a sudden move from the middle to full lock
_STICK_HOLD = 1.5  # Nm at the least for full lock, once the stick rests there
_GIVE = 1.0  # Nm below the torque limit, over which the steering passes from us to the stick
_STICK_SETTLING = 2.0  # s
_MOST_HELD = 0.6  # of full lock; the rest is always a push, so that the driver can always get through

_WHEEL_FRICTION = 0.35  # Nm
_WHEEL_PLAY = math.radians(0.15)  # at the rim, either way; less is the sensor's noise
_WHEEL_NUDGE = math.radians(0.2)  # beyond the play, to feel all of the friction
_FRICTION_MEMORY = 1.0  # s
_WHEEL_PUSH = 3.0  # Nm for each m/s² that the wheel is forced beyond our commands
_LEAST_SPEED = 8.0  # m/s; at a crawl the wheel feels as it does at this speed
_COMMAND_MEMORY = 1.0  # s that the wheel may lag behind a command, on top of the steering delay
_WHEEL_SETTLING = 1.5  # s after an intervention in which the wheel centres itself


class StickTorque:
    """A move of the stick is a push. A stick that rests, as in a bend or under a frozen thumb, is none."""

    def __init__(self, config: Config) -> None:
        self._vehicle = config.vehicle
        self._timer = StepTimer()
        self._held = 0.0
        self.push = 0.0

    def update(self, now: float, stick: float, speed: float, intervening: bool) -> float:
        """`stick` is the road-wheel angle that the driver asks for."""
        lock, step = self._vehicle.max_steering_angle, self._timer.step(now)
        share = clamp(stick / lock, -1.0, 1.0)
        if not intervening:
            self._held += (share - self._held) * step / _STICK_SETTLING
        self._held = clamp(self._held, clamp(share, -_MOST_HELD, 0.0), clamp(share, 0.0, _MOST_HELD))
        self.push = STICK_PUSH * (share - self._held)
        aligning = ALIGNING_TORQUE * speed**2 * lock / self._vehicle.wheelbase
        return self.push + self._held * clamp(aligning, _STICK_HOLD, STICK_PUSH)

    def shared_angle(self, stick: float, command: VehicleCommand) -> float:
        """The command's angle, which passes over to the stick's as the push nears the command's torque limit."""
        return stick + (command.steering_angle - stick) * clamp((command.torque_limit - abs(self.push)) / _GIVE, 0, 1)


class WheelTorque:
    """Tells the torque from the steering angle.

    A wheel that nobody holds centres itself and lies still, so its angle and its movement both take a hand. While
    we steer, only an angle beyond all of our recent commands does: a weak or dead actuator never gets there.
    """

    def __init__(self, config: Config) -> None:
        self._vehicle = config.vehicle
        self._least_speed = _LEAST_SPEED * config.road.scale
        self._timer = StepTimer()
        self._commands: deque[tuple[float, float]] = deque()
        self._steered: float | None = None
        self._rim: float | None = None
        self._angle = self._taken_at = self._friction = self._free = 0.0
        self.push = 0.0

    def command(self, now: float, angle: float) -> None:
        """Call with each angle that the vehicle is told to steer."""
        if not within(now, self._steered, _WHEEL_SETTLING):
            self._taken_at = self._angle
        self._steered = now
        self._commands.append((now, angle))
        while not within(now, self._commands[0][0], _COMMAND_MEMORY + self._vehicle.steering_delay):
            self._commands.popleft()

    def update(self, now: float, angle: float, speed: float) -> float:
        if not math.isfinite(angle + speed):
            return math.nan
        vehicle, step, self._angle = self._vehicle, self._timer.step(now), angle
        per_accel = vehicle.wheelbase / max(abs(speed), self._least_speed) ** 2 + vehicle.understeer_gradient
        rim = angle * vehicle.steering_ratio
        before = rim if self._rim is None else self._rim
        self._rim = clamp(before, rim - _WHEEL_PLAY, rim + _WHEEL_PLAY)
        if within(now, self._steered, _WHEEL_SETTLING):
            ours = [0.0, self._taken_at, *(each for _, each in self._commands)]
            self.push = _WHEEL_PUSH * (angle - clamp(angle, min(ours), max(ours))) / per_accel
        else:
            turned = (self._rim - before) / _WHEEL_NUDGE
            self._friction = clamp(self._friction * (1 - step / _FRICTION_MEMORY) + turned, -1.0, 1.0)
            self._free = (
                ALIGNING_TORQUE * self._rim / vehicle.steering_ratio / per_accel + _WHEEL_FRICTION * self._friction
            )
            self.push = 0.0
        return self._free + self.push
