"""What real trackers get wrong: ghosts, drop-outs, and ids that tell nothing."""

import math
import random
from dataclasses import replace

from lanewarden.signals import Objects, TrackedObject
from lanewarden_lab.sim.scenario import ObjectListSpec

_GHOST_AHEAD, _GHOST_ASIDE = (15.0, 110.0), 3.5  # m at full size
_STANDING_GHOSTS = 0.7  # bridges, signs and drain covers; the others are echoes of moving traffic
_FIRST_GHOST_ID = 100_000
_SHARED_IDS = 3


class ObjectErrors:
    def __init__(self, spec: ObjectListSpec, scale: float, rng: random.Random) -> None:
        self._spec, self._scale, self._rng = spec, scale, rng
        self._stamp: float | None = None
        self._ghosts: list[tuple[float, TrackedObject]] = []  # until when, and where
        self._ghost_count = 0
        self._missing_until: dict[int, float] = {}

    def spoil(self, objects: Objects, speed: float) -> Objects:
        spec, stamp = self._spec, objects.stamp
        step, self._stamp = stamp - (self._stamp or stamp), stamp
        found = list(objects.objects)
        if spec.dropouts:
            found = [each for each in found if not self._drops_out(each.id, stamp, step)]
        if spec.ghosts:
            found += self._haunt(stamp, step, speed)
        if spec.ids != "unique":
            shared = spec.ids == "shared"
            found = [replace(each, id=each.id % _SHARED_IDS if shared else n) for n, each in enumerate(found)]
        return Objects(stamp, tuple(found))

    def _drops_out(self, number: int, stamp: float, step: float) -> bool:
        if self._rng.random() < self._spec.dropouts * step / 60:
            self._missing_until[number] = stamp + self._rng.uniform(0, self._spec.dropout_time)
        return stamp <= self._missing_until.get(number, -math.inf)

    def _haunt(self, stamp: float, step: float, speed: float) -> list[TrackedObject]:
        rng, scale = self._rng, self._scale
        self._ghosts = [
            (until, replace(ghost, x=ghost.x + (ghost.vx - speed) * step + rng.gauss(0, 0.1 * scale)))
            for until, ghost in self._ghosts
            if stamp < until
        ]
        if rng.random() < self._spec.ghosts * step / 60:
            self._ghost_count += 1
            x, y = rng.uniform(*_GHOST_AHEAD) * scale, rng.uniform(-_GHOST_ASIDE, _GHOST_ASIDE) * scale
            ghost_speed = 0.0 if rng.random() < _STANDING_GHOSTS else rng.uniform(0.3, 1.2) * speed
            ghost = TrackedObject(_FIRST_GHOST_ID + self._ghost_count, x, y, ghost_speed, 0.0, 4.5 * scale, 1.8 * scale)
            self._ghosts.append((stamp + rng.uniform(0, self._spec.ghost_time), ghost))
        return [ghost for _, ghost in self._ghosts]
