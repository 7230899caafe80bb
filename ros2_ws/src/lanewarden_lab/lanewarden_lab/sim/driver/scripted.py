"""A driver who follows a script, and is attentive in between."""

import math
import random
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

from lanewarden.signals import Eyes, Side
from lanewarden.units import KMH, clamp
from lanewarden_lab.sim.driver.road_feedback import RoadFeedback
from lanewarden_lab.sim.driver.steering import Hands
from lanewarden_lab.sim.roads.road import Road
from lanewarden_lab.sim.scenario import Scenario
from lanewarden_lab.sim.spec.driver import ChangeLane, Convulse, DriverAction, Indicate, Pedal, Press, Slump, Steer
from lanewarden_lab.sim.truth import TrafficTruth
from lanewarden_lab.sim.vehicle.ego import Ego
from lanewarden_lab.sim.vehicle.servo import Servo
from lanewarden_lab.sim.vehicle.steering import effort_of, hand_torque

FULL_BRAKE = 9.0  # m/s²
FULL_THROTTLE = 3.0

_LINE_UP_TIME = 4.0
_SLUMP_TIME = 0.7  # s for a body to sink on to the controls
_CRUISE_PEDAL = 0.2
_POWER = 60.0  # W/kg
_ROLLING_DRAG, _AIR_DRAG = 0.15, 0.0004  # m/s², and that for each (m/s)²
_THUMB_PLAY = 0.05  # of the throttle stick, which no thumb holds still
_HEADWAY = 1.2  # s
_PATIENCE = 12.0  # s for which a driver waits for a gap
_MERGE_TIME, _MERGE_ROOM, _MERGE_GAP = 8.0, 20.0, 0.3  # s and m before a lane ends; s to others
_EPSILON = 1e-6

Timed = TypeVar("Timed", Steer, Pedal, Indicate, Press, Convulse)


@dataclass(frozen=True, slots=True)
class DriverOutput:
    torque: float  # at the rim
    effort: float  # what of it reaches the rack
    accel: float  # what the pedals, or else cruise control, ask for
    accelerator: float
    brake: float
    indicator: Side
    button: str | None
    eyes: Eyes | None = None


class ScriptedDriver:
    def __init__(self, scenario: Scenario, ego: Ego, road: Road) -> None:
        self._script = deque(sorted(scenario.driver, key=lambda action: action.at))
        self._ego, self._road = ego, road
        self._hands = Hands(ego, road, random.Random(f"{scenario.seed} driver"))
        self._road_feedback = RoadFeedback(road.spec, road.scale, random.Random(f"{scenario.seed} surface"))
        self._touch, self._scale = scenario.ego.hand_torque_factor, road.scale
        self._set_speed = ego.motion.speed
        self.responsive = True
        self._slump: tuple[float, Slump] | None = None
        self._running: dict[type, tuple[float, Steer | Pedal | Indicate | Press | Convulse]] = {}
        self._change: tuple[float, ChangeLane, bool] | None = None  # since when, and whether it is moving yet
        self._hands_off_for: float | None = None
        self._hands_back_at = math.inf
        self._lined_up_for: DriverAction | None = None
        self._eyes: Eyes | None = None

    def step(self, t: float, traffic: Sequence[TrafficTruth], stack_brakes: bool) -> DriverOutput:
        while self._script and self._script[0].at <= t + _EPSILON:
            self._begin(t, self._script.popleft())
        self._continue(t, traffic)
        if stack_brakes and not self.responsive:
            self._set_speed = self._ego.motion.speed  # braking cancels cruise control

        effort = self._hands.effort(t)
        torque = 0.0 if effort is None else hand_torque(effort, self._ego.steering.rate * self._hands.on_wheel)
        torque *= self._touch
        accel = self._speed_demand(traffic)
        accelerator = brake = 0.0
        if self.responsive:
            accelerator = clamp(_CRUISE_PEDAL + accel / FULL_THROTTLE / 2, 0.0, 1.0)
            brake = clamp((-accel - 1.0) / FULL_BRAKE, 0.0, 1.0)
        if self._slump is not None:
            sunk, slump = min(1.0, (t - self._slump[0]) / _SLUMP_TIME), self._slump[1]
            torque, accelerator, brake = sunk * slump.torque, sunk * slump.accelerator, sunk * slump.brake
            effort, accel = effort_of(torque), -FULL_BRAKE * brake if brake else max(accel, self._pull(accelerator))
        if fit := self._current(t, Convulse):
            torque += fit.torque * math.sin(2 * math.pi * fit.frequency * (t - self._running[Convulse][0]))
            effort = effort_of(torque)
        if steer := self._current(t, Steer):
            torque = steer.torque * min(1.0, (t - self._running[Steer][0]) / max(steer.ramp, _EPSILON))
            effort = effort_of(torque)
        if pedal := self._current(t, Pedal):
            accelerator, brake = pedal.accelerator, pedal.brake
            accel = -FULL_BRAKE * brake if brake else FULL_THROTTLE * accelerator
        if isinstance(self._ego.steering, Servo):
            torque = self._ego.steering.reported_torque(t, effort or 0.0, self._ego.motion.speed)
            accelerator += _THUMB_PLAY * (1 + math.sin(2 * t)) * self.responsive
        elif shake := self._road_feedback.torque(t, self._ego.motion.speed):
            torque, effort = torque + shake, (effort or 0.0) + effort_of(shake)
        button = press.button if (press := self._current(t, Press)) else None
        return DriverOutput(torque, effort or 0.0, accel, accelerator, brake, self._stalk(t), button, self._eyes)

    def _begin(self, t: float, action: DriverAction) -> None:
        if action.drift or action.change_lane or action.weave or action.wander or action.unresponsive is False:
            self.responsive, self._slump, self._hands_back_at, self._hands_off_for = True, None, math.inf, None
            self._hands.take_wheel()
        if action.unresponsive or action.slump or action.convulse:
            self.responsive, self._change, self._hands_back_at, self._hands_off_for = False, None, math.inf, None
            self._slump = (t, action.slump) if action.slump else self._slump if action.convulse else None
            self._hands.let_go()
        if action.drift:
            self._hands.start_drift(action.drift)
            self._change, self._hands_off_for = None, action.drift.hands_off
        if action.change_lane and not (action.change_lane.gap is not None and self._change and self._change[2]):
            self._change = (t, action.change_lane, False)
        if action.weave:
            self._hands.weave(t, action.weave)
        if action.wander:
            self._hands.wander(action.wander)
        if action.eyes:
            self._eyes = Eyes[action.eyes.upper()]
        if action.speed_kmh is not None:
            self._set_speed = action.speed_kmh * KMH
        for timed in (action.steer, action.pedal, action.indicate, action.press, action.convulse):
            if timed is not None:
                self._running[type(timed)] = (t, timed)

    def _continue(self, t: float, traffic: Sequence[TrafficTruth]) -> None:
        upcoming = self._script[0] if self._script else None
        if upcoming and upcoming.drift and upcoming is not self._lined_up_for and upcoming.at - t <= _LINE_UP_TIME:
            self._lined_up_for = upcoming
            self._hands.line_up(upcoming.drift, upcoming.at - t)
        if self._hands_off_for is not None and not self._hands.in_arc:
            self._hands_back_at, self._hands_off_for = t + self._hands_off_for, None
        if t >= self._hands_back_at:
            self._hands_back_at = math.inf
            self._hands.take_wheel()
        if self._change is None and self.responsive and self._hands.on_wheel and (merge := self._merge()):
            self._change = (t, merge, False)
        if self._change is not None:
            since, change, moving = self._change
            if not moving and t >= since + change.wait - _EPSILON and self._hands.sees_gap(change, traffic):
                self._hands.change_lane(change)
                self._change = (since, change, True)
            elif self._hands.arrived if moving else t > since + change.wait + _PATIENCE:
                self._change = None

    def _merge(self) -> ChangeLane | None:
        """On an imported road, the driver leaves a lane that ends."""
        road, ego = self._road, self._ego
        if road.spec.file is None:
            return None
        lane = road.lane_at(ego.d, ego.s)
        end = road.lane_end(lane, ego.s)
        if end - ego.s > _MERGE_TIME * ego.motion.speed + _MERGE_ROOM or not (target := road.way_out(lane, end)):
            return None
        return ChangeLane(side="left" if (target - lane) * road.outward > 0 else "right", gap=_MERGE_GAP)

    def _current(self, t: float, kind: type[Timed]) -> Timed | None:
        since, action = self._running.get(kind, (0.0, None))
        return action if isinstance(action, kind) and t < since + action.duration - _EPSILON else None

    def _stalk(self, t: float) -> Side:
        if self._change is not None:
            since, change, _ = self._change
            if change.indicator is None or t < since + change.indicator - _EPSILON:
                return Side[change.side.upper()]
        indicate = self._current(t, Indicate)
        return Side[indicate.side.upper()] if indicate else Side.NONE

    def _pull(self, accelerator: float) -> float:
        """What a foot that rests on the pedal gives. It outranks cruise control as soon as that asks for less."""
        if not accelerator:
            return -math.inf
        speed = self._ego.motion.speed / self._scale
        engine = accelerator * min(FULL_THROTTLE, _POWER / max(speed, 1.0))
        return (engine - _ROLLING_DRAG - _AIR_DRAG * speed**2) * self._scale

    def _speed_demand(self, traffic: Sequence[TrafficTruth]) -> float:
        """Hold the set speed. A responsive driver also keeps clear of the vehicle ahead."""
        ego, speed = self._ego, self._ego.motion.speed
        accel = clamp(self._set_speed - speed, -2.0, 1.5) if self._set_speed > 0 else -2.0
        if not self.responsive:
            return accel
        nose = ego.s + ego.vehicle.wheelbase + ego.vehicle.front_overhang
        careful = self._change is not None and self._change[2] and self._change[1].gap is not None
        paths = (ego.d, self._hands.making_for) if careful and self._hands.making_for is not None else (ego.d,)
        for other in traffic:
            gap = other.s - other.length / 2 - nose
            if gap > 0 and any(abs(other.d - d) < (other.width + ego.vehicle.width) / 2 for d in paths):
                safe_speed = math.sqrt(max(0.0, other.speed**2 + 5.0 * (gap - _HEADWAY * speed - ego.vehicle.width)))
                accel = min(accel, max(1.5 * (safe_speed - speed), -FULL_BRAKE))
        return accel
