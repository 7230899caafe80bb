"""The scripted driver's hands."""

import math
import random
from collections.abc import Sequence

from lanewarden.units import CYCLE, approach, clamp
from lanewarden_lab.sim.driver.wandering import Wandering
from lanewarden_lab.sim.roads.road import Road
from lanewarden_lab.sim.spec.driver import ChangeLane, Drift, Wander, Weave
from lanewarden_lab.sim.truth import TrafficTruth
from lanewarden_lab.sim.vehicle.ego import Ego
from lanewarden_lab.sim.vehicle.steering import COLUMN_RATIO

TEST_RADIUS = 1200.0  # m; ELKS 8.3.3.1.3

_BANDWIDTH = 1.1  # rad/s
_ARM_STIFFNESS = 4.0  # Nm/rad
_MANOEUVRE_ACCEL = 0.7  # m/s²
_SHORTEST_ARC = 1.2  # s; a quicker flick of the wheel leaves a fast car weaving
_MAX_EFFORT = 6.0
_GIVE_WAY_TIME = 0.6  # s of emergency steering until the driver goes along with it
_BEND_PREVIEW = 3.0  # s
_SHIFT_PREVIEW = 0.7  # s
_START_TIME = 1.0  # s that a lane change takes to gather its speed
_RETURN_SPEED = 0.4  # m/s, back to the middle of the lane
_TREMOR, _TREMOR_TIME = 0.05, 0.25  # Nm and s: nobody holds a wheel perfectly still
_THUMB_TREMOR = 0.5  # on a joystick, against that
# In lane widths: how far the car may line up away from the line, and how far past the middle the arc may end.
_LINE_UP, _ARC_OVERRUN = 0.1, 0.04
_CAR_ROOM = 0.22  # what a car has to spare on each side
_LONGEST_OVERRUN = 0.07  # beyond this the driver takes a tighter arc


def _sign(side: str) -> int:
    return 1 if side == "left" else -1


class Hands:
    """Follows a point that moves across the road, or steers the test arc, or does nothing."""

    def __init__(self, ego: Ego, road: Road, rng: random.Random) -> None:
        self._ego, self._road, self._rng = ego, road, rng
        self._quickness = 1 / math.sqrt(road.scale)  # a model's driver steers more briskly, for the same manoeuvres
        spare = (road.spec.lane_width - road.spec.line_width - ego.vehicle.width) / 2
        self._span = min(road.spec.lane_width, max(spare, 0.0) / _CAR_ROOM)  # a coach has less room to line up in
        self.on_wheel = True
        self.making_for: float | None = None
        """The `d` at which the last lane change aims."""
        self._keeps_bend = False
        self._goal = self._aim = ego.d
        self._aim_speed, self._most_aim_speed = 0.0, _RETURN_SPEED
        self._bias = self._tremor = 0.0
        self._weave: tuple[float, Weave] | None = None
        self._wandering: Wandering | None = None
        self._arc: tuple[float, float] | None = None  # its acceleration, and the lateral speed still to gain

    @property
    def arrived(self) -> bool:
        return abs(self._goal - self._aim) < 0.1 * self._road.spec.lane_width

    @property
    def in_arc(self) -> bool:
        return self._arc is not None

    def take_wheel(self) -> None:
        if not self.on_wheel or self._arc:
            self._start_from_here()
        self.on_wheel, self._arc, self._bias = True, None, 0.0

    def let_go(self) -> None:
        self.on_wheel, self._arc, self._keeps_bend, self.making_for = False, None, False, None

    def weave(self, t: float, weave: Weave) -> None:
        self._weave, self._wandering = (t, weave), None

    def wander(self, wander: Wander) -> None:
        self._weave, self._wandering = None, Wandering(wander, self._road.scale, random.Random(self._rng.random()))

    def change_lane(self, change: ChangeLane) -> None:
        self.take_wheel()
        road, s = self._road, self._ego.s
        lane = road.lane_at(self._goal, s) + _sign(change.side) * road.outward
        exists = road.spec.has_lane(lane, oncoming=True)
        self._goal = road.lane_centre(lane, s) if exists else self._goal + _sign(change.side) * road.spec.lane_width
        self._most_aim_speed, self.making_for = change.lateral_speed, self._goal

    def sees_gap(self, change: ChangeLane, traffic: Sequence[TrafficTruth]) -> bool:
        """Whether the gap that the driver waits for is there, and lasts for as long as the change takes."""
        if change.gap is None:
            return True
        ego, road = self._ego, self._road
        lane = road.lane_at(ego.d, ego.s) + _sign(change.side) * road.outward
        middle, time = ego.s + ego.vehicle.wheelbase / 2, road.spec.lane_width / change.lateral_speed + _START_TIME
        for other in traffic:
            if lane in (road.lane_at(other.d, ego.s), road.lane_at(other.d + 2 * other.lateral_speed, ego.s)):
                now = other.s - middle
                steady = now + (other.speed - ego.motion.speed) * time
                places = (now, steady, steady + (other.accel - ego.motion.accel) * time**2 / 2)
                needed = (other.length + ego.vehicle.length) / 2 + change.gap * ego.motion.speed
                if min(places) < needed and max(places) > -needed:
                    return False
        return 1 <= lane <= road.spec.lanes and road.lane_end(lane, ego.s) > ego.s + 3 * time * ego.motion.speed

    def line_up(self, drift: Drift, time_left: float) -> None:
        """Move away from the line, so that the arc ends near the middle of the lane, as a test driver does."""
        if self.on_wheel and self._arc is None:
            width = self._span
            travel = drift.lateral_speed**2 / (2 * self._regulation_accel(drift))
            room = clamp(travel - _ARC_OVERRUN * width, 0.0, min(_LINE_UP, 0.012 * time_left**2) * width)
            self._bias = -_sign(drift.side) * room
            if abs(self._goal - self._aim) < _ARC_OVERRUN * width:
                self._most_aim_speed = max(0.6 * room, 0.01 * width)

    def start_drift(self, drift: Drift) -> None:
        sign, ego, width = _sign(drift.side), self._ego, self._span
        accel = self._regulation_accel(drift)
        past_middle = sign * (ego.d - self._lane_centre())
        if drift.radius is None and past_middle + drift.lateral_speed**2 / (2 * accel) > _LONGEST_OVERRUN * width:
            accel = self._sharpest_accel(drift)
        front_speed = ego.lateral_speed + ego.vehicle.wheelbase * self._turn_rate()
        self._arc = (sign * accel, drift.lateral_speed - sign * front_speed)
        self.on_wheel, self._keeps_bend, self._bias = True, drift.keep_bend, 0.0

    def effort(self, t: float) -> float | None:
        """The torque that is to reach the rack, or None with the hands off."""
        if self._arc is not None:
            accel, to_gain = self._arc
            if to_gain > 0:
                self._arc = (accel, to_gain - abs(accel) * CYCLE)
                return self._ego.steady_turn(accel * min(1.0, to_gain / (abs(accel) * CYCLE)))[0]
            self.on_wheel, self._arc = False, None
        if not self.on_wheel:
            return self._ego.steady_turn()[0] if self._keeps_bend else None
        if self._ego.evading_for > _GIVE_WAY_TIME:
            self._start_from_here()
            return self._ego.steady_turn()[0]
        return self._follow(t)

    def _start_from_here(self) -> None:
        """Drop any lane change, and make for the middle of the lane that the car is in."""
        self._aim, self._aim_speed, self.making_for = self._ego.d, self._ego.lateral_speed, None
        self._goal, self._most_aim_speed = self._lane_centre(), _RETURN_SPEED

    def _lane_centre(self) -> float:
        return self._road.lane_centre(self._road.lane_at(self._ego.d, self._ego.s), self._ego.s)

    def _go_with_the_lane(self) -> tuple[float, float]:
        """Moves the aim sideways as its lane moves. Returns the speed and the acceleration of that."""
        road, s, speed = self._road, self._ego.s, self._ego.motion.speed
        lane, look = road.lane_at(self._goal, s), max(speed * _SHIFT_PREVIEW, road.spec.lane_width)
        behind, here, ahead = (road.lane_centre(lane, s + step) for step in (-look, 0.0, look))
        shift = here - road.lane_centre(lane, s - speed * CYCLE)
        self._goal, self._aim = self._goal + shift, self._aim + shift
        return (ahead - behind) / (2 * look) * speed, (ahead - 2 * here + behind) * (speed / look) ** 2

    def _regulation_accel(self, drift: Drift) -> float:
        accel = self._ego.motion.speed**2 / (drift.radius or TEST_RADIUS * self._road.scale)
        return max(accel if drift.radius else min(accel, self._sharpest_accel(drift)), 1e-3)

    def _sharpest_accel(self, drift: Drift) -> float:
        return drift.lateral_speed / _SHORTEST_ARC

    def _turn_rate(self) -> float:
        ego = self._ego
        return ego.motion.yaw_rate - ego.motion.speed * self._road.curvature(ego.s, ego.d)

    def _follow(self, t: float) -> float:
        ego, speed, wheelbase = self._ego, self._ego.motion.speed, self._ego.vehicle.wheelbase
        shifting = self._go_with_the_lane() if self._road.lanes_shift else (0.0, 0.0)
        position, lateral_speed, accel = self._move_aim(t)
        lateral_speed, accel = lateral_speed + shifting[0], accel + shifting[1]
        bandwidth = min(_BANDWIDTH * self._quickness, speed / (3 * wheelbase))
        accel += bandwidth**2 * (position - ego.d_at(wheelbase / 2))
        lead = wheelbase if self._road.scale == 1 else 0.0  # a servo turns the nose at once, so that would be no lead
        accel += 1.8 * bandwidth * (lateral_speed - ego.lateral_speed - lead * self._turn_rate())
        effort, angle = ego.steady_turn(accel)
        self._tremor += -self._tremor * CYCLE / _TREMOR_TIME
        self._tremor += self._rng.gauss(0, _TREMOR * math.sqrt(2 * CYCLE / _TREMOR_TIME))
        if self._road.scale < 1:
            return effort + _THUMB_TREMOR * self._tremor
        arms = _ARM_STIFFNESS * COLUMN_RATIO * (angle - ego.steering.angle)
        return clamp(effort + arms + self._tremor, -_MAX_EFFORT, _MAX_EFFORT)

    def _move_aim(self, t: float) -> tuple[float, float, float]:
        """Move the aim on towards its goal. Returns its position, speed and acceleration, weave included."""
        distance, limit = self._goal + self._bias - self._aim, min(self._most_aim_speed, 0.2 * self._ego.motion.speed)
        pace = min(limit, math.sqrt(_MANOEUVRE_ACCEL * abs(distance)), 1.3 * self._quickness * abs(distance))
        change = clamp(4 * (math.copysign(pace, distance) - self._aim_speed), -_MANOEUVRE_ACCEL, _MANOEUVRE_ACCEL)
        self._aim_speed = approach(self._aim_speed, math.copysign(pace, distance), abs(change) * CYCLE)
        self._aim += self._aim_speed * CYCLE
        if self._wandering is not None:
            speed = self._ego.motion.speed
            place, pace, accel = self._wandering.step(
                speed**2 * self._road.curvature(self._ego.s + _BEND_PREVIEW * speed)
            )
            return self._aim + place, self._aim_speed + pace, change + accel
        if self._weave is None:
            return self._aim, self._aim_speed, change
        start, weave = self._weave
        rate = 2 * math.pi / weave.period
        size, phase = weave.amplitude * min(1.0, 2 * (t - start) / weave.period), rate * (t - start)
        sway = size * math.sin(phase)
        return self._aim + sway, self._aim_speed + size * rate * math.cos(phase), change - sway * rate**2
