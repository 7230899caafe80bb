"""Splits the steering torque into what a hand may have done, the wheel's own noise, kicks, and convulsions."""

import math
from collections import deque
from statistics import median

from lanewarden.driver.reversals import ReversalDetector
from lanewarden.timing import within
from lanewarden.units import clamp

KICK_TIME = 0.11  # s; a median over twice this takes out the road's kicks, and is this late

_SMOOTHING_TIME = 0.06  # s
_NOISE_LAG = 0.08  # s between two samples whose difference is mostly noise
_LOW_DIFFERENCE = 0.61  # of two samples of unit noise; a third of them lie below it
_STRAIGHT = 0.2  # of a difference; three samples that lie so nearly in line are a movement
_NOISE_RISE, _NOISE_FALL = 1.0, 2.0  # 1/s, by which the logarithm of the noise is learned
_ASSISTED_PACE = 0.1  # of that while we steer, since a hand rubs on a wheel that the motor moves
_FIRST_NOISE, _LEAST_NOISE = 0.03, 0.004  # Nm
_KICK, _KICK_NOISES = 0.45, 5.0  # Nm, and times the noise
_KICK_MEMORY = 60.0  # s
_BRISK_TIME = 0.1  # s
_JERK = 1.2  # Nm from one side to the other
_JERK_SAMPLES, _PROMPT_SAMPLES = 5, 3
_RHYTHMS = ((0.3, _JERK, 5), (0.6, 2.0, 6))  # a convulsion is movements no longer, no smaller and no fewer than these
_CALM_TIME = 1.0  # s after the last jerk


class TorqueFilter:
    def __init__(self) -> None:
        self._samples: deque[tuple[float, float]] = deque(maxlen=64)
        self._medians: deque[tuple[float, float]] = deque(maxlen=64)
        self._jerks, self._rhythms = ReversalDetector(), [0] * len(_RHYTHMS)
        self._jerked: float | None = None
        self.raw: float | None = None
        self.felt = self.smooth = 0.0
        """With the kicks taken out; and smoothed as well."""
        self.lasting = 0.0
        """The least of the newest samples: a prompter value, which a short kick does not raise."""
        self.rise = 0.0
        """By how much `felt` has just moved away from zero."""
        self.noise = _FIRST_NOISE
        self.kicked: float | None = None
        """When the road last kicked the wheel."""
        self.kick = 0.0
        """The hardest of the recent kicks."""
        self.convulsing = False

    def update(self, now: float, step: float, torque: float | None, assisted: bool) -> None:
        samples, medians, self.raw = self._samples, self._medians, torque
        if torque is None:
            samples.clear()
            medians.clear()
            self.felt = self.smooth = self.lasting = self.rise = 0.0
            self.convulsing = False
            return
        first = not samples
        _keep(samples, now, torque, 2 * KICK_TIME)
        values = [value for _, value in samples]
        self.felt, self.lasting = median(values), min(values[-_PROMPT_SAMPLES:], key=abs)
        self.smooth += (self.felt - self.smooth) * (1.0 if first else step / (_SMOOTHING_TIME + step))
        _keep(medians, now, self.felt, _BRISK_TIME + step / 2)
        self.rise = abs(self.felt - medians[0][1]) if abs(self.felt) > abs(medians[0][1]) else 0.0
        if not first:
            self._learn_noise(now, step * (_ASSISTED_PACE if assisted else 1.0), torque)
        middle, ends = values[len(values) // 2], (values[0], values[-1])
        if (
            max(middle - max(ends), min(ends) - middle)
            > max(_KICK, _KICK_NOISES * self.noise)
            < abs(middle - self.felt)
        ):
            self.kicked, self.kick = now, max(self.kick, abs(middle - self.felt))
        self.kick *= 1 - step / _KICK_MEMORY
        self._watch_rhythm(now, median(values[-_JERK_SAMPLES:]))

    def _learn_noise(self, now: float, step: float, torque: float) -> None:
        """It follows the smaller differences, which neither kicks nor movements move much."""
        earlier, earliest = (
            next(value for stamp, value in self._samples if now - stamp <= lags * _NOISE_LAG + 1e-6) for lags in (1, 2)
        )
        if abs(torque - 2 * earlier + earliest) < _STRAIGHT * abs(torque - earlier):
            return
        louder = abs(torque - earlier) > _LOW_DIFFERENCE * self.noise
        self.noise = clamp(self.noise * math.exp(step * (_NOISE_RISE if louder else -_NOISE_FALL)), _LEAST_NOISE, _JERK)

    def _watch_rhythm(self, now: float, torque: float) -> None:
        jerks = self._jerks
        if jerks.add(now, torque, _JERK):
            for index, (longest, least, count) in enumerate(_RHYTHMS):
                fits = jerks.earlier_time <= longest and jerks.earlier_size >= least
                self._rhythms[index] = self._rhythms[index] + 1 if fits else 0
                self._jerked = now if self._rhythms[index] >= count or (fits and self.convulsing) else self._jerked
        self.convulsing = within(now, self._jerked, _CALM_TIME)


def _keep(samples: deque[tuple[float, float]], now: float, value: float, duration: float) -> None:
    samples.append((now, value))
    while not within(now, samples[0][0], duration):
        samples.popleft()
