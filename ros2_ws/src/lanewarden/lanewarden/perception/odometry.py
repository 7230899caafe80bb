"""How the car moved between two pictures."""

import math
from collections import deque
from dataclasses import dataclass

from lanewarden.signals import VehicleState

MAX_AGE = 0.5  # s; an older sample says nothing about now
MAX_SAMPLES = 1000
MAX_SPEED, MAX_YAW_RATE = 120.0, 10.0  # anything beyond is a broken sensor


@dataclass(frozen=True)
class Motion:
    """None where no sensor tells."""

    duration: float
    distance: float | None = None
    turn: float | None = None
    turn_seen: bool = False  # it comes from the pictures, and not from a gyro

    def then(self, later: "Motion") -> "Motion":
        distance = None if self.distance is None or later.distance is None else self.distance + later.distance
        turn = None if self.turn is None or later.turn is None else self.turn + later.turn
        return Motion(self.duration + later.duration, distance, turn, self.turn_seen or later.turn_seen)


STILL = Motion(0.0, 0.0, 0.0)


class Odometry:
    """Holds each sample until the next, and never looks past the picture."""

    def __init__(self) -> None:
        self._samples: deque[VehicleState] = deque(maxlen=MAX_SAMPLES)

    def observe(self, state: VehicleState) -> None:
        if not (math.isfinite(state.stamp) and abs(state.speed) < MAX_SPEED):
            return
        if self._samples and state.stamp < self._samples[-1].stamp:
            if state.stamp > self._samples[-1].stamp - MAX_AGE:
                return  # out of order
            self._samples.clear()  # the clock jumped back
        self._samples.append(state)

    def between(self, start: float, end: float) -> Motion:
        samples = self._samples
        while len(samples) > 1 and samples[1].stamp <= start:
            samples.popleft()
        usable = [sample for sample in samples if sample.stamp <= end]
        if not usable or usable[-1].stamp < end - MAX_AGE:
            return Motion(end - start)
        bounds = [start, *(sample.stamp for sample in usable[1:]), end]
        distance, turn = 0.0, 0.0
        for sample, since, until in zip(usable, bounds, bounds[1:], strict=False):
            distance += sample.speed * (until - since)
            rate = sample.yaw_rate
            turn += (rate if rate is not None and abs(rate) < MAX_YAW_RATE else math.nan) * (until - since)
        return Motion(end - start, distance, turn if math.isfinite(turn) else None)
