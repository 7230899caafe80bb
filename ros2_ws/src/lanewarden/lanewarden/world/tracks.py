"""Follows each object along the road: matches it from list to list, smooths it, and says how far to believe it."""

import math
from dataclasses import dataclass

from lanewarden.signals import Objects, TrackedObject
from lanewarden.world.road_frame import RoadFrame
from lanewarden.world.situation import Body, Neighbour

MEMORY = 2.0  # s that a long-known object is kept while it is hidden
CONFIRM_TIME = 0.25  # s
SUDDEN_CONFIRM_TIME = 0.4  # s for one that appears out of nowhere ahead, as ghosts do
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


_MISSED_LIST = 0.13  # s that even a new object may be missing
_TRUST_PER_AGE = 0.3  # s of absence that each second of tracking earns
_SETTLING_TIME = 0.5  # s of lists before anything counts as sudden
_GATE_ALONG, _GATE_ASIDE, _GATE_ASIDE_PER_METRE, _GATE_SPEED = 3.0, 1.0, 0.015, 4.0  # m and m/s
_LOOSE_GATE = 3.5  # times that, where the sensor's own id vouches for the match
_VOUCHED_GAP = 0.6  # s without the object; after that its id may have gone to another, or to a ghost


@dataclass(frozen=True, slots=True)
class Pose:
    """base_link on the road, when the objects were measured."""

    odometer: float
    position: float
    frame: RoadFrame


@dataclass(slots=True, eq=False)
class _Track:
    sensor_id: int
    first_seen: float
    seen: float
    along: float  # on the odometer's scale
    position: float
    speed: float
    lateral_speed: float
    half_length: float
    half_width: float
    accel: float = 0.0
    key: int = 0
    confirm_time: float = CONFIRM_TIME

    @property
    def age(self) -> float:
        return self.seen - self.first_seen


def _along_road(seen: TrackedObject, pose: Pose, scale: float, stamp: float) -> _Track:
    along, aside, heading = pose.frame.place(seen.x / scale, seen.y / scale)
    cos, sin = math.cos(heading), math.sin(heading)
    speed, lateral_speed = (seen.vx * cos - seen.vy * sin) / scale, (seen.vx * sin + seen.vy * cos) / scale
    size = (seen.length / scale / 2, seen.width / scale / 2)
    return _Track(seen.id, stamp, stamp, pose.odometer + along, pose.position + aside, speed, lateral_speed, *size)


def _mismatch(new: _Track, old: _Track, odometer: float) -> float:
    """Below 1 if the two may well be one object."""
    step = new.seen - old.seen
    along = abs(new.along - old.along - old.speed * step) / (_GATE_ALONG + 2 * step**2)
    aside = abs(new.position - old.position) / (_GATE_ASIDE + _GATE_ASIDE_PER_METRE * abs(new.along - odometer) + step)
    return max(along, aside, abs(new.speed - old.speed) / (_GATE_SPEED + 4 * step))


def _carry_on(new: _Track, old: _Track, odometer: float) -> None:
    """Blend a measurement with the track that it continues."""
    step = new.seen - old.seen
    new.key, new.first_seen, new.confirm_time = old.key, old.first_seen, old.confirm_time
    expected = old.speed + old.accel * step
    new.accel = old.accel + (new.speed - expected) * step / ((_SPEED_TIME + step) * (_ACCEL_TIME + step))
    new.speed = expected + (new.speed - expected) * step / (_SPEED_TIME + step)
    gain = step / (_lateral_time(new, new.along - odometer) + step)
    new.position = old.position + (new.position - old.position) * gain
    new.lateral_speed = old.lateral_speed + (new.lateral_speed - old.lateral_speed) * gain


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
    """An id is a hint. Objects that share one are told apart, and one that gets a new id is recognised, by place."""

    def __init__(self, body: Body, scale: float) -> None:
        self._body = body
        self._scale = scale
        self._tracks: list[_Track] = []
        self._last_key = 0
        self._first_stamp: float | None = None
        self.stamp: float | None = None
        self.saw_ahead = self.saw_behind = False
        """Whether a confirmed object has ever been there."""

    def forget(self) -> None:
        self._tracks, self._first_stamp, self.stamp = [], None, None

    def take_in(self, objects: Objects, pose: Pose) -> None:
        self.stamp = stamp = objects.stamp
        self._first_stamp = stamp if self._first_stamp is None else self._first_stamp
        measured = [_along_road(seen, pose, self._scale, stamp) for seen in objects.objects]
        known = [old for old in self._tracks if 0 < stamp - old.seen < MEMORY]
        for new in self._match(measured, known, pose.odometer):
            self._last_key += 1
            sudden = new.along > pose.odometer and stamp - self._first_stamp > _SETTLING_TIME
            new.key, new.confirm_time = self._last_key, SUDDEN_CONFIRM_TIME if sudden else CONFIRM_TIME
        self._tracks = measured + [old for old in known if stamp - old.seen < _MISSED_LIST + old.age]
        for track in () if self.saw_behind else measured:
            if track.age > track.confirm_time:
                self.saw_ahead = True
                self.saw_behind |= track.along + track.half_length < pose.odometer

    def _match(self, measured: list[_Track], known: list[_Track], odometer: float) -> list[_Track]:
        """Takes what is continued out of `known`, and returns the measurements that continue nothing."""
        for by_id, gate, longest in ((True, 1.0, MEMORY), (False, 1.0, MEMORY), (True, _LOOSE_GATE, _VOUCHED_GAP)):
            unmatched = []
            for new in measured:
                best, least = None, gate
                for old in known:
                    eligible = (not by_id or old.sensor_id == new.sensor_id) and new.seen - old.seen < longest
                    if eligible and (miss := _mismatch(new, old, odometer)) < least:
                        best, least = old, miss
                if best is None:
                    unmatched.append(new)
                else:
                    known.remove(best)
                    _carry_on(new, best, odometer)
            measured = unmatched
        return measured

    def neighbours(self, now: float, odometer: float, centre: float, lane_width: float) -> list[Neighbour]:
        """Every object, brought forward to now. When the list falls silent they all coast on."""
        found = []
        for track in self._tracks:
            unseen_for, age = now - track.seen, track.seen - track.first_seen
            along = track.along + track.speed * unseen_for - odometer
            drift_noise = _LATERAL_SPEED_NOISE + _LATERAL_SPEED_NOISE_PER_METRE * abs(along)
            settled, missing_for = age > _LATERAL_TIME, (self.stamp or now) - track.seen
            found.append(
                Neighbour(
                    track.key,
                    along - track.half_length - self._body.front,
                    -along - track.half_length - self._body.rear,
                    track.position,
                    track.half_width,
                    track.speed,
                    _beyond(track.accel, _ACCEL_NOISE) if settled else 0.0,
                    _swerve(track, centre, lane_width) if settled and abs(track.lateral_speed) > drift_noise else 0.0,
                    now - track.first_seen,
                    track.lateral_speed,
                    unseen_for + _lateral_time(track, along),
                    unseen_for,
                    age > track.confirm_time and missing_for < _MISSED_LIST + _TRUST_PER_AGE * (age - CONFIRM_TIME),
                    track.sensor_id,
                )
            )
        return found
