"""Whether a lane change is uncritical at the moment that it will reach the line (UN R79 5.1.6.3.6.5 to .6.9)."""

import math
from dataclasses import dataclass

from lanewarden.config import Config
from lanewarden.control.kinematics import advance, braking_needed, gap_used
from lanewarden.rmf import gap
from lanewarden.rmf.stop_area import Target
from lanewarden.signals import GapDecision
from lanewarden.world.situation import Body, Neighbour, Situation
from lanewarden.world.tracks import ONCOMING

SHOULDER_DECEL = 1.5  # m/s² while moving onto the shoulder
RANGE_ERROR = 0.03  # of a gap
LEAD_MAY_BRAKE = 3.5  # m/s²; the change must be complete even if the vehicle ahead stops like this
STANDOFF = 2.0  # m

_BRISK_DECEL = 4.5  # m/s²
_TREND_TIME = 2.0  # s for which a neighbour's acceleration is taken to last
_OVERLAP = 0.2  # m
_SHADOW_STEP = 4.0  # m


@dataclass(frozen=True, slots=True)
class Caution:
    """What is asked beyond the rule. It shrinks as the change goes on, so that noise does not turn the car back."""

    margin: float  # m, for sensor error
    lateness: float  # s that the driver behind may react later than B
    headway: float  # s that the driver behind is left with
    stopping_share: float  # of the room that this driver needs to stop behind us, should we brake to a standstill
    front_headway: float  # s
    front_decel: float  # m/s² that the vehicle ahead may ask of us


TO_BEGIN = Caution(margin=4.0, lateness=1.0, headway=1.0, stopping_share=1.0, front_headway=0.5, front_decel=1.5)
TO_GO_ON = Caution(margin=1.5, lateness=0.8, headway=1.0, stopping_share=0.95, front_headway=0.3, front_decel=2.3)
AT_THE_LINE = Caution(margin=0.5, lateness=0.0, headway=0.0, stopping_share=0.0, front_headway=0.0, front_decel=4.0)


@dataclass(frozen=True, slots=True)
class Arrival:
    """How we would get to the line. Times and distances count from now."""

    time: float
    distance: float
    speed: float
    crossing_time: float  # from the line until the rear wheels are across
    announced: bool = False  # our part of it: the indicator and the lateral movement
    wait: float = 0.0  # before the indicator comes on
    wait_distance: float = 0.0


@dataclass(frozen=True, slots=True)
class Verdict:
    decision: GapDecision
    objection: str | None = None
    blocker: int | None = None


def rear_view(situation: Situation, target: Target, body: Body, sensor_range: float) -> float:
    """How far back the middle of the target strip can be seen, past the vehicles that follow us."""

    def bearing(position: float, distance: float) -> float:
        return (position - situation.rear_position) / distance + situation.curvature * distance / 2

    view = sensor_range
    for other in situation.neighbours:
        if not 0 < other.behind < view or abs(other.position - situation.rear_position) > 2 * body.half_width:
            continue
        low, high = (bearing(other.position + sign * other.half_width, other.behind) for sign in (-1, 1))
        distance = other.behind
        while distance < view and not low < bearing(target.goal, distance + _SHADOW_STEP) < high:
            distance += _SHADOW_STEP
        view = min(view, distance)
    return view


class Clearance:
    """The traffic that bears on one lane change. Ask it about as many ways of making that change as you like."""

    def __init__(
        self, config: Config, body: Body, situation: Situation, target: Target, origin: float | None = None
    ) -> None:
        """`origin` is the middle of the lane that the change starts in, once it is under way."""
        self._rule = gap.Rule(config.rmf.rule)
        self._limit = situation.road.limit
        self._target = target
        self._view = rear_view(situation, target, body, config.rmf.rear_range / config.road.scale)
        near = target.goal - target.side.sign * (body.half_width + 0.5)
        far = target.goal + target.side.sign * (body.half_width + 0.5)
        own = (situation.position - body.half_width - 0.3, situation.position + body.half_width + 0.3)
        origin = situation.centre if origin is None else origin
        self.in_target = [
            other
            for other in situation.neighbours
            if other.within(near, far) or (other.within(origin, near) and _could_pass(other, body, origin, target))
        ]
        ahead = (other for other in situation.neighbours if other.ahead > other.behind and other.within(*own))
        self._leads = [other for other in ahead if other.speed > -ONCOMING]  # one that comes at us is a reason to go
        beyond = target.goal + target.side.sign * target.width
        self._beyond = [other for other in situation.neighbours if other.within(beyond, beyond) and other.speed > 2]

    def check(self, arrival: Arrival, caution: Caution) -> Verdict:
        objections: list[tuple[str, int | None]] = []
        onto_shoulder = self._target.kind is gap.TargetLane.SHOULDER
        decel, final_speed = (SHOULDER_DECEL, 0.0) if onto_shoulder else (0.0, arrival.speed)
        behind = []
        for other, in_target in (*((each, True) for each in self.in_target), *((each, False) for each in self._leads)):
            gained = other.speed * arrival.wait - arrival.wait_distance
            if in_target and other.ahead + gained <= caution.margin / 3:
                behind.append((other, other.behind - gained > 0))
                continue
            needed, its_speed, fits = self._ahead(other, arrival, caution, in_target)
            if not fits:
                where = f"{'on' if onto_shoulder else 'in'} {self._target.name}" if in_target else "in this lane"
                objections.append((f"too little room ahead {where}", other.id))
            elif needed > 0.1:
                decel, final_speed = max(decel, needed), min(final_speed, 0.0 if other.accel < 0 else its_speed)
        if arrival.speed**2 > 2 * caution.front_decel * (self._target.length - arrival.distance - 5 * STANDOFF):
            objections.append(("the shoulder ends", None))
        if caution is not AT_THE_LINE:
            rivals = (other for other in self._beyond if _level_with_us(other, arrival, caution.margin))
            objections += [("a vehicle on its far side could take the same gap", other.id) for other in rivals]

        decisions = []
        for other, clear_of_us in behind:
            decision = self._behind(other, arrival, caution, decel, final_speed)
            decisions.append(decision)
            if not clear_of_us:
                objections.insert(0, ("a vehicle is alongside", other.id))
            elif decision.seen < decision.needed:
                what = "a faster vehicle is coming up" if other.speed > arrival.speed + 1 else "a vehicle is close"
                objections.insert(0, (f"{what} behind", other.id))
        if all(other.behind > self._view for other, _ in behind):
            decisions.append(unseen := self._unseen(arrival, caution))
            if unseen.seen < unseen.needed:
                objections.append(("the view to the rear is too short", None))
        critical = min(decisions, key=lambda decision: decision.seen - decision.needed)
        return Verdict(critical, *objections[0]) if objections else Verdict(critical)

    def _ahead(
        self, other: Neighbour, arrival: Arrival, caution: Caution, in_target: bool
    ) -> tuple[float, float, bool]:
        """The braking that it will ask of us, its speed by then, and whether the change still fits."""
        its_decel = max(0.0, -other.accel)
        travel, speed = _foresee(other, -its_decel, arrival.time)
        room = other.ahead + travel - arrival.distance - STANDOFF
        headway = (
            max(0.0, caution.front_headway * arrival.speed - max(0.0, speed - arrival.speed)) if in_target else 0.0
        )
        needed = braking_needed(room - headway, arrival.speed, speed, its_decel)
        to_its_stop = room + max(0.0, speed) ** 2 / (2 * max(LEAD_MAY_BRAKE, its_decel))
        to_finish = arrival.speed * arrival.crossing_time + caution.margin * (2 if in_target else 0)
        allowed = caution.front_decel + (0.0 if in_target else 1.0)
        return needed, speed, room > headway and needed <= allowed and to_its_stop >= to_finish

    def _behind(
        self, other: Neighbour, arrival: Arrival, caution: Caution, decel: float, final_speed: float
    ) -> GapDecision:
        travel, speed = _foresee(other, max(0.0, other.accel), arrival.time)
        speed = max(0.0, speed)
        announced = arrival.announced and other.tracked_for + arrival.time >= gap.ANNOUNCING_TIME
        rule = gap.required_gap(self._rule, self._target.kind, arrival.speed, speed, self._limit, announced)
        # The rule's formula assumes that we hold our speed, and just above equal speeds it asks for too little.
        used = gap_used(arrival.speed, decel, final_speed, speed, rule.b + caution.lateness, gap.REAR_DECEL)
        headway = caution.headway
        to_stop = caution.stopping_share * max(0.0, speed**2 - arrival.speed**2) / (2 * _BRISK_DECEL)
        if self._rule is gap.Rule.RMF:
            used += (rule.c if rule.a else gap.HEADWAY_SLOWER) * min(speed, arrival.speed)
            headway = max(headway, gap.FOLLOWER_HEADWAY)
        needed = max(rule.gap, used, headway * speed + to_stop) * (1 + RANGE_ERROR) + caution.margin
        seen = other.behind + arrival.distance - travel
        return GapDecision(seen, needed, rule.a, rule.b, rule.c, rule.paragraph, other.sensor_id)

    def _unseen(self, arrival: Arrival, caution: Caution) -> GapDecision:
        rule = gap.required_gap(self._rule, self._target.kind, arrival.speed, None, self._limit)
        needed = max(rule.gap, gap.FOLLOWER_HEADWAY * rule.rear_speed if self._rule is gap.Rule.RMF else 0.0)
        return GapDecision(self._view, needed + caution.margin, rule.a, rule.b, rule.c, rule.paragraph)


def _could_pass(other: Neighbour, body: Body, origin: float, target: Target) -> bool:
    """Whether it is beside our track and not in it, as a rider on the line is."""
    return target.side.sign * (other.position - origin) > body.half_width + other.half_width - _OVERLAP


def _level_with_us(other: Neighbour, arrival: Arrival, margin: float) -> bool:
    """Whether it will be beside us both as we reach the line and as we leave it."""
    at_line = other.speed * arrival.time - arrival.distance
    gains = (at_line, at_line + (other.speed - arrival.speed) * arrival.crossing_time)
    return all(other.ahead + gain < margin and other.behind - gain < margin for gain in gains)


def _foresee(other: Neighbour, accel: float, time: float) -> tuple[float, float]:
    trend = min(time, _TREND_TIME if accel > 0 else math.inf)
    travel, speed = advance(other.speed, accel, trend)
    return travel + speed * (time - trend), speed
