"""What pushes the car from outside: wind, a side force, and a road with less grip on one side."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from pydantic import Field, model_validator

from lanewarden.config.section import Number, Section
from lanewarden.config.vehicle import VehicleConfig
from lanewarden_lab.sim.spec.driver import SideName

GRIP = 0.95

_AIR_DENSITY = 1.2  # kg/m³
_HEIGHT = {False: 0.8, True: 1.35}  # over the width, by `heavy`
_SIDE_FORCE_COEFFICIENT = 0.7  # on length times height, for each unit of the sine of the air's angle
_CENTRE_OF_PRESSURE = 0.65  # wheelbases ahead of the rear axle


class Gust(Section):
    """Wind straight across the road."""

    side: SideName
    """Where it blows to."""
    speed: Number = Field(default=20, gt=0, le=60)
    """m/s."""


class SideForce(Section):
    """A pull at the front axle, as from a burst tyre or a rut."""

    side: SideName
    """Where it pulls to."""
    force: Number = Field(gt=0, le=100_000)
    """N."""


class Grip(Section):
    """The friction under each side's wheels. It limits their braking."""

    left: Number = Field(default=GRIP, gt=0, le=GRIP)
    right: Number = Field(default=GRIP, gt=0, le=GRIP)


class Disturbance(Section):
    """What acts on our vehicle from `at` on."""

    at: Number = Field(ge=0)
    """s."""
    duration: Number | None = Field(default=None, gt=0)
    """s, both ramps included. Left out: to the end."""
    ramp: Number = Field(default=0.2, ge=0)
    """s for a gust or a side force to come, and to go."""
    gust: Gust | None = None
    side_force: SideForce | None = None
    grip: Grip | None = None

    @model_validator(mode="after")
    def _check(self) -> "Disturbance":
        if not (self.gust or self.side_force or self.grip):
            raise ValueError("needs gust, side_force or grip")
        return self


@dataclass(frozen=True, slots=True)
class Push:
    """A force to the left, and its moment about base_link."""

    force: float = 0.0
    moment: float = 0.0


def outside_push(disturbances: Sequence[Disturbance], t: float, vehicle: VehicleConfig, speed: float) -> Push:
    wind = pull = 0.0
    for each in disturbances:
        share = min(1.0, max(0.0, _time_inside(each, t)) / max(each.ramp, 1e-6))
        wind += share * _sign(each.gust.side) * each.gust.speed if each.gust else 0.0
        pull += share * _sign(each.side_force.side) * each.side_force.force if each.side_force else 0.0
    area = vehicle.length * vehicle.width * _HEIGHT[vehicle.heavy]
    blown = _AIR_DENSITY / 2 * _SIDE_FORCE_COEFFICIENT * area * math.hypot(speed, wind) * wind
    return Push(blown + pull, (_CENTRE_OF_PRESSURE * blown + pull) * vehicle.wheelbase)


def grip_at(disturbances: Sequence[Disturbance], t: float) -> tuple[float, float]:
    """Left and right."""
    grip = next((each.grip for each in disturbances if each.grip and _time_inside(each, t) >= 0), None)
    return (grip.left, grip.right) if grip else (GRIP, GRIP)


def _time_inside(disturbance: Disturbance, t: float) -> float:
    """The time since its start or until its end, whichever is less."""
    return min(t - disturbance.at, disturbance.at + (disturbance.duration or math.inf) - t)


def _sign(side: SideName) -> int:
    return 1 if side == "left" else -1
