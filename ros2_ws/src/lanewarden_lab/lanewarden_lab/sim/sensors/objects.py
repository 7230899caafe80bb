"""A tracked-object list of limited range, as a fused set of radars gives it. Vehicles hide each other."""

import math
import random

from lanewarden.config import Config
from lanewarden.signals import Objects, TrackedObject
from lanewarden_lab.sim.roads.road import Road
from lanewarden_lab.sim.scenario import SensorSpec
from lanewarden_lab.sim.truth import Truth

FRONT_RANGE, REAR_RANGE, SIDE_RANGE = 200.0, 150.0, 40.0  # m at full size, from the bumpers

_POSITION_NOISE = (0.25, 0.08)  # m
_BEARING_NOISE = 0.002  # rad
_VELOCITY_NOISE = 0.15  # m/s
_FORWARD_VIEW = 1.0  # the tangent of 45°
_DROPOUT = 0.02  # the chance that one list misses an object


class ObjectSensor:
    def __init__(self, config: Config, road: Road, spec: SensorSpec, rng: random.Random) -> None:
        self._road, self._rng = road, rng
        self._scale = scale = config.road.scale
        self._noise = spec.noise
        self._nose = config.vehicle.wheelbase + config.vehicle.front_overhang
        self._tail = -config.vehicle.rear_overhang
        self._reach = (self._tail - REAR_RANGE * scale, self._nose + FRONT_RANGE * scale)
        self._forward_only = spec.objects.view == "forward"

    def measure(self, stamp: float, truth: Truth) -> Objects:
        """Nearest first, so that each vehicle's shadow is known before those further off are looked at."""
        objects, gauss, noise = [], self._rng.gauss, self._noise * self._scale
        shadows: dict[bool, list[tuple[float, float]]] = {True: [], False: []}
        for other in sorted(truth.traffic, key=lambda other: abs(other.s - truth.s)):
            if not self._reach[0] - other.length / 2 < other.s - truth.s < self._reach[1] + other.length / 2:
                continue
            x, y, direction = self._road.to_vehicle((truth.s, truth.d, truth.heading), other.s, other.d)
            distance = max(x - self._nose, self._tail - x) - other.length / 2
            if abs(other.d - truth.d) > SIDE_RANGE * self._scale:
                continue
            if self._forward_only and abs(y) > _FORWARD_VIEW * (x - self._nose):
                continue
            if distance > 0 and _hidden(shadows[x > 0], y, other.width, distance):
                continue
            if self._rng.random() < _DROPOUT * self._noise:
                continue
            cos, sin = math.cos(direction), math.sin(direction)
            objects.append(
                TrackedObject(
                    id=other.id,
                    x=x + gauss(0, _POSITION_NOISE[0] * noise),
                    y=y + gauss(0, _POSITION_NOISE[1] * noise + _BEARING_NOISE * self._noise * abs(x)),
                    vx=other.speed * cos - other.lateral_speed * sin + gauss(0, _VELOCITY_NOISE * noise),
                    vy=other.speed * sin + other.lateral_speed * cos + gauss(0, _VELOCITY_NOISE * noise),
                    length=other.length,
                    width=other.width,
                )
            )
        return Objects(stamp, tuple(objects))


def _hidden(shadows: list[tuple[float, float]], y: float, width: float, distance: float) -> bool:
    """Whether one nearer vehicle covers the whole of this one. If not, this one casts a shadow of its own."""
    low, high = (y - width / 2) / distance, (y + width / 2) / distance
    if any(start <= low and high <= end for start, end in shadows):
        return True
    shadows.append((low, high))
    return False
