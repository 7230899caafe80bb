"""Other vehicles. Their drivers see late, and brake as hard as they then must."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

from lanewarden.units import CYCLE, KMH, clamp
from lanewarden_lab.sim.roads.road import Road
from lanewarden_lab.sim.spec.traffic import SIZES, TrafficAction, TrafficSpec
from lanewarden_lab.sim.truth import TrafficTruth
from lanewarden_lab.sim.vehicle.ego import Ego

STREAM_REACH = 260.0  # m

_DECISION_CYCLES = 5
_DECISION_TIME = _DECISION_CYCLES * CYCLE
_EASY_ACCEL = 1.0  # m/s²
_EASY_DECEL = 2.0  # to win back a comfortable gap
_CUT_IN_DECEL = 4.0
_MAX_DECEL = 8.5
_LANE_CHANGE_TIME = 3.5  # s
_NOTICE_TIME = 1.0  # s until our indicator is noticed
_LORRY_SHAPE = 3.5  # widths of length, from which a car is drawn as a lorry
_FILTERING_ROOM = 0.1  # m
_MERGE_DISTANCE = 250.0  # m before the end of a lane at which its drivers look for a way out
_MERGE_SHARES = tuple(step / 50 for step in range(51))

_Sight = tuple[float, float, float, float]
"""When the vehicle ahead was seen, where its tail was, its speed and its acceleration."""


@dataclass(slots=True, eq=False)
class _Body:
    s: float
    d: float
    speed: float
    length: float
    width: float
    accel: float = 0.0


@dataclass(slots=True, eq=False, kw_only=True)
class _Vehicle(_Body):
    id: int
    spec: TrafficSpec
    kind: str
    set_speed: float
    lead: float | None  # over our base_link, while it keeps our pace
    actions: deque[TrafficAction]
    sights: deque[_Sight | None]
    briskness: float = _EASY_ACCEL
    lateral_speed: float = 0.0
    change: tuple[float, float, float, float] | None = None  # since when, from which `d`, to which, in how long


class Traffic:
    def __init__(self, specs: Sequence[TrafficSpec], ego: Ego, road: Road, seed: int) -> None:
        self._ego, self._road = ego, road
        self._scale = road.scale
        self._vehicles = [self._place(number, spec) for number, spec in enumerate(specs, 1)]
        self._last_id = len(specs)
        self._cycle = 0

    def truth(self) -> tuple[TrafficTruth, ...]:
        return tuple(
            TrafficTruth(car.id, car.s, car.d, car.speed, car.length, car.width, car.accel, car.lateral_speed, car.kind)
            for car in self._vehicles
        )

    def step(self, t: float) -> None:
        if not self._vehicles:
            return
        if self._cycle % _DECISION_CYCLES == 0:
            self._decide(t)
        self._cycle += 1
        ego, road = self._ego, self._road
        for car in self._vehicles:
            before = car.s
            if car.change is not None:
                _move_over(car, t, *car.change)
            if car.lead is not None:
                car.s, car.speed, car.accel = ego.s + car.lead, ego.motion.speed, ego.motion.accel
            elif car.speed or car.accel > 0:
                car.speed += car.accel * CYCLE
                if car.speed < 0 <= car.set_speed:
                    car.speed = car.accel = 0.0
                car.s += car.speed * CYCLE / (1 - road.curvature(car.s) * (car.d - road.axis))
            if road.lanes_shift:
                self._keep_lane(car, before)

    def _keep_lane(self, car: _Vehicle, before: float) -> None:
        """Moves it sideways as its lane has moved since `before`."""
        lane = self._road.lane_at(car.d, before)
        shift = self._road.lane_centre(lane, car.s) - self._road.lane_centre(lane, before)
        car.d += shift
        if car.change is None:
            car.lateral_speed = shift / CYCLE
        else:
            car.change = (car.change[0], car.change[1] + shift, car.change[2] + shift, car.change[3])

    def _decide(self, t: float) -> None:
        ego, size = self._ego, self._ego.vehicle
        middle = size.length / 2 - size.rear_overhang
        swept = size.width + size.wheelbase * abs(math.sin(ego.heading))
        us = _Body(ego.s + middle, ego.d_at(size.wheelbase / 2), ego.motion.speed, size.length, swept, ego.motion.accel)
        bodies = sorted((us, *(car for car in self._vehicles if car.set_speed >= 0)), key=lambda body: body.s)
        for index, car in enumerate(bodies):
            if not isinstance(car, _Vehicle):
                continue
            if car.actions and car.actions[0].at <= t:
                self._act(car, t, bodies)
            ahead = self._leader(car, t, bodies[index + 1 :]) if car.spec.reacts else None
            car.sights.append(_sight_of(ahead, t) if ahead else None)
            free = clamp(2 * (car.set_speed - car.speed), -car.briskness, car.briskness)
            car.accel = free if (sight := car.sights[0]) is None else min(free, self._follow(car, t, sight))
            if car.spec.reacts and not car.spec.filters:
                car.accel = min(car.accel, self._merge(car, t, bodies))
            car.accel = car.accel if car.speed > 0 else max(0.0, car.accel)
        for car in self._vehicles:
            if car.set_speed < 0 and car.actions and car.actions[0].at <= t:
                self._act(car, t, bodies)
            if car.spec.recurs and abs(car.s - us.s) > STREAM_REACH * self._scale:
                self._recur(car, us, bodies)

    def _leader(self, car: _Vehicle, t: float, ahead: Sequence[_Body]) -> _Body | None:
        """A rider on the line does not hide the car beyond."""
        heeded = []
        for other in (other for other in ahead if self._in_the_way(other, car)):
            heeded.append(other)
            if abs(other.d - car.d) < (other.width + car.width) / 2:
                break
        if len(heeded) < 2:
            return next(iter(heeded), None)
        return min(heeded, key=lambda other: self._follow(car, t, _sight_of(other, t)))

    def _in_the_way(self, other: _Body, car: _Vehicle) -> bool:
        """A driver heeds whatever reaches over the line into the lane."""
        if car.spec.filters:
            return abs(other.d - car.d) < (other.width + car.width) / 2 + _FILTERING_ROOM * self._scale
        reach = (other.width + min(self._road.spec.lane_width - 0.2 * self._scale, car.width + 2 * self._scale)) / 2
        return abs(other.d - car.d) < reach or (car.change is not None and abs(other.d - car.change[2]) < reach)

    def _follow(self, car: _Vehicle, t: float, sight: _Sight) -> float:
        """The driver takes the vehicle ahead to have gone on as it was last seen."""
        seen, tail, speed, accel = sight
        decel = max(0.0, -accel)
        late = min(t - seen, speed / decel) if decel > 0 else t - seen
        tail, speed = tail + (speed - decel * late / 2) * late, speed - decel * late
        room = tail - car.s - car.length / 2 - 1.5 * self._scale
        closing = car.speed - speed
        if room <= 0:
            return -_MAX_DECEL if closing > 0 else -_EASY_DECEL
        needed = max(0.0, closing) ** 2 / (2 * room)
        if decel > 0 and speed > 0:
            meets_it_moving = 2 * room * decel < closing * speed
            needed = needed + decel if meets_it_moving else car.speed**2 / (2 * room + speed**2 / decel)
        comfort = max(-_EASY_DECEL, 0.15 * (room - self._scale - car.spec.headway * car.speed) - 0.6 * closing)
        return min(comfort, max(-_MAX_DECEL, -1.1 * needed, _EASY_ACCEL - 2.1 * needed) if needed else math.inf)

    def _merge(self, car: _Vehicle, t: float, bodies: Sequence[_Body]) -> float:
        """Leaves a lane that ends, or else brakes for its end. Returns the most acceleration that this allows."""
        road, look = self._road, _MERGE_DISTANCE * self._scale
        lane = road.lane_at(car.d if car.change is None else car.change[2], car.s)
        if road.has_lane(lane, car.s + look) or not (road.has_lane(lane, car.s - look) or road.has_lane(lane, car.s)):
            return math.inf
        d = road.lane_centre(road.way_out(lane, car.s + look) or lane, car.s)
        if car.change is None and self._has_room(car, car.s, d, bodies, 0.3):
            car.change = (t, car.d, d, _LANE_CHANGE_TIME)
            return math.inf
        room = next(share * look for share in _MERGE_SHARES if not road.has_lane(lane, car.s + share * look))
        return self._follow(car, t, (t, car.s + room, 0.0, 0.0))

    def _our_course(self) -> float:
        """Where other drivers take us to be going, by our indicator and our movement."""
        ego = self._ego
        if ego.indicator and ego.indicating_for > _NOTICE_TIME:
            return ego.d + ego.indicator.sign * self._road.spec.lane_width
        return ego.d + ego.lateral_speed * _NOTICE_TIME

    def _act(self, car: _Vehicle, t: float, bodies: Sequence[_Body]) -> None:
        action = car.actions[0]
        if action.lane is not None:
            lane = self._road.lane_named(action.lane, car.s)
            if lane is None or (lane and not self._road.has_lane(lane, car.s + 2 * _MERGE_DISTANCE * self._scale)):
                return
            d = self._road.lane_centre(lane, car.s)
            if car.change is not None or not (action.force or self._has_room(car, car.s, d, bodies, 0.3)):
                return
            car.change = (t, car.d, d, _LANE_CHANGE_TIME)
        if drift := action.drift:
            if car.change is not None:
                return
            d = car.d + (drift.distance if drift.side == "left" else -drift.distance)
            car.change = (t, car.d, d, math.pi / 2 * drift.distance / drift.lateral_speed)
        if action.speed_kmh is not None:
            car.set_speed, car.briskness, car.lead = action.speed_kmh * KMH, action.accel, None
        car.actions.popleft()

    def _has_room(self, car: _Vehicle, s: float, d: float, bodies: Sequence[_Body], headway: float) -> bool:
        """Whether `car` fits at this place, counting the time that it takes to get there and to be seen."""
        for other in bodies:
            goal = (other.change and other.change[2]) if isinstance(other, _Vehicle) else self._our_course()
            heading_for = other.d if goal is None else goal
            if (
                other is car
                or min(abs(other.d - d), abs(heading_for - d)) > (other.width + car.width) / 2 + self._scale
            ):
                continue
            front, rear = (other, car) if other.s > s else (car, other)
            closing = max(0.0, rear.speed - front.speed)
            needed = 2 * self._scale + headway * rear.speed + 2.5 * closing + closing**2 / (2 * _CUT_IN_DECEL)
            if abs(other.s - s) - (other.length + car.length) / 2 < needed:
                return False
        return True

    def _recur(self, car: _Vehicle, us: _Body, bodies: Sequence[_Body]) -> None:
        s = us.s - math.copysign(STREAM_REACH * self._scale - 1, car.s - us.s)
        leaving = (car.speed - us.speed) * (car.s - us.s) > 0
        lane = self._road.lane_at(car.d, car.s)
        stretch = (s, s + _MERGE_DISTANCE * self._scale)
        leaving = leaving and (lane == 0 or all(self._road.has_lane(lane, each) for each in stretch))
        d = car.d + (self._road.lane_centre(lane, s) - self._road.lane_centre(lane, car.s))
        if leaving and car.change is None and self._has_room(car, s, d, bodies, car.spec.headway):
            self._last_id += 1
            car.id, car.s, car.d = self._last_id, s, d
            car.sights.clear()

    def _place(self, number: int, spec: TrafficSpec) -> _Vehicle:
        body = self._ego.vehicle
        length, width = (size * self._scale for size in SIZES[spec.kind])
        length, width = spec.length or length, spec.width or width
        middle = body.length / 2 - body.rear_overhang
        lead = middle + (math.copysign((body.length + length) / 2, spec.gap) + spec.gap if spec.gap else 0.0)
        s = self._ego.s + lead
        lane = self._road.lane_named(spec.lane, self._ego.s + spec.gap) or 0
        usual = 0.0 if spec.kind == "obstacle" else self._ego.motion.speed
        speed = usual if spec.speed_kmh is None or spec.pace == "ego" else spec.speed_kmh * KMH
        speed *= -1 if spec.lane > self._road.spec.lanes else 1
        return _Vehicle(
            s,
            self._road.lane_centre(lane, s) + spec.offset,
            speed,
            length,
            width,
            id=number,
            spec=spec,
            kind="lorry" if spec.kind == "car" and length > _LORRY_SHAPE * width else spec.kind,
            set_speed=speed,
            lead=lead if spec.pace == "ego" else None,
            actions=deque(sorted(spec.actions, key=lambda action: action.at)),
            sights=deque(maxlen=1 + round(spec.reaction / _DECISION_TIME)),
        )


def _sight_of(other: _Body, t: float) -> _Sight:
    return t, other.s - other.length / 2, other.speed, other.accel


def _move_over(car: _Vehicle, t: float, since: float, start: float, goal: float, duration: float) -> None:
    turn = math.pi * min(1.0, (t - since) / duration)
    car.d = start + (goal - start) * (1 - math.cos(turn)) / 2
    car.lateral_speed = (goal - start) * math.sin(turn) * math.pi / (2 * duration)
    if turn >= math.pi:
        car.change, car.lateral_speed = None, 0.0
