"""Whether a collision is near, and whether steering can help. Lengths are at full size."""

from dataclasses import dataclass

from lanewarden.esf.corridor import Corridor
from lanewarden.esf.prediction import Encounter, Prediction
from lanewarden.signals import Side
from lanewarden.units import clamp
from lanewarden.world.tracks import ONCOMING

NEAR_MISS = 0.3  # m; any less counts as a collision
SIDE_CLEARANCE = 0.5  # m that an evasion leaves to whatever is on the other side
LOOK_AHEAD = 1.4  # s for which a neighbour's sideways movement is taken to go on
SWERVE_TIME = 2.3  # s from a decision until the car has moved over

# We move at it.
_LEAST_DRIFT = 0.1  # m/s
_DRIFT_DOUBT = 0.09  # m/s by which it may be slower than measured; a correction falls due at a peak of the noise
_HORIZON, _INTENDED_LEVEL_FROM, _CROSSING_TIME = 3.5, 2.6, 2.2  # s
_LAST_CLEARANCE = 0.6  # m that must be left once our sideways movement is stopped
_FOLLOWER_REACTION = 1.0  # s
_STOPPING_LAG, _STOPPING_ACCEL = 0.5, 1.2  # s and m/s²
_UNCORRECTED_LAG = 0.08  # s more with no line, where no correction has taken any of the drift out
# It moves at us, or stands in the way.
_CROWDING, _INTRUDING = 0.55, 0.7  # m; the second for one that is coming over our line
_CLEAR_APPROACH = 0.1  # m/s; a slower one may be noise, and must bring it nearer
_LEAST_PASSING = 0.15  # m
_GRAZING = 0.2  # m
_LEAST_CLOSING = 2.0  # m/s
_SHORTEST_SWERVE = 1.1  # s
_EASY_BRAKING = 2.5  # m/s²
_BESIDE = 0.6  # of the distance at which the sides touch
_LEAST_ROOM = 0.1  # m
_SIDE_TIME = 3.0  # s
# How wrong a place far ahead may be.
_BEARING_DOUBT = 0.002  # rad
_ROOM_DOUBT, _LOOK_AGAIN_TIME = 0.003, 1.6  # rad for each second that is left beyond that time
_BEND_JERK = 0.7  # m/s³ with which a bend that the camera has not yet seen may set in
_LASTING_CHANGE = 2.0  # times the last second's change of the bend; a track remembers its older places
_CROSS_CHECKED = 0.2  # what is left of that for an oncoming vehicle, whose direction also shows the bend
_USUAL_GAP = 0.9  # m, at the least, to a vehicle that keeps its lane


@dataclass(frozen=True, slots=True)
class Threat:
    other: Encounter
    obstacle: bool  # type (b), and not (a)
    hindrance: str | None = None
    """Why steering is no answer."""

    @property
    def name(self) -> str:
        if self.obstacle:
            return "an obstacle ahead"
        return f"{'an oncoming' if self.other.speed < -ONCOMING else 'a'} vehicle on the {self.other.side}"


@dataclass(frozen=True, slots=True)
class Movement:
    leaving: tuple[Side, ...]  # where the car is leaving its lane, or about to
    drifting: Side  # the same, if that is not on purpose and not yet being corrected


def assess(other: Encounter, prediction: Prediction, corridor: Corridor, movement: Movement) -> Threat | None:
    if not other.confirmed or corridor.over is other.side.opposite:
        return None  # a driver who is half out of the lane, away from it, is not pulled back or pushed on
    in_path = (other.distance > 0 or other.speed < ONCOMING) and other.gap < _GRAZING and corridor.over is Side.NONE
    if not in_path and _we_move_at(other, prediction, corridor, movement):
        return Threat(other, obstacle=False)
    if other.distance > 0 and other.closing > _LEAST_CLOSING:
        return _in_the_way(other, prediction, corridor)
    if _moves_at_us(other, prediction, corridor):
        return Threat(other, False, _hindrance(other, prediction, corridor, _LEAST_ROOM))
    return None


def free_until(side: Side, prediction: Prediction, limit: float) -> float:
    """The position, up to `limit`, to which the car can move without crowding anyone on that side."""
    places = [
        side.sign * other.position - other.reach - max(0.0, other.nearer_by(LOOK_AHEAD)) - SIDE_CLEARANCE
        for other in prediction.others
        if other.side is side and other.level_from < _SIDE_TIME and _beside(other)
    ]
    return side.sign * min([side.sign * limit, *places])


def _beside(other: Encounter) -> bool:
    return other.gap + other.reach > _BESIDE * other.reach


def _too_late_to_brake(other: Encounter, prediction: Prediction) -> bool:
    """A long vehicle must decide sooner, or it would be too late to steer as well."""
    time = other.level_from - prediction.tail_lag
    return other.distance <= 0 or time < _SHORTEST_SWERVE or other.closing > 2 * _EASY_BRAKING * time


def _we_move_at(other: Encounter, prediction: Prediction, corridor: Corridor, movement: Movement) -> bool:
    """Types (a)(ii) and (a)(iii). Our movement is taken to end in the middle of the next lane."""
    side, speed = other.side, other.side.sign * prediction.lateral_speed
    if speed < _LEAST_DRIFT or not _beside(other):
        return False
    horizon = _HORIZON
    if movement.drifting is side:  # a correction is due anyway, so it looks as far ahead as a slow drift takes
        coming_speed = speed - _DRIFT_DOUBT + max(0.0, side.sign * prediction.lateral_accel) * _STOPPING_LAG
        horizon = max(horizon, other.gap / coming_speed + _CROSSING_TIME)
        if other.level_from > horizon:
            return False
    elif other.level_from > _INTENDED_LEVEL_FROM or not _too_late_to_brake(other, prediction) or _cuts_in(other, speed):
        return False
    to_edge = _to_edge(side, prediction, corridor)
    stopping = speed * _STOPPING_LAG + speed**2 / (2 * _STOPPING_ACCEL)
    stopping += 0.0 if corridor.marked else speed * _UNCORRECTED_LAG
    unmarked_leaving = not corridor.marked and to_edge is not None and -_LAST_CLEARANCE < to_edge < stopping
    leaves = unmarked_leaving or side in movement.leaving
    time = min(other.level_until, horizon)
    to_next_middle = (_USUAL_GAP if to_edge is None else to_edge) + prediction.half_width + prediction.lane_width / 2
    travel = min(speed * time, to_next_middle)
    gap, doubt = other.gap - other.nearer_by(min(time, LOOK_AHEAD)), _doubt(other, prediction)
    if leaves:  # the benefit of the doubt goes to a vehicle that moves, and not to what stands by the road
        return gap - travel + (-min(doubt, _USUAL_GAP) if abs(other.speed) > ONCOMING else doubt) < NEAR_MISS
    return gap - travel < NEAR_MISS and other.gap - stopping + doubt < _LAST_CLEARANCE


def _cuts_in(other: Encounter, lateral_speed: float) -> bool:
    """Whether we get in front of a vehicle behind so early that its driver can brake. That is no side collision."""
    braking_time = other.level_from - other.gap / lateral_speed - _FOLLOWER_REACTION
    return other.distance < 0 and other.closing < 2 * _EASY_BRAKING * braking_time


def _to_edge(side: Side, prediction: Prediction, corridor: Corridor) -> float | None:
    edge = corridor.edges.get(side)
    return None if edge is None else side.sign * (edge - prediction.position) - prediction.half_width


def _moves_at_us(other: Encounter, prediction: Prediction, corridor: Corridor) -> bool:
    """Type (a)(i), for a vehicle that is level with us or about to be."""
    look_ahead = LOOK_AHEAD + prediction.tail_lag
    if other.level_from > look_ahead or other.speed < ONCOMING or not _beside(other):
        return False
    time = min(other.level_until, look_ahead)
    gap = other.gap - other.nearer_by(time)
    to_edge = _to_edge(other.side, prediction, corridor) if corridor.marked else None
    crowding = _CROWDING
    if to_edge is not None and abs(gap - to_edge) > _LEAST_ROOM:  # one that stays in its lane is near by our choice
        crowding = _INTRUDING if gap < to_edge else NEAR_MISS
    gap -= min(0.0, other.side.sign * prediction.lateral_speed) * time
    return gap < _GRAZING + (crowding - _GRAZING) * clamp(other.approach / _CLEAR_APPROACH, 0.0, 1.0)


def _in_the_way(other: Encounter, prediction: Prediction, corridor: Corridor) -> Threat | None:
    """Type (b); or (a)(i) for a vehicle that comes into our lane ahead."""
    time = other.level_from
    if time > SWERVE_TIME + prediction.tail_lag or not _too_late_to_brake(other, prediction):
        return None
    gap = other.gap - other.nearer_by(min(other.level_until, SWERVE_TIME))
    passing = gap - min(0.0, other.side.sign * prediction.lateral_speed) * time
    if passing + _BEARING_DOUBT * other.distance > NEAR_MISS or passing + _doubt(other, prediction) > _USUAL_GAP:
        return None
    if other.speed < -ONCOMING or (other.speed > ONCOMING and other.approach > _LEAST_DRIFT):
        hindrance = _hindrance(other, prediction, corridor, max(_LEAST_ROOM, -other.gap))
        return Threat(other, False, hindrance)
    late = "it is too late to steer" if time < _SHORTEST_SWERVE and gap < -_LEAST_ROOM else None
    # While there is time to look again, one lucky measurement of a far obstacle must not seem to make room.
    doubt = _ROOM_DOUBT * other.distance * clamp(time - _LOOK_AGAIN_TIME, 0.0, 1.0)
    shift = _LEAST_PASSING + doubt - gap - corridor.swing / 2  # what it overshoots adds to the clearance
    return Threat(
        other, True, _hindrance(other, prediction, corridor.for_one_swerve(other.side.opposite), shift) or late
    )


def _doubt(other: Encounter, prediction: Prediction) -> float:
    """How far to the side a bend that begins or ends before it may put an object."""
    distance = other.seen_from
    unseen = max(0.0, distance / max(prediction.speed, 1.0) - 1.0)
    new_bend = _BEND_JERK * unseen**3 / 6 * (_CROSS_CHECKED if other.speed < -ONCOMING else 1.0)
    changing_bend = _LASTING_CHANGE * prediction.bend_change * distance**2 / 2
    return _BEARING_DOUBT * distance + max(new_bend, changing_bend) + other.skew


def _hindrance(other: Encounter, prediction: Prediction, corridor: Corridor, shift: float) -> str | None:
    way = other.side.opposite
    if way.sign * (corridor.limits[way] - prediction.position) < shift:
        return "there is no room to pass"
    if way.sign * (free_until(way, prediction, corridor.limits[way]) - prediction.position) < shift:
        return f"the {way} side is not free"
    return None
