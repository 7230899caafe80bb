"""Where to stop: the shoulder, else the slowest lane, else this one (UN R79 5.1.6.3.6.1 to 5.1.6.3.6.4)."""

import math
from dataclasses import dataclass

from lanewarden.control.braking import CRAWL, speed_to_stop_within
from lanewarden.rmf.gap import TargetLane
from lanewarden.signals import LineKind, Side
from lanewarden.world.situation import Body, Situation
from lanewarden.world.tracks import ONCOMING

SHOULDER_SPARE = 0.5  # m that a shoulder must be wider than the vehicle
FASTER_LANE_RISK = 2.5  # a change towards faster traffic weighs as much as so many towards slower traffic

_CAMERA_WIDTH_ERROR = 0.9  # m
_LEAST_ENTRY = CRAWL + 1.5  # m/s
_WIDEST_USE = 3.5  # m of a very wide shoulder


@dataclass(frozen=True, slots=True)
class Target:
    """The next strip on the way to the stop area."""

    side: Side
    kind: TargetLane
    edge: float  # the inner edge of the line to cross
    line: float  # its middle
    width: float  # from that middle to the strip's far side
    goal: float  # where to drive in it
    length: float = math.inf  # how far ahead it ends
    top_speed: float = math.inf  # at which the car can stop on as much of it as is seen

    @property
    def name(self) -> str:
        return "the shoulder" if self.kind is TargetLane.SHOULDER else f"the {self.kind.value} lane"


def next_target(situation: Situation, body: Body) -> Target | str:
    """The strip to change into, or why this lane is the best place to stop."""
    road = situation.road
    slow, boundary = road.slow_side, situation.boundary(road.slow_side)
    if road.urban:
        return "no lane changes in town"
    lane = _lane_number(situation)
    if road.two_way and lane is not None and lane > (road.lanes or lane):
        return _into(situation, body, slow, TargetLane.SLOWER)  # out of the oncoming traffic's way
    if lane is not None and not 1 <= lane <= (road.lanes or lane):
        return "already off the running lanes"
    needed = 2 * body.half_width + SHOULDER_SPARE
    if lane and road.lanes and not road.two_way and (road.median_shoulder or 0.0) >= needed:
        slow_way = lane if (road.shoulder or 0.0) >= needed else math.inf
        if FASTER_LANE_RISK * (road.lanes - lane) + 1 < slow_way:
            if lane == road.lanes:
                return _onto_shoulder(situation, body, slow.opposite, road.median_shoulder)
            return _into(situation, body, slow.opposite, TargetLane.FASTER)
    if lane == 1:
        width = boundary.shoulder if road.shoulder is None else road.shoulder
        if width and boundary.shoulder is not None and boundary.shoulder < width - _CAMERA_WIDTH_ERROR:
            width = boundary.shoulder  # the map is out of date, or the shoulder ends just ahead
        return _onto_shoulder(situation, body, slow, width)
    if lane or (boundary.kind is LineKind.DASHED and (boundary.lane_beyond or road.lanes)):
        return _into(situation, body, slow, TargetLane.SLOWER)
    return "a solid line bars the way" if boundary.lane_beyond else "no slower lane or shoulder in view"


def closed_off(situation: Situation, target: Target, body: Body) -> str | None:
    """What the camera has against the next strip, whatever the map says. It is asked all the way to the line."""
    boundary = situation.boundary(target.side)
    if target.kind is TargetLane.SHOULDER:
        gone = boundary.shoulder is not None and boundary.shoulder < 2 * body.half_width
        return "the shoulder ends" if gone or boundary.kind is LineKind.EDGE or boundary.beyond.ends else None
    if boundary.kind in (LineKind.EDGE, LineKind.DOUBLE):
        return "the marking shows no lane to change into"
    if boundary.kind is LineKind.SOLID:
        return "a solid line bars the way"
    if boundary.newly_opened:
        return "the next lane has only just begun, and may be a slip lane"
    return f"{target.name} ends" if boundary.beyond.ends else None


def _lane_number(situation: Situation) -> int | None:
    """From the map, or else from the markings, which can only tell the slowest lane and the fastest."""
    road = situation.road
    if road.lane is not None:
        return road.lane
    slow, fast = situation.boundary(road.slow_side), situation.boundary(road.slow_side.opposite)
    if slow.kind is None:
        return None
    if not slow.lane_beyond and (slow.kind is not LineKind.DASHED or slow.shoulder is not None or road.lanes == 1):
        return 1
    return road.lanes if slow.kind is LineKind.DASHED and fast.kind is LineKind.SOLID else None


def _into(situation: Situation, body: Body, side: Side, kind: TargetLane) -> Target | str:
    boundary = situation.boundary(side)
    width = situation.left.edge - situation.right.edge + boundary.width
    line = boundary.edge + side.sign * boundary.width / 2
    target = Target(side, kind, boundary.edge, line, width, line + side.sign * width / 2)
    oncoming = "oncoming traffic in the next lane" if _carries_oncoming(situation, target) else None
    return closed_off(situation, target, body) or oncoming or target


def _onto_shoulder(situation: Situation, body: Body, side: Side, width: float | None) -> Target | str:
    boundary = situation.boundary(side)
    if not width or boundary.kind is LineKind.EDGE:
        return "no shoulder"
    if width < 2 * body.half_width + SHOULDER_SPARE:
        return "the shoulder is too narrow"
    width = min(width, _WIDEST_USE)
    line = boundary.edge + side.sign * boundary.width / 2
    goal = line + side.sign * (width + boundary.width / 2) / 2
    length = situation.road.shoulder_length if side is situation.road.slow_side else None
    length = math.inf if length is None else length
    top_speed = math.inf if situation.road.shoulder_mapped else speed_to_stop_within(body, boundary.beyond)
    target = Target(side, TargetLane.SHOULDER, boundary.edge, line, width, goal, length, max(top_speed, _LEAST_ENTRY))
    return closed_off(situation, target, body) or target


def _carries_oncoming(situation: Situation, target: Target) -> bool:
    """The sensors' own check on the map, and on the configured side of the road."""
    return any(
        other.speed < -ONCOMING and other.ahead < 80.0 and abs(other.position - target.goal) < target.width / 2
        for other in situation.neighbours
    )
