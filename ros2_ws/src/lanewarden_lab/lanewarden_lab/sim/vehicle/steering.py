"""The steering column and its actuator.

Torques are as the driver feels them, after power assistance. The column turns under the driver's torque, the
motor's, the tyres' aligning torque and damping, so a wheel that is let go centres itself.
"""

import math
from collections import deque

from lanewarden.signals import SteeringSource, VehicleCommand
from lanewarden.units import clamp

ALIGNING_TORQUE = 0.8  # Nm for each m/s² that the front tyres carry
COLUMN_RATIO = 15.5  # the column's figures are for this ratio, so that every vehicle feels alike
FRICTION = 0.35  # Nm between the driver's hands and the rack

_CREEP = 0.015  # rad/s at which friction has nearly its full size
_INERTIA = 0.04  # kg·m²
_DAMPING = 1.0  # Nm·s/rad
_ACTIVE_DAMPING = 3.0  # Nm·s²/rad²; power steering brakes a spinning wheel, unless it is told to steer
_SERVO_STIFFNESS = 150.0  # Nm/rad
_SERVO_DAMPING = 2.5
_SERVO_LAG = (_DAMPING + _SERVO_DAMPING) / _SERVO_STIFFNESS
_DEAD_TIME_SHARE = 0.6


def hand_torque(effort: float, wheel_rate: float) -> float:
    """What the driver must apply, and the torque sensor reads, for `effort` to reach the rack of a turning wheel."""
    return effort + FRICTION * math.tanh(wheel_rate / _CREEP)


def effort_of(torque: float) -> float:
    """What reaches the rack of a steady torque at the wheel."""
    return torque - clamp(torque, -FRICTION, FRICTION)


class SteeringSystem:
    def __init__(self, delay: float, max_angle: float, offset: float, step: float, angle: float) -> None:
        self.angle = angle
        """Of the road wheels."""
        self.offset = offset
        """The sensor's error. The servo follows the same sensor."""
        self.motor_torque = 0.0
        self.rate = 0.0
        """Of the column."""
        self._step, self._max_angle = step, max_angle
        self._in_transit: deque[VehicleCommand | None] = deque([None] * round(_DEAD_TIME_SHARE * delay / step))
        self._lag_gain = step / max((1 - _DEAD_TIME_SHARE) * delay - _SERVO_LAG, step)
        self._target: float | None = None

    def step(self, command: VehicleCommand | None, effort: float, front_lateral_accel: float) -> None:
        self._in_transit.append(command)
        arrived = self._in_transit.popleft()
        aligning = ALIGNING_TORQUE * front_lateral_accel
        damping = _DAMPING
        if arrived is None or arrived.steering_source is SteeringSource.NONE or not arrived.torque_limit:
            self._target, self.motor_torque = None, 0.0
            damping += _ACTIVE_DAMPING * abs(self.rate)
        else:
            target = self.angle if self._target is None else self._target
            self._target = target + (arrived.steering_angle - self.offset - target) * self._lag_gain
            wanted = _SERVO_STIFFNESS * COLUMN_RATIO * (self._target - self.angle) - _SERVO_DAMPING * self.rate
            self.motor_torque = clamp(wanted + aligning - effort, -arrived.torque_limit, arrived.torque_limit)
        impulse = (effort + self.motor_torque - aligning) * self._step
        self.rate = (self.rate * _INERTIA + impulse) / (_INERTIA + damping * self._step)
        self.angle += self.rate * self._step / COLUMN_RATIO
        if abs(self.angle) > self._max_angle:
            self.angle, self.rate = math.copysign(self._max_angle, self.angle), 0.0
