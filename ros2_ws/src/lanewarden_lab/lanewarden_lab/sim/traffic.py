"""Other vehicles."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from pydantic import Field

from lanewarden.config.section import Count, Number, Section
from lanewarden.units import CYCLE, KMH, clamp
from lanewarden_lab.sim.road import Road
from lanewarden_lab.sim.truth import TrafficTruth

if TYPE_CHECKING:
    from lanewarden_lab.sim.ego import Ego

_HEADWAY = 1.0  # s
_COMFORTABLE_DECEL = 2.5
_MAX_DECEL = 8.0


class TrafficSpec(Section):
    """Another vehicle."""

    lane: Count = Field(1, ge=0)
    gap: Number = 50.0
    """Bumper to bumper, m: negative behind us, 0 alongside."""
    speed_kmh: Number | None = Field(None, ge=0, le=300)
    """Ours when left out."""
    pace: Literal["own", "ego"] = "own"
    """`ego` keeps its place beside us."""
    length: Number | None = Field(None, gt=0)
    """m; a car when left out."""
    width: Number | None = Field(None, gt=0)
    """m; a car when left out."""


@dataclass(slots=True)
class _Vehicle:
    spec: TrafficSpec
    s: float
    d: float
    speed: float
    set_speed: float
    length: float
    width: float
    lead: float  # over our base_link at the start
    accel: float = 0.0


class Traffic:
    """Each vehicle holds its lane and speed, and brakes for what is ahead of it."""

    def __init__(self, specs: Sequence[TrafficSpec], ego: "Ego", road: Road, seed: int) -> None:
        self._ego, self._road = ego, road
        self._vehicles = [self._place(spec) for spec in specs]

    def truth(self) -> tuple[TrafficTruth, ...]:
        return tuple(
            TrafficTruth(number, car.s, car.d, car.speed, car.length, car.width, car.accel)
            for number, car in enumerate(self._vehicles, 1)
        )

    def step(self, t: float) -> None:
        ego, body = self._ego, self._ego.vehicle
        obstacles = [(car.s - car.length / 2, car.d, car.width, car.speed) for car in self._vehicles]
        obstacles.append((ego.s - body.rear_overhang, ego.d, body.width, ego.motion.speed))
        for car in self._vehicles:
            if car.spec.pace == "ego":
                car.s, car.speed, car.accel = ego.s + car.lead, ego.motion.speed, ego.motion.accel
                continue
            accel = clamp(car.set_speed - car.speed, -1.0, 1.0)
            for tail, d, width, speed in obstacles:
                gap = tail - car.s - car.length / 2
                if gap > 0 and abs(d - car.d) < (width + car.width) / 2:
                    room = gap - _HEADWAY * car.speed - car.width
                    safe_speed = math.sqrt(max(0.0, speed**2 + 2 * _COMFORTABLE_DECEL * room))
                    accel = min(accel, max(1.5 * (safe_speed - car.speed), -_MAX_DECEL))
            speed = max(0.0, car.speed + accel * CYCLE)
            car.accel, car.speed = (speed - car.speed) / CYCLE, speed
            car.s += speed * CYCLE / (1 - self._road.curvature(car.s) * car.d)

    def _place(self, spec: TrafficSpec) -> _Vehicle:
        body, scale = self._ego.vehicle, min(1.0, self._road.spec.lane_width / 3.0)
        length, width = spec.length or 4.5 * scale, spec.width or 1.8 * scale
        middle = body.length / 2 - body.rear_overhang
        s = middle + (math.copysign((body.length + length) / 2, spec.gap) + spec.gap if spec.gap else 0.0)
        speed = self._ego.motion.speed if spec.speed_kmh is None or spec.pace == "ego" else spec.speed_kmh * KMH
        return _Vehicle(spec, s, self._road.lane_centre(spec.lane), speed, speed, length, width, s)
