"""How hard to brake."""

import math

from lanewarden.rmf.kinematics import braking_needed
from lanewarden.rmf.situation import Body, Neighbour, Situation

GENTLE_DECEL = 1.5  # m/s², while looking for a gap
REGAIN_ACCEL = 0.8  # to win back lost speed, where the next lane flows faster
STOP_DECEL = 2.5
FIRM_DECEL = 3.7  # with the lane out of sight; the brakes' error on top of it stays under 4 m/s²
FULL_DECEL = 9.0
CRAWL = 7.0  # m/s at which to come up to a queue, so that a lane change stays possible

_SIDE_ROOM = 0.45  # m
_BEARING_ERROR = 0.008  # rad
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
        (other, body.half_width + _SIDE_ROOM - _BEARING_ERROR * max(0.0, other.ahead)) for other in situation.neighbours
    )
    return [other for other, reach in reaches if other.within(low - max(0.0, reach), high + max(0.0, reach))]


def towards(speed: float, wanted: float, decel: float = GENTLE_DECEL) -> float:
    """The deceleration that brings `speed` down to `wanted`."""
    return max(0.0, min(decel, _SPEED_GAIN * (speed - wanted)))


def for_traffic_ahead(speed: float, path: list[Neighbour]) -> float:
    """The deceleration that the vehicles ahead call for. It passes `FIRM_DECEL` only to avoid a collision."""
    decel = 0.0
    for other in path:
        if other.ahead < -_LEAST_STANDOFF or (other.speed < -2 and other.ahead > 60):
            continue
        closing, its_decel = speed - other.speed, max(0.0, -other.accel)
        room = other.ahead - max(0.0, closing) * _BRAKE_DELAY
        calm = braking_needed(room - _STANDOFF, speed, other.speed, its_decel)
        if calm > FIRM_DECEL:
            least = braking_needed(room - _LEAST_STANDOFF, speed, other.speed, its_decel)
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
