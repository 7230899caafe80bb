"""One stop, from the first hazard flash to standstill: the state machine.

IN_LANE ─► INDICATING ─► CHANGING ─► IN_LANE, INDICATING (the next lane) or STOPPING ─► STOPPED
   ▲            │            └─► RETURNING ─┐
   └────────────┴───────────────────────────┘
"""

from lanewarden.config import Config
from lanewarden.control import braking
from lanewarden.control.lane_position import place_in_lane, squeezed
from lanewarden.control.lateral_trajectory import STEERING_LAG, TURN_BACK_ACCEL, LateralTrajectory, recovery
from lanewarden.rmf.clearance import SHOULDER_DECEL, TO_BEGIN, TO_GO_ON, Caution, Clearance
from lanewarden.rmf.gap import TargetLane
from lanewarden.rmf.hidden_traffic import HiddenTraffic
from lanewarden.rmf.lane_change import LaneChange
from lanewarden.rmf.search import INDICATOR_TIME, Patience, Timing, arrive, best_speed, plan_change, top_speed
from lanewarden.rmf.stop_area import Target, next_target
from lanewarden.signals import GapDecision, Side, StopPhase
from lanewarden.timing import Stopwatch, elapsed, within
from lanewarden.units import approach, clamp
from lanewarden.world.situation import Body, Situation, Stretch

HAZARDS_FIRST = 2.0  # s of hazard lights before an indicator replaces them
PAUSE_BETWEEN_CHANGES = 1.4  # s in the middle of a lane, so that each change stands apart (UN R79 5.1.6.3.6.12)
REGAIN_AFTER = 10.0  # s
LEAST_CHANGE_SPEED = 5.0  # m/s; any slower, and the change might not be complete before standstill
STANDSTILL = 0.05  # m/s

_CHANGE_TIME = 9.0  # s from the indicator to the middle of the next lane
_REPLAN_TIME = 0.8  # s
_LOOK_TIME = 0.1  # s between two looks at the gap, while we keep our lane
_EXPLAIN_TIME = 1.0  # s for which a reason stays readable
_RECKONING_ERROR = 1.0  # s by which a standstill may come later than reckoned, with no speed signal
_RECOVERY_TIME = 1.0  # s
_SETTLED_OFFSET = 0.25  # m
_SETTLED_SPEED = 0.2  # m/s
_RESCUE_ACCEL = 1.8  # m/s²
_CENTRING_SPEED = 0.3  # m/s at which the path follows a new measurement of the lane
_TAIL_ROOM, _TAIL_SPEED, _TAIL_TIME = 0.1, 3.0, 8.0  # m, m/s and s: it rolls on until its tail is clear of the line
_DODGING_SPEED = 0.8  # m/s at which it makes room for a neighbour


class Intervention:
    def __init__(self, config: Config, situation: Situation, final: str | None = None) -> None:
        """`final` is why this stop may change no lane, if so."""
        self._config = config
        self._body = Body.of(config)
        self.phase = StopPhase.IN_LANE
        self.reason = "stopping the vehicle"
        self.indicator = Side.NONE
        self.gap: GapDecision | None = None
        self.trajectory = self._to_centre(situation)
        self._began = self._entered = self._indicating_since = situation.now
        self._last_odometer = situation.odometer + config.rmf.max_distance / config.road.scale
        self._change: LaneChange | None = None
        self._final = final  # why no further change will be tried
        self.keeps_lane = final is not None
        self._on_shoulder = False
        self._crossed = Side.NONE  # where the line lies that it crossed last
        self._wanted_speed = self._first_speed = situation.speed
        self._regaining = False
        self._timing = Timing(0.0, 0.0)
        self._planned: float | None = None
        self._looked: float | None = None
        self._explained: float | None = None
        self._patience, self._hidden = Patience(), HiddenTraffic()
        self._recovered = Stopwatch()
        self._still = Stopwatch()

    def step(self, situation: Situation, step: float, measured_speed: bool) -> float:
        """Move the state machine on by one cycle, and return the deceleration to ask for."""
        still = self._still.held(
            situation.now, situation.speed < STANDSTILL, 0.0 if measured_speed else _RECKONING_ERROR
        )
        if still and self.phase is not StopPhase.STOPPED:
            place = "on the shoulder" if self._on_shoulder else "in lane"
            self._enter(situation, StopPhase.STOPPED, f"stopped {place}; holding the vehicle and calling for help")
        if self.phase is StopPhase.STOPPED:
            return braking.STOP_DECEL
        self._keep_goal(situation, step)
        handlers = {
            StopPhase.IN_LANE: self._in_lane,
            StopPhase.INDICATING: self._indicating,
            StopPhase.CHANGING: self._changing,
            StopPhase.RETURNING: self._returning,
            StopPhase.STOPPING: self._stopping,
        }
        handlers[self.phase](situation)
        return self._decel(situation)

    def give_way(self, situation: Situation) -> None:
        """Emergency steering has the wheel, so the path starts anew from wherever that leaves the car."""
        if self.phase.keeps_lane:
            self.trajectory, self._change = self._to_centre(situation), None

    def _enter(self, situation: Situation, phase: StopPhase, reason: str, indicator: Side = Side.NONE) -> None:
        if indicator is not self.indicator:
            self._indicating_since = situation.now
        self.phase, self.reason, self.indicator, self._entered = phase, reason, indicator, situation.now
        if phase in (StopPhase.STOPPING, StopPhase.STOPPED):
            self.gap = None

    def _in_lane(self, situation: Situation) -> None:
        if within(situation.now, self._looked, _LOOK_TIME) or (target := self._target(situation)) is None:
            return
        self._looked = situation.now
        objection = self._look(situation, target, INDICATOR_TIME, TO_BEGIN)
        if objection and not within(situation.now, self._explained, _EXPLAIN_TIME):
            self.reason, self._explained = f"waiting for {target.name}: {objection}", situation.now
        elif not objection and elapsed(situation.now, self._entered, HAZARDS_FIRST):
            self._enter(situation, StopPhase.INDICATING, f"indicating for {target.name}", target.side)

    def _indicating(self, situation: Situation) -> None:
        if (target := self._target(situation)) is None:
            return
        now = situation.now
        to_line = max(
            self._indicating_since + INDICATOR_TIME - now,
            self._entered + PAUSE_BETWEEN_CHANGES + self._timing.to_line - now,
        )
        objection = self._look(situation, target, to_line, TO_GO_ON)
        if objection or target.side is not self.indicator:
            self._enter(situation, StopPhase.IN_LANE, f"waiting for {target.name}: {objection or 'a new stop area'}")
        elif to_line <= self._timing.to_line and situation.speed <= top_speed(situation, target) + 0.5:
            self._change = LaneChange(self._config, self._body, situation, target)
            self.trajectory = self._change.trajectory
            self._enter(situation, StopPhase.CHANGING, f"moving to {target.name}", target.side)

    def _changing(self, situation: Situation) -> None:
        change = self._change
        assert change is not None
        objection = change.objection(situation)
        self.gap = change.decision or self.gap
        if objection:
            self.trajectory, self._change = change.way_back(situation), None
            self._enter(situation, StopPhase.RETURNING, f"turning back: {objection}", self.indicator)
        elif self.trajectory.remaining(situation.now) < 0.1 * self.trajectory.duration:
            self._arrive(situation, change.target)

    def _arrive(self, situation: Situation, reached: Target) -> None:
        self._crossed = reached.side.opposite
        if reached.kind is TargetLane.SHOULDER:
            self._on_shoulder, self._final = True, "on the shoulder"
            self._enter(situation, StopPhase.STOPPING, "stopping on the shoulder")
            return
        self._change, self._planned, self._regaining = None, None, False
        target = self._target(situation)
        if target and target.side is reached.side and not self._look(situation, target, INDICATOR_TIME, TO_BEGIN):
            self._enter(situation, StopPhase.INDICATING, f"indicating for {target.name}", target.side)
        elif target:
            self._enter(situation, StopPhase.IN_LANE, f"looking for a gap to {target.name}")

    def _returning(self, situation: Situation) -> None:
        if self.indicator.sign * situation.lateral_speed < 0:  # until now we were still moving that way
            self.indicator = Side.NONE
        if self.trajectory.remaining(situation.now) < 0.2 * self.trajectory.duration:
            self._regaining = False
            self._enter(situation, StopPhase.IN_LANE, "back in lane")

    def _stopping(self, situation: Situation) -> None:
        """A sensor that comes back, or a shoulder that begins, reopens the search while there is speed for it."""
        if self._recovered.held(situation.now, isinstance(self._choose(situation), Target), _RECOVERY_TIME):
            self._planned, self._regaining = None, False
            self._enter(situation, StopPhase.IN_LANE, "a better place to stop is within reach again")

    def _choose(self, situation: Situation) -> Target | str:
        """Where to go next, or why staying is the lower risk (UN R79 5.1.6.3.6.2 and 5.1.6.3.6.3)."""
        limits = self._config.rmf
        reasons = (
            (self._final, self._final),
            (not limits.change_lanes, "lane changes are switched off"),
            (situation.missing, f"no {situation.missing}"),
            (situation.own.ends and self._for_paving(situation) > 0, "this lane ends"),
            (elapsed(situation.now, self._began, limits.max_time), "no gap within the time limit"),
            (situation.odometer > self._last_odometer, "no gap within the distance limit"),
            (situation.speed < LEAST_CHANGE_SPEED, "too slow to finish a lane change"),
            (situation.speed < situation.imposed_decel * _CHANGE_TIME, "braked too hard to finish a lane change"),
        )
        return next((reason for holds, reason in reasons if holds), None) or next_target(situation, self._body)

    def _target(self, situation: Situation) -> Target | None:
        """The next strip. With none, the stop in this lane begins."""
        target = self._choose(situation)
        if isinstance(target, Target):
            return target
        self._recovered = Stopwatch()
        self._enter(situation, StopPhase.STOPPING, f"stopping in lane: {target}")
        return None

    def _look(self, situation: Situation, target: Target, to_line: float, caution: Caution) -> str | None:
        """What speaks against reaching the line in `to_line` seconds."""
        clearance = Clearance(self._config, self._body, situation, target)
        if not within(situation.now, self._planned, _REPLAN_TIME):
            self._timing = Timing.of(plan_change(situation, target), situation, target, self._body)
            if self.phase is not StopPhase.INDICATING:
                last, ceiling = None if self._planned is None else self._wanted_speed, self._ceiling(situation)
                self._wanted_speed = best_speed(situation, target, self._timing, clearance, ceiling, last)
                self._regaining = self._wanted_speed > situation.speed + 0.1
            self._planned = situation.now
        signal = max(0.0, to_line - self._timing.to_line)
        wanted = self._wanted_speed if self._regaining else min(self._wanted_speed, situation.speed)
        verdict = clearance.check(arrive(situation.speed, wanted, target, self._timing, 0, signal), caution)
        self.gap = verdict.decision
        if self._patience.exhausted(situation, verdict.blocker):
            self._final = "a vehicle keeps barring the way"
        hidden = self._hidden.objection(situation, verdict.blocker)
        if verdict.objection or hidden:
            return verdict.objection or hidden
        if situation.speed - braking.GENTLE_DECEL * signal > top_speed(situation, target) + (caution is TO_GO_ON) * 2:
            return "slowing down first"
        if situation.esc_active:
            return "ESC acts"
        if not situation.boundary(target.side).seen:
            return "its line is not in view"
        wander = (
            abs(situation.position - situation.centre) / _SETTLED_OFFSET,
            abs(situation.lateral_speed) / _SETTLED_SPEED,
        )
        return "settling in lane first" if max(wander) > (1 if signal == 0 else 2) else None

    def _ceiling(self, situation: Situation) -> float:
        """Speed is won back only once waiting has not helped, and never beyond what the driver had chosen."""
        path = braking.in_path(situation, self._body, self.trajectory.goal)
        if elapsed(situation.now, self._began, REGAIN_AFTER) and braking.road_is_open(situation.speed, path):
            return min(self._first_speed, situation.road.limit)
        return situation.speed

    def _to_centre(self, situation: Situation) -> LateralTrajectory:
        """The stop may begin in the middle of a drift, which must not reach the line."""
        side = Side.LEFT if situation.lateral_speed > 0 else Side.RIGHT
        drift = abs(situation.lateral_speed)
        room = side.sign * (situation.boundary(side).edge - situation.position) - self._body.half_width
        needed = drift**2 / max(room - drift * STEERING_LAG, 0.05)
        return recovery(situation, place_in_lane(situation, self._body), clamp(needed, TURN_BACK_ACCEL, _RESCUE_ACCEL))

    def _keep_goal(self, situation: Situation, step: float) -> None:
        if situation.lane_lost:
            return
        goal = self._change.goal(situation) if self._change else place_in_lane(situation, self._body)
        if abs(goal - self.trajectory.goal) < 1.0:
            dodging = (
                self._change is None
                and abs(goal - situation.centre) > abs(self.trajectory.goal - situation.centre) + 0.1
            )
            self.trajectory.goal = approach(
                self.trajectory.goal, goal, (_DODGING_SPEED if dodging else _CENTRING_SPEED) * step
            )
        elif self.phase is not StopPhase.RETURNING:  # the lane was found anew
            self.trajectory = self._to_centre(situation)

    def _decel(self, situation: Situation) -> float:
        speed = situation.speed
        path = braking.in_path(situation, self._body, self.trajectory.goal)
        forced = max(
            braking.for_traffic(situation, self._body, self.trajectory.goal, path), self._for_the_road(situation)
        )
        if self.phase.keeps_lane and squeezed(situation, self._body, self.trajectory.goal):
            forced = max(forced, braking.FIRM_DECEL)
        spare = braking.ESC_DECEL if situation.esc_active else braking.spare_for_follower(speed, path)
        if self.phase is StopPhase.STOPPING:
            blind = (situation.lane_lost or situation.blind) and not situation.esc_active
            decel = braking.FIRM_DECEL if blind else max(1.0, min(braking.STOP_DECEL, spare))
            rolls_on = not blind and self._tail_on_the_line(situation)
            return max(forced, braking.towards(speed, _TAIL_SPEED, decel) if rolls_on else decel)
        if self.phase in (StopPhase.CHANGING, StopPhase.RETURNING):
            onto_shoulder = self._change is not None and self._change.target.kind is TargetLane.SHOULDER
            decel = braking.FIRM_DECEL if situation.lane_lost else SHOULDER_DECEL if onto_shoulder else 0.0
            return max(forced, min(braking.towards(speed, braking.CRAWL, decel), spare))
        if self._regaining and speed < self._wanted_speed and braking.road_is_open(speed, path):
            return forced or -braking.towards(self._wanted_speed, speed, braking.REGAIN_ACCEL)
        by_choice = min(braking.towards(speed, self._wanted_speed), spare)
        return max(forced, braking.for_a_way_out(speed, path), by_choice)

    def _tail_on_the_line(self, situation: Situation) -> bool:
        """A long vehicle's rear axle follows the front one only as it drives on (UN R79 5.1.6.3.6.9)."""
        side = self._crossed
        if side is Side.NONE or elapsed(situation.now, self._entered, _TAIL_TIME):
            return False
        line = situation.boundary(side)
        return line.seen and side.sign * (line.edge - situation.rear_position) < self._body.half_width + _TAIL_ROOM

    def _for_the_road(self, situation: Situation) -> float:
        return 0.0 if situation.lane_lost else max(braking.for_bend(situation), self._for_paving(situation))

    def _for_paving(self, situation: Situation) -> float:
        """A running lane is taken to go on until it is seen to end. A shoulder is not, unless a map vouches for it
        and the car has yet to enter it.
        """
        change, road = self._change, situation.road
        stretch = change.stretch(situation) if change else situation.own
        shoulder = self._on_shoulder or (change is not None and change.target.kind is TargetLane.SHOULDER)
        if change and shoulder and not stretch.ends and road.shoulder_mapped:
            mapped_end = road.shoulder_length if change.target.side is road.slow_side else None
            mapped = Stretch() if mapped_end is None else Stretch(mapped_end, ends=True)
            stretch = stretch if change.entered(situation) and stretch.length < mapped.length else mapped
        return braking.for_paving(situation.speed, self._body, stretch) if shoulder or stretch.ends else 0.0
