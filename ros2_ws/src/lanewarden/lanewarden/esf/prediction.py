"""Where we are going, and who will be level with us when. Lengths are at full size, as in `world`."""

import math
from collections.abc import Container
from dataclasses import dataclass

from lanewarden.config import Config
from lanewarden.esf.corridor import longer_than_a_car
from lanewarden.signals import Side
from lanewarden.units import clamp
from lanewarden.world.model import World
from lanewarden.world.situation import Neighbour
from lanewarden.world.tracks import ONCOMING

_HORIZON = 9.0  # s
_END_MARGIN = 0.5  # m before our nose and behind our tail that count as level
_FARTHEST_SIDEWAYS = 8.0  # m
_NEAR = 25.0  # m; further off, the shape of the road swamps an object's lateral speed
_LATERAL_SPEED_NOISE, _LATERAL_SPEED_NOISE_PER_METRE = 0.1, 0.005  # m/s
_WANDER = 0.3  # m that a vehicle may move without making for another lane
_DRIFTING = 0.3  # m/s; faster than a vehicle wanders
_SWERVING = 0.6  # m/s; an oncoming vehicle that seems to cross faster is more likely in a bend
_FRESH = 0.25  # s
_CAR_LENGTH = 5.0  # m
_YAW_LAG = 5e-5  # s³/m³
_SLOWEST, _LEAST_CLOSING = 8.0, 1.0  # m/s


@dataclass(frozen=True, slots=True)
class Encounter:
    """A road user or an obstacle that is, or will be, level with us."""

    id: int
    side: Side
    position: float
    reach: float  # between the two middles when the sides touch
    gap: float  # side to side, now; negative where it overlaps our path
    distance: float  # bumper to bumper, positive ahead; 0 when level
    speed: float  # along the road
    closing: float  # lengthways, either way
    level_from: float  # s from now
    level_until: float
    approach: float  # its lateral speed towards us
    most_travel: float  # how far that can take it
    seen_from: float  # the distance at which its smoothed position was measured
    confirmed: bool
    skew: float = 0.0  # how far to the side its direction says that our idea of the road may be wrong

    def nearer_by(self, time: float) -> float:
        return clamp(self.approach * time, -self.most_travel, self.most_travel)


@dataclass(frozen=True, slots=True)
class Prediction:
    position: float  # of our front axle
    lateral_speed: float
    lateral_accel: float
    speed: float
    half_width: float
    lane_width: float
    bend_change: float  # 1/m, in a second, lately
    tail_lag: float  # s by which a long vehicle's tail moves over later than a car's
    yaw_lag: float  # s by which it is slower to turn
    others: list[Encounter]


class TrafficPredictor:
    def __init__(self, config: Config, world: World) -> None:
        self._scale, self._body, self._world = config.road.scale, world.body, world
        self._lane_width = config.road.lane_width / self._scale
        self._longer = longer_than_a_car(config)

    def update(self, avoided: Container[int] = ()) -> Prediction:
        """What is being `avoided` stays in it for as long as we close on it, however hard we brake."""
        world, scale = self._world, self._scale
        view, accel, lane = world.view, world.ego.chassis.accel / scale, world.lane_span
        speed, position = view.speed / scale, view.front_position / scale
        others = (
            self._meet(neighbour, position, speed, accel, lane, neighbour.id in avoided)
            for neighbour in world.neighbours
            if abs(neighbour.position - position) < _FARTHEST_SIDEWAYS and not neighbour.by_camera
        )
        yaw_lag = _YAW_LAG * self._longer * speed**2
        return Prediction(
            position=position,
            lateral_speed=view.lateral_speed / scale,
            lateral_accel=view.lateral_accel / scale,
            speed=speed,
            half_width=self._body.half_width,
            lane_width=self._lane_width,
            bend_change=world.bend_change,
            tail_lag=max(0.0, self._body.front + self._body.rear - _CAR_LENGTH) / max(speed, _SLOWEST) + yaw_lag,
            yaw_lag=yaw_lag,
            others=list(filter(None, others)),
        )

    def _meet(
        self, seen: Neighbour, position: float, speed: float, accel: float, lane: tuple[float, float], avoided: bool
    ) -> Encounter | None:
        ahead = seen.ahead > seen.behind
        apart = max(seen.ahead, seen.behind) - _END_MARGIN
        forwards = 1 if ahead else -1
        closing = forwards * (speed - seen.speed)
        level_from = _time_to_cover(apart, closing, forwards * min(accel - seen.accel, 0.0) if ahead else 0.0)
        if level_from > _HORIZON and not (avoided and ahead and closing > _LEAST_CLOSING):
            return None
        level_from = min(level_from, _HORIZON)
        to_clear = _END_MARGIN - min(seen.ahead, seen.behind) if closing > 0 else -apart
        distance = max(apart, 0.0)
        noise = _LATERAL_SPEED_NOISE + _LATERAL_SPEED_NOISE_PER_METRE * distance
        lateral_speed = seen.lateral_speed - clamp(seen.lateral_speed, -noise, noise)
        lateral_speed /= 1 + (distance / _NEAR) ** 2
        place = seen.position + lateral_speed * seen.lag
        skew = 0.0
        if seen.speed < -ONCOMING:
            skew = max(0.0, abs(seen.lateral_speed) - _SWERVING) * distance / -seen.speed / 2
            # A bend that we cannot see yet puts it in our path, but also turns it away. Both must speak for danger.
            heading_for = seen.position + seen.lateral_speed * (seen.lag - distance / seen.speed / 2)
            place = max(place, heading_for, key=lambda each: abs(each - position))
        side = Side.LEFT if place > position else Side.RIGHT
        reach = seen.half_width + self._body.half_width
        approach = -side.sign * lateral_speed
        comes_over = approach > _DRIFTING and abs(place - lane[0]) < lane[1] - _WANDER / 2
        return Encounter(
            id=seen.id,
            side=side,
            position=place,
            reach=reach,
            gap=abs(place - position) - reach,
            distance=forwards * distance,
            speed=seen.speed,
            closing=closing,
            level_from=level_from,
            level_until=max(level_from, to_clear / max(abs(closing), 1e-3)),
            approach=approach,
            most_travel=lane[1] if comes_over else max(abs(seen.swerve) - abs(place - seen.position), _WANDER),
            seen_from=distance + max(closing, 0.0) * seen.lag,
            confirmed=seen.confirmed and seen.unseen_for < _FRESH,
            skew=skew,
        )


def _time_to_cover(distance: float, speed: float, accel: float) -> float:
    if distance <= 0:
        return 0.0
    squared = speed**2 + 2 * accel * distance
    return 2 * distance / (speed + math.sqrt(squared)) if speed > 0 and squared > 0 else math.inf
