"""The steering gains: an LQR on the single-track model of `chassis`, with the delay folded in."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from lanewarden.units import CYCLE

Matrix = NDArray[np.float64]

ACTUATOR_LAG_SHARE = 0.4  # of the steering delay; the rest is dead time
STACK_DELAY = 2 * CYCLE  # the age of the vehicle's signals, and the hop to the gate

_DAMPING = 1.6  # weight on lateral speed; more than critical, so that a correction does not overshoot
_ACCEL_WEIGHT = 0.5  # the rest of the effort's weight lies on the command


@dataclass(frozen=True, slots=True)
class Gains:
    """command = -(state gains · state) - (pending gains · commands still on their way, newest first)."""

    position: float
    lateral_speed: float
    slip_speed: float
    yaw_rate: float
    steering: float
    pending: tuple[float, ...]


def dead_time_cycles(steering_delay: float) -> int:
    return round(((1 - ACTUATOR_LAG_SHARE) * steering_delay + STACK_DELAY) / CYCLE)


@lru_cache(maxsize=4096)
def design(
    speed: float, wheelbase: float, rear: float, understeer: float, steering_delay: float, bandwidth: float
) -> Gains:
    """Gains that bring the front axle to its path with about `bandwidth` rad/s. `rear` is that axle's compliance."""
    front = rear + understeer
    lag = max(ACTUATOR_LAG_SHARE * steering_delay, CYCLE)
    # The state: front position, front lateral speed, rear slip speed, yaw rate, steering angle.
    front_accel = np.array([0, 0, -1 / speed, -wheelbase / speed, 1]) / front
    rear_accel = np.array([0, 0, -1 / speed, 0, 0]) / rear
    system = np.zeros((6, 6))
    system[0, 1] = 1
    system[1, :5] = front_accel
    system[2, :5] = rear_accel - np.array([0, 0, 0, speed, 0])
    system[3, :5] = (front_accel - rear_accel) / wheelbase
    system[4, 4:] = -1 / lag, 1 / lag
    stepped = _exponential(system * CYCLE)
    a, b = stepped[:5, :5], stepped[:5, 5:]

    accel_per_angle = speed**2 / (wheelbase + understeer * speed**2)
    q = np.diag([bandwidth**4, _DAMPING * bandwidth**2, 0, 0, 0])
    turn_accel = np.array([0, 0, 0, speed, 0])
    q += _ACCEL_WEIGHT * np.outer(turn_accel, turn_accel)
    r = (1 - _ACCEL_WEIGHT) * accel_per_angle**2
    cost = _solve_riccati(a, b, q, r)
    gain = (b.T @ cost @ a) / (r + b.T @ cost @ b)

    # Act on the state that the model predicts for the moment when this command arrives.
    pending = []
    for _ in range(dead_time_cycles(steering_delay)):
        pending.append((gain @ b).item())
        gain = gain @ a
    position, lateral_speed, slip_speed, yaw_rate, steering = map(float, gain[0])
    return Gains(position, lateral_speed, slip_speed, yaw_rate, steering, tuple(pending))


def _exponential(matrix: Matrix) -> Matrix:
    halvings = 12
    small = matrix / 2**halvings
    result: Matrix = np.eye(len(matrix)) + small + small @ small / 2 + small @ small @ small / 6
    for _ in range(halvings):
        result = result @ result
    return result


def _solve_riccati(a: Matrix, b: Matrix, q: Matrix, r: float) -> Matrix:
    """The doubling algorithm: each pass doubles the horizon."""
    g, h = b @ b.T / r, q
    for _ in range(13):
        w = np.linalg.inv(np.eye(len(a)) + g @ h)
        a, g, h = a @ w @ a, g + a @ w @ g @ a.T, h + a.T @ h @ w @ a
    return h
