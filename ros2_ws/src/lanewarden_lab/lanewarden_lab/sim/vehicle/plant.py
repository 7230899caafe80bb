"""The chassis: what a plant must offer, and our own single-track model with saturating tyres."""

import math
from dataclasses import dataclass
from typing import Protocol

from lanewarden.config.vehicle import VehicleConfig
from lanewarden.units import GRAVITY
from lanewarden_lab.sim.scenario import EgoSpec
from lanewarden_lab.sim.spec.disturbances import GRIP, Push

_FRONT_WEIGHT = {False: 0.57, True: 0.36}  # by `heavy`
_PAYLOAD_FRONT_WEIGHT = 0.25
_COMPLIANCE = {False: (0.0088, 0.0068), True: (0.016, 0.011)}  # front and rear, rad per m/s², when empty
_LOAD_SENSITIVITY = 0.6  # cornering stiffness grows with this power of the axle load
_INERTIA_INDEX = 0.92  # yaw inertia over m·a·b


@dataclass(slots=True)
class Motion:
    """Velocities are those of base_link; lateral accelerations are as an accelerometer reads them."""

    speed: float
    slip_speed: float = 0.0
    yaw_rate: float = 0.0
    accel: float = 0.0
    lateral_accel: float = 0.0
    front_lateral_accel: float = 0.0


class Plant(Protocol):
    motion: Motion
    mass: float
    understeer: float
    """Roughly; the driver knows it as a feel for the car."""

    def step(self, step: float, steering: float, accel: float, side_pull: float, push: Push) -> None:
        """Advance with this road-wheel angle, demanded acceleration, gravity's pull to the left, and other forces."""


class SingleTrack:
    """The lateral equations are solved implicitly, so the model stays sound down to standstill."""

    def __init__(self, vehicle: VehicleConfig, ego: EgoSpec, speed: float) -> None:
        payload = vehicle.payload if ego.load == "laden" else 0.0
        empty_front = _FRONT_WEIGHT[vehicle.heavy] * vehicle.mass
        empty = (empty_front, vehicle.mass - empty_front)
        loaded = (empty[0] + _PAYLOAD_FRONT_WEIGHT * payload, empty[1] + (1 - _PAYLOAD_FRONT_WEIGHT) * payload)
        self._stiffness: list[float] = [
            ego.stiffness_factor * bare / compliance * (load / bare) ** _LOAD_SENSITIVITY
            for bare, load, compliance in zip(empty, loaded, _COMPLIANCE[vehicle.heavy], strict=True)
        ]
        self._axle_mass = [load * ego.mass_factor for load in loaded]
        self.mass = sum(self._axle_mass)
        self._to_front = vehicle.wheelbase * self._axle_mass[1] / self.mass
        self._to_rear = vehicle.wheelbase - self._to_front
        self._inertia = _INERTIA_INDEX * self.mass * self._to_front * self._to_rear
        self._crawl = 0.1 * vehicle.wheelbase
        self.understeer = self._axle_mass[0] / self._stiffness[0] - self._axle_mass[1] / self._stiffness[1]
        self.motion = Motion(speed)

    def step(self, step: float, steering: float, accel: float, side_pull: float, push: Push) -> None:
        motion, a, b = self.motion, self._to_front, self._to_rear
        speed = max(0.0, motion.speed + max(accel, -GRIP * GRAVITY) * step)  # brakes stop a car; they never reverse it
        motion.accel, motion.speed = (speed - motion.speed) / step, speed
        sideways, yaw_rate = motion.slip_speed + b * motion.yaw_rate, motion.yaw_rate
        steered, rolling = speed * math.tan(steering), max(speed, self._crawl)
        front = self._secant_stiffness(0, (steered - sideways - a * yaw_rate) / rolling) / rolling
        rear = self._secant_stiffness(1, motion.slip_speed / rolling) / rolling

        mass, inertia, coupling = self.mass / step, self._inertia / step, a * front - b * rear
        a11, a12 = mass + front + rear, coupling + self.mass * speed
        a22 = inertia + a * a * front + b * b * rear
        b1 = mass * sideways + front * steered + self.mass * side_pull + push.force
        b2 = inertia * yaw_rate + a * front * steered + push.moment - b * push.force
        determinant = a11 * a22 - a12 * coupling
        sideways, yaw_rate = (b1 * a22 - a12 * b2) / determinant, (a11 * b2 - coupling * b1) / determinant

        motion.slip_speed, motion.yaw_rate = sideways - b * yaw_rate, yaw_rate
        front_force = front * (steered - sideways - a * yaw_rate)
        motion.lateral_accel = (front_force - rear * motion.slip_speed + push.force) / self.mass
        motion.front_lateral_accel = front_force / self._axle_mass[0]

    def _secant_stiffness(self, axle: int, slip: float) -> float:
        used = self._stiffness[axle] * abs(slip) / (GRIP * GRAVITY * self._axle_mass[axle])
        return self._stiffness[axle] * (math.tanh(used) / used if used > 1e-6 else 1.0)
