"""A plant that we did not write: the multi-body model of `commonroad-vehicle-models`."""

import copy
from functools import cache
from typing import Any

from lanewarden.config.vehicle import VehicleConfig
from lanewarden.errors import SetupError
from lanewarden.units import GRAVITY
from lanewarden_lab.sim.scenario import EgoSpec
from lanewarden_lab.sim.spec.disturbances import Push
from lanewarden_lab.sim.vehicle.plant import SingleTrack

try:
    from vehiclemodels.init_mb import init_mb
    from vehiclemodels.vehicle_dynamics_mb import vehicle_dynamics_mb
    from vehiclemodels.vehicle_parameters import setup_vehicle_parameters
except ImportError as error:
    raise SetupError(
        "a CommonRoad plant needs the [commonroad] extra: pip install commonroad-vehicle-models"
    ) from error

_SUBSTEPS = 3
_SLOWEST = 9.0  # m/s; below this its wheel-spin equations are too stiff for our step, and it cannot stand still

# Places in its state vector.
_STEERING, _SPEED, _YAW_RATE, _SIDEWAYS = 2, 3, 5, 10
_ALL_SIDEWAYS = (10, 15, 20)  # the body and the two axles


@cache
def _parameters(plant: str) -> Any:
    return setup_vehicle_parameters(int(plant.removeprefix("commonroad-")))


def data_sheet(plant: str) -> dict[str, float]:
    """What a brochure would say of that car, as keys of the config's `vehicle` section."""
    car = _parameters(plant)
    wheelbase = round(car.a + car.b, 2)
    overhang = round((car.l - wheelbase) / 2, 2)
    return {
        "wheelbase": wheelbase,
        "width": car.w,
        "front_overhang": overhang,
        "rear_overhang": overhang,
        "mass": round(car.m),
    }


class MultiBody:
    def __init__(self, vehicle: VehicleConfig, ego: EgoSpec, speed: float) -> None:
        self._car = car = copy.deepcopy(_parameters(ego.plant))
        # Its tyres' force is proportional to their load, so more mass alone would leave the handling unchanged.
        # Soften them with the load, as real tyres do.
        growth = ego.mass_factor * (1 + (vehicle.payload / car.m if ego.load == "laden" else 0.0))
        added = (growth - 1) * car.m
        for inertia in ("I_z", "I_y_s", "I_Phi_s"):
            setattr(car, inertia, getattr(car, inertia) * growth)
        car.m, car.m_s = car.m + added, car.m_s + added
        car.tire.p_ky1 *= ego.stiffness_factor * growth**-0.4
        self._state = list(init_mb([0, 0, 0, max(speed, _SLOWEST), 0, 0, 0], car))
        self._slow = SingleTrack(vehicle, ego, speed)
        self._is_slow = speed < _SLOWEST
        self.motion = self._slow.motion
        self.mass, self.understeer = float(car.m), 0.0

    def step(self, step: float, steering: float, accel: float, side_pull: float, push: Push) -> None:
        motion, car = self.motion, self._car
        if motion.speed < _SLOWEST:
            self._is_slow = True
            self._slow.step(step, steering, accel, side_pull, push)
            return
        if self._is_slow:
            self._is_slow = False
            sideslip = (motion.slip_speed + car.b * motion.yaw_rate) / motion.speed
            self._state = list(init_mb([0, 0, steering, motion.speed, 0, motion.yaw_rate, sideslip], car))
        state, small = self._state, step / _SUBSTEPS
        sideways_before, yaw_rate_before = self._sideways(), state[_YAW_RATE]
        inputs = [(steering - state[_STEERING]) / step, max(accel, -0.8 * GRAVITY)]
        for _ in range(_SUBSTEPS):
            rates = vehicle_dynamics_mb(state, inputs, car)
            state = [value + small * rate for value, rate in zip(state, rates, strict=True)]
            for index in _ALL_SIDEWAYS:
                state[index] += small * (side_pull + push.force / car.m)
            state[_YAW_RATE] += small * (push.moment - car.b * push.force) / car.I_z
        self._state = state
        motion.accel, motion.speed = (state[_SPEED] - motion.speed) / step, state[_SPEED]
        motion.yaw_rate = state[_YAW_RATE]
        motion.slip_speed = state[_SIDEWAYS] - car.b * motion.yaw_rate
        motion.lateral_accel = (self._sideways() - sideways_before) / step + motion.speed * motion.yaw_rate - side_pull
        yaw_accel = (motion.yaw_rate - yaw_rate_before) / step
        motion.front_lateral_accel = motion.lateral_accel + (car.I_z * yaw_accel - push.moment) / (car.m * car.b)

    def _sideways(self) -> float:
        """The sideways speed of the whole car's centre of mass."""
        car = self._car
        masses = (car.m_s, car.m_uf, car.m_ur)
        body, front, rear = (self._state[index] for index in _ALL_SIDEWAYS)
        spin = self._state[_YAW_RATE]
        speeds = (body, front - car.a * spin, rear + car.b * spin)
        return float(sum(mass * speed for mass, speed in zip(masses, speeds, strict=True)) / car.m)
