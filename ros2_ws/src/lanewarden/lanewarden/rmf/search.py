"""Times a lane change, and picks the speed at which a gap comes soonest."""

import math
from dataclasses import dataclass
from statistics import median

from lanewarden.control.braking import CRAWL, GENTLE_DECEL, REGAIN_ACCEL
from lanewarden.control.kinematics import advance
from lanewarden.control.lane_follower import PathPoint
from lanewarden.control.lateral_trajectory import LateralTrajectory
from lanewarden.rmf import gap
from lanewarden.rmf.clearance import SHOULDER_DECEL, TO_BEGIN, Arrival, Clearance
from lanewarden.rmf.stop_area import Target
from lanewarden.timing import elapsed
from lanewarden.units import KMH, clamp
from lanewarden.world.situation import Body, Situation

INDICATOR_TIME = gap.ANNOUNCING_TIME + 0.5  # s before the line; the car may reach it a little early
LANE_SPEED = 100 * KMH  # preferred between running lanes: crawling there would make every gap harder
SHOULDER_ENTRY_SPEED = 75 * KMH  # the most at which to steer onto the shoulder
SEARCH_SPEED = 50 * KMH  # at which to look for a place on the shoulder
PATIENCE = 15.0  # s that a vehicle may bar the way while it keeps its place beside us
BEND_ACCEL = 1.8  # m/s²; with the lane change on top it stays inside the steering's limit

_PROGRESS = 6.0  # m
_WAITS = (*range(10), *range(10, 25, 2))  # s
_SPEED_STEPS = (0.0, 2.0, 5.0, 10.0)  # m/s
_DROP_BACK_SPEED = 5.0  # m/s
_SCAN_SPEED = 3.0  # m/s
_CHANGE_OF_MIND_COST = 1.5  # s
_SLOWING_COST = 0.8  # s of waiting that are worth 1 m/s below the preferred speed
_HURRY_COST = 0.1  # and 1 m/s above it


@dataclass(frozen=True, slots=True)
class Timing:
    """Of the lateral movement, from now or from its start."""

    to_line: float
    crossing: float

    @classmethod
    def of(cls, trajectory: LateralTrajectory, situation: Situation, target: Target, body: Body) -> "Timing":
        reach = target.side.sign * body.half_width
        to_line = trajectory.time_to(situation.now, target.edge - reach)
        across = trajectory.time_to(situation.now, 2 * target.line - target.edge + reach)
        return cls(to_line, across - to_line + body.wheelbase / max(situation.speed, 1.0))


class Patience:
    """A vehicle that is passing, or being passed, will clear the way. One that stays with us will not."""

    def __init__(self) -> None:
        self._blocker: int | None = None
        self._place = self._since = 0.0

    def exhausted(self, situation: Situation, blocker: int | None) -> bool:
        place = next((other.ahead for other in situation.neighbours if other.id == blocker), None)
        if place is None:
            return False
        if blocker != self._blocker or abs(place - self._place) > _PROGRESS:
            self._blocker, self._place, self._since = blocker, place, situation.now
        return elapsed(situation.now, self._since, PATIENCE)


def plan_change(situation: Situation, target: Target) -> LateralTrajectory:
    return LateralTrajectory(situation.now, PathPoint(situation.centre), target.goal, situation.speed)


def top_speed(situation: Situation, target: Target) -> float:
    """The highest speed at which this change may begin."""
    in_bend = math.sqrt(
        BEND_ACCEL / max(abs(situation.curvature), abs(situation.curvature_at(2 * situation.speed)), 1e-6)
    )
    return min(in_bend, SHOULDER_ENTRY_SPEED, target.top_speed) if target.kind is gap.TargetLane.SHOULDER else in_bend


def _adapt(speed: float, wanted: float, time: float) -> tuple[float, float]:
    if wanted <= speed:
        return advance(speed, -GENTLE_DECEL, time, wanted)
    active = min(time, (wanted - speed) / REGAIN_ACCEL)
    distance, reached = advance(speed, REGAIN_ACCEL, active)
    return distance + reached * (time - active), reached


def arrive(speed: float, wanted: float, target: Target, timing: Timing, wait: float, signal: float) -> Arrival:
    """Change speed towards `wanted` for `wait`, and for `signal` with the indicator on; then move over."""
    wait_distance, speed = _adapt(speed, wanted, wait)
    signal_distance, speed = _adapt(speed, wanted, signal)
    decel = SHOULDER_DECEL if target.kind is gap.TargetLane.SHOULDER else 0.0
    move_distance, speed = advance(speed, -decel, timing.to_line, CRAWL)
    distance = wait_distance + signal_distance + move_distance
    return Arrival(wait + signal + timing.to_line, distance, speed, timing.crossing, True, wait, wait_distance)


def best_speed(
    situation: Situation, target: Target, timing: Timing, clearance: Clearance, ceiling: float, last: float | None
) -> float:
    """The speed to aim for. Each candidate is played forward until its first gap. `last` was the choice before."""
    speed, top = situation.speed, top_speed(situation, target)
    onto_shoulder = target.kind is gap.TargetLane.SHOULDER
    most = min(speed if onto_shoulder else max(speed, ceiling), top - 1)
    held = min(speed, most)
    others = [other.speed for other in clearance.in_target if other.speed > CRAWL]
    flow = median(others) if others else speed
    preferred = min(held, SEARCH_SPEED if onto_shoulder else max([LANE_SPEED, *others]))
    # Falling far below the other lane's speed would close every later gap.
    least = min(preferred, max(CRAWL, flow - _DROP_BACK_SPEED if others else SEARCH_SPEED))
    around = (flow + step for step in (-_SCAN_SPEED, 0.0, _SCAN_SPEED))
    candidates = (preferred, last or held, *around, *(held - step for step in _SPEED_STEPS))

    def price(wanted: float) -> float:
        detour = max(_SLOWING_COST * (preferred - wanted), _HURRY_COST * (wanted - preferred))
        return detour + (0.0 if last is None or abs(wanted - last) < 0.3 else _CHANGE_OF_MIND_COST)

    # With no gap in sight, let the other lane drift past: at its very speed none would ever come.
    scan = flow + (_SCAN_SPEED if held > flow + _SCAN_SPEED / 3 else -_SCAN_SPEED)
    best, best_cost = preferred if onto_shoulder or not others else clamp(scan, least, most), math.inf
    signal = max(0.0, INDICATOR_TIME - timing.to_line)
    first = max(0.0, (speed - top) / GENTLE_DECEL - signal)
    for wanted in sorted({clamp(each, least, most) for each in candidates}, key=price):
        for wait in (first + seconds for seconds in _WAITS):
            if price(wanted) + wait >= best_cost:
                break
            if clearance.check(arrive(speed, wanted, target, timing, wait, signal), TO_BEGIN).objection is None:
                best, best_cost = wanted, price(wanted) + wait
    return best
