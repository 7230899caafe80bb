"""How hard to brake: for traffic, for a bend, and for the end of the paving. Lengths are at full size."""

import math

from lanewarden.control.kinematics import braking_needed
from lanewarden.control.lane_follower import MAX_ACCEL
from lanewarden.world.situation import Body, Neighbour, Situation, Stretch
from lanewarden.world.tracks import ONCOMING

GENTLE_DECEL = 1.5  # m/s², while looking for a gap
REGAIN_ACCEL = 0.8  # to win back lost speed, where the next lane flows faster
STOP_DECEL = 2.5
FIRM_DECEL = 3.7  # with the lane out of sight; the brakes' error on top of it stays under 4 m/s²
FULL_DECEL = 9.0
ESC_DECEL = 1.0  # by choice, while ESC needs the tyres' grip to steady the car
JERK = 6.0  # m/s³, but for an emergency
CRAWL = 7.0  # m/s at which to come up to a queue, so that a lane change stays possible

BEND_ACCEL = 2.2  # m/s² to which a bend is slowed for; the steering keeps the rest in reserve

_BEND_PREVIEW = (0.5, 1.2, 2.0)  # s
_DEMANDING_BEND, _LEAST_RESERVE = 0.5, 0.3  # m/s²
_BRISK_DRIFT, _RECOVERY_TIME = 1.0, 1.0  # m/s; and s that the steering may take over a slower one
_PAVING_SPARE = 2.0  # m before the end of what is paved
_UNSEEN_DECEL = 2.8  # m/s² with which it must be possible to stop on the paving that is seen
_SIDE_ROOM = 0.45  # m
BEARING_ERROR = 0.008  # rad, by which a bend that tightens unseen moves what stands beside the road
_STANDOFF = 3.0  # m
_LEAST_STANDOFF = 1.0
_BRAKE_DELAY = 0.35  # s
_ONSET = 1.2  # m/s²; what needs less than this can wait
_HEADWAY = 1.3  # s
_PULLING_AWAY = -1.5  # m/s
_SPEED_GAIN = 1.5  # 1/s
_GAP_GAIN = 0.12  # 1/s²
_CLOSING_GAIN = 0.6  # 1/s
_CLOSING_TIME = 10.0  # s
_ROOM_TO_CHANGE = 60.0  # m at a crawl, from the indicator to the far side of the line


def in_path(situation: Situation, body: Body, goal: float) -> list[Neighbour]:
    """The neighbours in the strip that we sweep on the way to `goal`."""
    reach = body.half_width + _SIDE_ROOM
    low, high = min(situation.position, goal) - reach, max(situation.position, goal) + reach
    return [other for other in situation.neighbours if other.within(low, high)]


def on_collision_course(situation: Situation, body: Body, goal: float) -> list[Neighbour]:
    """Those of them that we would hit even if the road's course ahead is a little misjudged."""
    low, high = min(situation.position, goal), max(situation.position, goal)
    reaches = (
        (other, body.half_width + _SIDE_ROOM - BEARING_ERROR * max(0.0, other.ahead))
        for other in situation.neighbours
        if other.confirmed
    )
    return [other for other, reach in reaches if other.within(low - max(0.0, reach), high + max(0.0, reach))]


def towards(speed: float, wanted: float, decel: float = GENTLE_DECEL) -> float:
    """The deceleration that brings `speed` down to `wanted`."""
    return max(0.0, min(decel, _SPEED_GAIN * (speed - wanted)))


def for_traffic(situation: Situation, body: Body, goal: float, path: list[Neighbour]) -> float:
    """Only a confirmed object on a collision course is worth more than `FIRM_DECEL`: a follower may not cope.

    A car that stands cannot steer. So for oncoming traffic whose way it is leaving, it slows only to a crawl.
    """
    speed, reach = situation.speed, body.half_width + _SIDE_ROOM

    def for_these(others: list[Neighbour]) -> float:
        escaped = [each for each in others if each.speed < -ONCOMING and not each.within(goal - reach, goal + reach)]
        slowing = towards(speed, CRAWL, _for_those_ahead(speed, escaped)) if escaped else 0.0
        return max(slowing, _for_those_ahead(speed, [each for each in others if each not in escaped]))

    decel = for_these(path)
    return max(FIRM_DECEL, for_these(on_collision_course(situation, body, goal))) if decel > FIRM_DECEL else decel


def to_avoid(speed: float, other: Neighbour) -> float:
    """The steady deceleration that just keeps us off a vehicle ahead."""
    room = other.ahead - max(0.0, speed - other.speed) * _BRAKE_DELAY - _LEAST_STANDOFF
    return braking_needed(room, speed, other.speed, max(0.0, -other.accel))


def for_bend(situation: Situation) -> float:
    speed = situation.speed
    curvature = max(abs(situation.curvature_at(speed * time)) for time in _BEND_PREVIEW)
    return towards(speed, math.sqrt(BEND_ACCEL / max(curvature, 1e-6)), FIRM_DECEL)


def runs_wide(situation: Situation, body: Body, goal: float) -> bool:
    """The bend takes so much of the steering that the rest will not keep the car in the lane round `goal`."""
    bend = situation.speed**2 * abs(situation.curvature)
    outwards = -math.copysign(1.0, situation.curvature)
    drift = outwards * situation.lateral_speed
    reserve = max(MAX_ACCEL - bend, _LEAST_RESERVE)
    if situation.lane_lost or bend < _DEMANDING_BEND or drift < min(_BRISK_DRIFT, reserve * _RECOVERY_TIME):
        return False
    overshoot = outwards * (situation.position - goal) + drift**2 / (2 * reserve)
    return overshoot + body.half_width > (situation.left.edge - situation.right.edge) / 2 + _SIDE_ROOM


def for_paving(speed: float, body: Body, stretch: Stretch) -> float:
    """What it takes to stay able to stop within a stretch. Only one that is seen to end is worth hard braking."""
    needed = braking_needed(stretch.length - body.wheelbase - _PAVING_SPARE - speed * _BRAKE_DELAY, speed, 0.0)
    if stretch.ends:
        return min(FULL_DECEL, 1.1 * needed) if needed > _ONSET else 0.0
    return min(FIRM_DECEL, max(0.0, _UNSEEN_DECEL + 4 * (needed - _UNSEEN_DECEL)))


def speed_to_stop_within(body: Body, stretch: Stretch) -> float:
    """The speed at which `for_paving` is about to brake."""
    room, lag = max(0.0, stretch.length - body.wheelbase - _PAVING_SPARE), _UNSEEN_DECEL * _BRAKE_DELAY
    return math.sqrt(lag**2 + 2 * _UNSEEN_DECEL * room) - lag


def _for_those_ahead(speed: float, path: list[Neighbour]) -> float:
    """The deceleration that the vehicles ahead call for. It passes `FIRM_DECEL` only to avoid a collision."""
    decel = 0.0
    for other in path:
        if other.ahead < -_LEAST_STANDOFF or (other.speed < -2 and other.ahead > 60):
            continue
        closing, its_decel = speed - other.speed, max(0.0, -other.accel)
        room = other.ahead - max(0.0, closing) * _BRAKE_DELAY
        calm = braking_needed(room - _STANDOFF, speed, other.speed, its_decel)
        if calm > FIRM_DECEL:
            least = to_avoid(speed, other)
            decel = max(decel, FIRM_DECEL, 1.15 * least if least > FIRM_DECEL else 0.0)
        elif calm > _ONSET / 2:
            decel = max(decel, min(FIRM_DECEL, 1.2 * calm, 2.4 * calm - 1.2 * _ONSET))
        if (short := _STANDOFF + _HEADWAY * speed - other.ahead) > 0 and closing > _PULLING_AWAY:
            decel = max(decel, min(GENTLE_DECEL, _GAP_GAIN * short + _CLOSING_GAIN * closing))
    return min(decel, FULL_DECEL)


def road_is_open(speed: float, path: list[Neighbour]) -> bool:
    """Whether we could drive a little faster without closing on anything ahead."""
    return all(
        other.behind > 0
        or other.ahead > _STANDOFF + _HEADWAY * speed + _CLOSING_TIME * max(0.0, speed + 1 - other.speed)
        for other in path
    )


def for_a_way_out(speed: float, path: list[Neighbour]) -> float:
    """Brakes early for a queue, so as to reach it at a crawl with room left to change lane."""
    decel = 0.0
    for other in path:
        if other.ahead > 0 and abs(other.speed) < CRAWL < speed:
            needed = (speed**2 - CRAWL**2) / (2 * max(1.0, other.ahead - _ROOM_TO_CHANGE))
            decel = max(decel, towards(speed, CRAWL, min(needed, FIRM_DECEL)) if needed > _ONSET else 0.0)
    return decel


def spare_for_follower(speed: float, path: list[Neighbour]) -> float:
    """How hard we may brake by choice, given what the vehicle behind already has to do."""
    hardest = max(
        (braking_needed(other.behind - 0.4 * other.speed, other.speed, speed) for other in path if other.behind > 0),
        default=0.0,
    )
    return max(0.0, STOP_DECEL - 2 * hardest) if hardest > 0.05 else math.inf
