"""The vehicle's motion in a bag that has no `VehicleState`, played at a rate that the stack can work with."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from lanewarden.adapters.mounts import Mounts
from lanewarden.signals import VehicleState
from lanewarden_lab.replay.motion_messages import Samples
from lanewarden_lab.replay.motion_sources import speed_of, turn_in_imu, turn_in_poses, turn_in_twist

STEP = 0.05  # s between the states that are filled in

_SLOW = 0.09  # s between messages, from which that is done
_SLOWEST = 1.1  # s; any slower, and too much can happen in between
_MISSED = 2.5  # periods; a longer silence is a loss, and shows as one
_OTHER_CLOCK = 0.5  # s


class RecordedMotion:
    """`speeds` are the topics that might give one, the best first. One that never moves gives way to one that does."""

    def __init__(
        self, speeds: Sequence[Samples], imu: Samples | None, imu_picked: bool, mounts: Mounts, scale: float
    ) -> None:
        found = [speed_of(samples, scale) for samples in speeds]
        self.speed = next((each for each in found if np.nan_to_num(each.values).any()), found[0])
        self._samples = samples = self.speed.samples
        gyro, own = turn_in_imu(imu, mounts) if imu else None, turn_in_twist(samples)
        self.turn = (gyro or own if imu_picked or self.speed.note else own or gyro) or turn_in_poses(samples)
        self.topic, self.slow = samples.topic, _SLOW < samples.period < _SLOWEST
        self._turn_shift = 0.0 if self.turn is None else _clock_shift(self.turn.samples, samples)
        self._index = -1
        self._offset: float | None = None  # from the samples' times to the drive's
        self._last = -math.inf

    def skip(self) -> None:
        """Pass over the topic's next readable message."""
        self._index += 1

    def take(self, stamp: float) -> VehicleState:
        """The state in the topic's next readable message, which has this stamp on the drive's clock."""
        self.skip()
        time = float(self._samples.times[self._index])
        self._offset, self._last = stamp - time, max(self._last, stamp)
        own = self.turn.values[self._index] if self.turn and self.turn.samples is self._samples else self._turn_at(time)
        return _state(stamp, self.speed.values[self._index], own)

    def fill_in(self, now: float, received: float) -> Iterator[VehicleState]:
        """The states up to `now` that lie between two messages. `received` is that moment by the bag's own clock."""
        if not self.slow:
            return
        samples, times = self._samples, self._samples.times
        before, after = (times[min(max(self._index + step, 0), len(times) - 1)] for step in (0, 1))
        if self._offset is None:
            self._offset, self._last = now - received + float(samples.received[0] - times[0]), now - STEP
        while (stamp := self._last + STEP) <= now + 1e-6:
            self._last, time = stamp, stamp - self._offset
            if max(after - before, abs(time - before)) <= _MISSED * samples.period:
                yield _state(stamp, np.interp(time, times, self.speed.values), self._turn_at(time))

    def _turn_at(self, time: float) -> float:
        if self.turn is None:
            return math.nan
        samples, time = self.turn.samples, time + self._turn_shift
        after = min(int(np.searchsorted(samples.times, time)), len(samples) - 1)
        gap = min(abs(samples.times[index] - time) for index in (max(after - 1, 0), after))
        near = slice(max(after - 1, 0), after + 1)
        value = np.interp(time, samples.times[near], self.turn.values[near])
        return float(value) if gap < max(_OTHER_CLOCK, _MISSED * samples.period) else math.nan

    @property
    def sources(self) -> dict[str, str]:
        filled = f", at {1 / self._samples.period:.2g} Hz and filled in between" if self.slow else ""
        return {"Speed": self.speed.source + filled, "Yaw rate": self.turn.source if self.turn else "from the pictures"}


def _clock_shift(one: Samples, other: Samples) -> float:
    """By how much the first one's clock is ahead, if the two do not share one."""
    shift = float(np.median(one.times - one.received) - np.median(other.times - other.received))
    return shift if abs(shift) > _OTHER_CLOCK else 0.0


def _state(stamp: float, speed: float, yaw_rate: float) -> VehicleState:
    return VehicleState(stamp, float(speed), None if math.isnan(yaw_rate) else float(yaw_rate))
