"""Where our wheels are on the road, and the gap rules, worked out from the truth alone for the judges."""

import math
from dataclasses import dataclass

from lanewarden.config.vehicle import VehicleConfig
from lanewarden_lab.sim.road import Road
from lanewarden_lab.sim.truth import TrafficTruth, Truth

A = 3.7  # m/s², UN R79 5.1.6.3.6.6.1
B = 0.4  # s, unless the change was announced
C_SLOWER, C_FASTER = 0.5, 1.0  # s
FOLLOWER_TIME = 0.7  # s, 5.1.6.3.6.6.3
ESF_DECEL = 4.0  # m/s², 5.1.6.2.3.2.2


@dataclass(frozen=True)
class Footprint:
    """Lateral figures count from the shoulder's line towards the faster lanes, whichever side traffic keeps to."""

    low: float  # the outer edges of the tyres
    high: float
    front: float  # the middle of the front axle
    nose: float  # along the road
    tail: float


def footprint(truth: Truth, body: VehicleConfig, road: Road) -> Footprint:
    sag = road.curvature(truth.s, truth.d) * body.wheelbase**2 / 2
    rear, front = road.outward * truth.d, road.outward * (truth.d + body.wheelbase * math.sin(truth.heading) - sag)
    half = body.width / 2 * math.cos(truth.heading)
    nose, tail = truth.s + body.wheelbase + body.front_overhang, truth.s - body.rear_overhang
    return Footprint(min(rear, front) - half, max(rear, front) + half, front, nose, tail)


def line_under(us: Footprint, road: Road) -> int | None:
    """The number of the line that a tyre touches or that the vehicle straddles."""
    for number, line in enumerate(road.lines):
        if us.low < abs(line.d) + line.width / 2 and us.high > abs(line.d) - line.width / 2:
            return number
    return None


def strip_of(d: float, road: Road) -> int:
    """0 for the shoulder, 1 for the slowest lane, and so on to whatever lies beyond the fastest."""
    return max(0, math.floor(road.outward * d / road.spec.lane_width) + 1)


def gap_behind(us: Footprint, other: TrafficTruth) -> float:
    return us.tail - other.s - other.length / 2


def gap_ahead(us: Footprint, other: TrafficTruth) -> float:
    return other.s - other.length / 2 - us.nose


def rule_gap(rule: str, ours: float, theirs: float, towards_faster: bool, announced: bool) -> float:
    excess = theirs - ours
    if rule == "esf-c":
        return max(0.0, excess) ** 2 / (2 * ESF_DECEL)
    if excess <= 0:
        return FOLLOWER_TIME * theirs
    return excess * (0 if announced else B) + excess**2 / (2 * A) + ours * (C_FASTER if towards_faster else C_SLOWER)
