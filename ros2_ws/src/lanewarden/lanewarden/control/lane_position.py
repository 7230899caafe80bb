"""Where in its lane to keep the car: in the middle, unless a neighbour or a tapering edge crowds it."""

from lanewarden.signals import BOTH_SIDES, LineKind, Side
from lanewarden.units import clamp
from lanewarden.world.situation import Body, Neighbour, Situation

# At full size.
CLEARANCE = 0.45  # m, side to side
_LOOK_AHEAD = 1.5  # s
_LINE_MARGIN = 0.1  # m
_APPROACH_NOISE = 0.15  # m/s
_BESIDE = 0.6  # of the distance at which the sides touch; anything less far to the side is ahead or behind
_NEAR = 10.0  # m; further off, the shape of the road swamps a sideways speed
_TOUCHING = 0.15  # m


def place_in_lane(situation: Situation, body: Body) -> float:
    """The lateral position to make for."""
    left, right, reach = situation.left, situation.right, body.half_width + _LINE_MARGIN
    low, high = right.edge + reach, left.edge - reach
    place = situation.centre
    if low > high:  # a lane that tapers out is left by its dashed line, and not over the edge of the road
        dashed = [side for side in BOTH_SIDES if situation.boundary(side).kind is LineKind.DASHED]
        place = place if len(dashed) != 1 else low if dashed[0] is Side.LEFT else high
        low, high = sorted((place, situation.centre))
    for side in BOTH_SIDES:
        crowding = [_flank(other, side) for other in _level_with_us(situation, body, side)]
        if crowding:
            free = side.sign * (min(crowding) - body.half_width - CLEARANCE)
            place = min(place, free) if side is Side.LEFT else max(place, free)
    return clamp(place, low, high)


def squeezed(situation: Situation, body: Body, place: float) -> bool:
    """Whether a vehicle beside us will touch us even there, and braking lets it draw ahead."""
    return any(
        _flank(other, side) - side.sign * place - body.half_width < _TOUCHING
        and other.ahead + 2 * (other.speed - situation.speed) > other.behind - body.front
        for side in BOTH_SIDES
        for other in _level_with_us(situation, body, side)
    )


def _level_with_us(situation: Situation, body: Body, side: Side) -> list[Neighbour]:
    found = []
    for other in situation.neighbours:
        gain = (other.speed - situation.speed) * _LOOK_AHEAD
        if other.confirmed and other.ahead + min(0.0, gain) < 0 and other.behind - max(0.0, gain) < 0:
            aside = side.sign * (other.position - situation.position)
            found += [other] if aside > _BESIDE * (other.half_width + body.half_width) else []
    return found


def _flank(other: Neighbour, side: Side) -> float:
    """How far to that side its near flank is about to be."""
    approach = max(0.0, -side.sign * other.lateral_speed - _APPROACH_NOISE) * (max(other.ahead, other.behind) < _NEAR)
    return side.sign * other.position - other.half_width - approach * _LOOK_AHEAD
