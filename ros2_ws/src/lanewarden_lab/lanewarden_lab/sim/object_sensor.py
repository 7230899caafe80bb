"""A tracked-object list of limited range, as a fused set of radars gives it."""

import math
import random

from lanewarden.config import Config
from lanewarden.signals import Objects, TrackedObject
from lanewarden_lab.sim.road import Road
from lanewarden_lab.sim.truth import Truth

FRONT_RANGE, REAR_RANGE, SIDE_RANGE = 200.0, 150.0, 40.0  # m at full size

_POSITION_NOISE = (0.25, 0.08)
_VELOCITY_NOISE = 0.15


class ObjectSensor:
    def __init__(self, config: Config, road: Road, noise: float, rng: random.Random) -> None:
        self._road, self._rng = road, rng
        self._scale = config.road.scale
        self._noise = noise * self._scale

    def measure(self, stamp: float, truth: Truth) -> Objects:
        objects, gauss = [], self._rng.gauss
        for other in truth.traffic:
            if not -REAR_RANGE < (other.s - truth.s) / self._scale < FRONT_RANGE:
                continue
            x, y, direction = self._road.to_vehicle((truth.s, truth.d, truth.heading), other.s, other.d)
            cos, sin = math.cos(direction), math.sin(direction)
            objects.append(
                TrackedObject(
                    id=other.id,
                    x=x + gauss(0, _POSITION_NOISE[0] * self._noise),
                    y=y + gauss(0, _POSITION_NOISE[1] * self._noise),
                    vx=other.speed * cos - other.lateral_speed * sin + gauss(0, _VELOCITY_NOISE * self._noise),
                    vy=other.speed * sin + other.lateral_speed * cos + gauss(0, _VELOCITY_NOISE * self._noise),
                    length=other.length,
                    width=other.width,
                )
            )
        return Objects(stamp, tuple(objects))
