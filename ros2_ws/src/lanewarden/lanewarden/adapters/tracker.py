"""Gives identities and velocities to objects whose sensor has none."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import count

from lanewarden.signals import TrackedObject, VehicleState

_MEMORY = 0.3  # s that an object may go unseen and keep its identity
_SMOOTHING = 0.5  # s of positions that go into a velocity
_REACH = 2.5  # m from where an object was expected
_FASTEST = 50.0  # m/s against us, for an object whose velocity is not yet known


@dataclass(frozen=True, slots=True)
class Detection:
    """A box, with what else the sensor knows of it."""

    x: float
    y: float
    length: float
    width: float
    velocity: tuple[float, float] | None = None
    key: Hashable = None
    heading: float = 0.0  # of its length


@dataclass(slots=True)
class _Track:
    id: int
    key: Hashable
    seen: float
    position: complex
    velocity: complex
    samples: int = 1


class Tracker:
    """Works in base_link, with velocities over the ground. A new object is taken to keep pace with us."""

    def __init__(self, scale: float, ids: "count[int]") -> None:
        self._scale, self._ids = scale, ids
        self._tracks: list[_Track] = []
        self._stamp = -math.inf

    def update(self, stamp: float, detections: Sequence[Detection], ego: VehicleState) -> list[TrackedObject]:
        self._predict(stamp, ego)
        keys = {detection.key for detection in detections}
        keyed = None not in keys and len(keys) == len(detections)
        matches = self._by_key(detections) if keyed else self._by_distance(stamp, detections)
        found = []
        for index, seen in enumerate(detections):
            position = complex(seen.x, seen.y)
            if (track := matches.get(index)) is None:
                track = _Track(next(self._ids), seen.key, stamp, position, complex(ego.speed))
                self._tracks.append(track)
            elif stamp > track.seen:
                _correct(track, stamp, position)
            if seen.velocity is not None:
                track.position, track.velocity = position, complex(*seen.velocity)
            velocity = track.velocity
            found.append(TrackedObject(track.id, seen.x, seen.y, velocity.real, velocity.imag, seen.length, seen.width))
        return found

    def _predict(self, stamp: float, ego: VehicleState) -> None:
        self._tracks = [track for track in self._tracks if 0 <= stamp - track.seen <= _MEMORY]
        step, self._stamp = stamp - self._stamp, stamp
        for track in self._tracks:
            turn = rotation(-(ego.yaw_rate or 0.0) * step)
            track.position = (track.position + (track.velocity - ego.speed) * step) * turn
            track.velocity *= turn

    def _by_key(self, detections: Sequence[Detection]) -> dict[int, _Track]:
        known = {track.key: track for track in self._tracks}
        return {index: known[seen.key] for index, seen in enumerate(detections) if seen.key in known}

    def _by_distance(self, stamp: float, detections: Sequence[Detection]) -> dict[int, _Track]:
        pairs = []
        for number, track in enumerate(self._tracks):
            reach = self._scale * (_REACH + (_FASTEST * (stamp - track.seen) if track.samples == 1 else 0.0))
            for index, seen in enumerate(detections):
                miss = complex(seen.x, seen.y) - track.position
                if abs(miss.real) < reach and abs(miss.imag) < self._scale * _REACH:
                    pairs.append((abs(miss), index, number))
        matches: dict[int, _Track] = {}
        taken = set()
        for _, index, number in sorted(pairs):
            if index not in matches and number not in taken:
                matches[index] = self._tracks[number]
                taken.add(number)
        return matches


def rotation(angle: float) -> complex:
    return complex(math.cos(angle), math.sin(angle))


def _correct(track: _Track, stamp: float, position: complex) -> None:
    """The gains of a straight-line fit through the positions so far, up to `_SMOOTHING` of them."""
    step, miss = stamp - track.seen, position - track.position
    samples = track.samples = min(track.samples + 1, max(3, round(_SMOOTHING / step)))
    track.position += miss * 2 * (2 * samples - 1) / (samples * (samples + 1))
    track.velocity += miss * 6 / (samples * (samples + 1)) / step
    track.seen = stamp
