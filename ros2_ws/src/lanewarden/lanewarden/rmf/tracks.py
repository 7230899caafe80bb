"""Lays the object list along the road, smooths it, and carries each object through a short loss."""

import math
from dataclasses import dataclass

from lanewarden.control.lane_view import LaneView
from lanewarden.rmf.situation import Body, Neighbour
from lanewarden.signals import Objects, TrackedObject

MEMORY = 2.0  # s that an object is kept while it is hidden
ONCOMING = 2.0  # m/s; anything slower either way stands

_SPEED_TIME = 0.15  # s
_ACCEL_TIME = 0.4
_LATERAL_TIME = 0.25
_LATERAL_TIME_PER_METRE = 0.004  # far objects swing with every error in our heading
_ONCOMING_TIME = 0.2
_INTENT_TIME = 2.0  # s for which a sideways movement is taken to go on
_ACCEL_NOISE = 0.4  # m/s²
_LATERAL_SPEED_NOISE = 0.25  # m/s
_LATERAL_SPEED_NOISE_PER_METRE = 0.008


@dataclass(frozen=True, slots=True)
class Pose:
    """base_link against the road, when the objects were measured."""

    odometer: float
    position: float
    heading: float
    curvature_ahead: float
    curvature_behind: float

    @classmethod
    def earlier(
        cls, view: LaneView, age: float, odometer: float, scale: float, curvatures: tuple[float, float]
    ) -> "Pose":
        """`age` seconds before `view` and `odometer`."""
        speed = view.speed / scale
        heading = view.heading - age * view.lateral_accel / max(view.speed, scale)
        position = view.position / scale - speed * math.sin(heading) * age
        return cls(odometer - speed * age, position, heading, *curvatures)


@dataclass(slots=True)
class _Track:
    first_seen: float
    seen: float
    along: float  # on the odometer's scale
    position: float
    speed: float
    lateral_speed: float
    half_length: float
    half_width: float
    accel: float = 0.0


def _along_road(seen: TrackedObject, pose: Pose, scale: float, stamp: float) -> _Track:
    cos, sin = math.cos(pose.heading), math.sin(pose.heading)
    x, y = (seen.x * cos - seen.y * sin) / scale, (seen.x * sin + seen.y * cos) / scale
    curvature = pose.curvature_ahead if x > 0 else pose.curvature_behind
    turn = math.atan2(curvature * x, 1 - curvature * y)
    if abs(curvature) > 1e-7:
        x, y = turn / curvature, (1 - math.hypot(curvature * x, 1 - curvature * y)) / curvature
    cos, sin = math.cos(pose.heading - turn), math.sin(pose.heading - turn)
    speed, lateral_speed = (seen.vx * cos - seen.vy * sin) / scale, (seen.vx * sin + seen.vy * cos) / scale
    half_length, half_width = seen.length / scale / 2, seen.width / scale / 2
    return _Track(stamp, stamp, pose.odometer + x, pose.position + y, speed, lateral_speed, half_length, half_width)


def _lateral_time(track: _Track, along: float) -> float:
    """A long memory of an oncoming vehicle would keep the error of the road's shape from when it was far off."""
    return _ONCOMING_TIME if track.speed < -ONCOMING else _LATERAL_TIME + _LATERAL_TIME_PER_METRE * abs(along)


def _beyond(value: float, noise: float) -> float:
    return value if abs(value) > noise else 0.0


def _swerve(track: _Track, centre: float, lane_width: float) -> float:
    """A vehicle that moves sideways is making for the middle of the next lane that way, and no further."""
    sign = math.copysign(1.0, track.lateral_speed)
    lanes_off = sign * (track.position - centre) / lane_width
    to_middle = (math.ceil(lanes_off - 0.08) - lanes_off) * lane_width
    return sign * max(0.0, min(to_middle, abs(track.lateral_speed) * _INTENT_TIME))


class Tracks:
    def __init__(self, body: Body, scale: float) -> None:
        self._body = body
        self._scale = scale
        self._tracks: dict[int, _Track] = {}
        self.stamp: float | None = None

    def take_in(self, objects: Objects, pose: Pose) -> None:
        self.stamp = stamp = objects.stamp
        self._tracks = {key: track for key, track in self._tracks.items() if abs(stamp - track.seen) < MEMORY}
        for seen in objects.objects:
            new = _along_road(seen, pose, self._scale, stamp)
            old = self._tracks.get(seen.id)
            self._tracks[seen.id] = new
            if old is None or (step := stamp - old.seen) <= 0 or abs(new.along - old.along - old.speed * step) > 10:
                continue
            new.first_seen = old.first_seen
            expected = old.speed + old.accel * step
            new.accel = old.accel + (new.speed - expected) * step / ((_SPEED_TIME + step) * (_ACCEL_TIME + step))
            new.speed = expected + (new.speed - expected) * step / (_SPEED_TIME + step)
            gain = step / (_lateral_time(new, new.along - pose.odometer) + step)
            new.position = old.position + (new.position - old.position) * gain
            new.lateral_speed = old.lateral_speed + (new.lateral_speed - old.lateral_speed) * gain

    def neighbours(self, now: float, odometer: float, centre: float, lane_width: float) -> list[Neighbour]:
        """Every object, brought forward to now. When the list falls silent they all coast on."""
        found = []
        for key, track in self._tracks.items():
            along = track.along + track.speed * (now - track.seen) - odometer
            drift_noise = _LATERAL_SPEED_NOISE + _LATERAL_SPEED_NOISE_PER_METRE * abs(along)
            settled = track.seen - track.first_seen > _LATERAL_TIME
            found.append(
                Neighbour(
                    key,
                    along - track.half_length - self._body.front,
                    -along - track.half_length - self._body.rear,
                    track.position,
                    track.half_width,
                    track.speed,
                    _beyond(track.accel, _ACCEL_NOISE) if settled else 0.0,
                    _swerve(track, centre, lane_width) if settled and abs(track.lateral_speed) > drift_noise else 0.0,
                    now - track.first_seen,
                    lateral_speed=track.lateral_speed,
                    lag=now - track.seen + _lateral_time(track, along),
                    unseen_for=now - track.seen,
                )
            )
        return found
