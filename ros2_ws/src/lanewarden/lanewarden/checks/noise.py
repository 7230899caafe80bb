"""Notices a sensor that repeats its values under new stamps.

A constant value proves nothing: a coarse sensor on a straight road gives one, and so does a simulator. Noise that
stops does, once the repeats are too many to be chance for this sensor.
"""

from lanewarden.timing import elapsed

_LEAST_TIME = 0.2  # s; a bridge that republishes may miss a few of its source's messages
_CHANCE = 1e-7
_LEAST_MESSAGES = 15  # fewer tell too little of how a sensor behaves
_MOST_REPEATS = 0.15  # the share of messages; a sensor that repeats more often also does so for long
_LEAST_TURNS = 0.2  # the share of messages at which a noisy value turns round
_RESOLUTION = 1e-7  # smaller steps are rounding
_MEMORY = 0.995  # from one message to the next


class NoiseCheck:
    def __init__(self) -> None:
        self.frozen = False
        self._values: tuple[float, ...] = ()
        self._changed_at = self._rise = 0.0
        self._streak = 0
        self._messages = self._repeats = self._turns = 0.0

    def observe(self, stamp: float, values: tuple[float, ...], moving: bool) -> bool:
        """Take in one message, and tell whether the sensor is frozen. All zero is a sensor at rest."""
        if values != self._values:
            self._learn(values)
            self.frozen, self._values, self._changed_at, self._streak = False, values, stamp, 0
        elif moving and any(values):
            self._streak += 1
            repeats = (self._repeats + 1) / (self._messages + 2)
            known = self._messages >= _LEAST_MESSAGES
            noisy = known and repeats < _MOST_REPEATS and self._turns > _LEAST_TURNS * self._messages
            self.frozen |= noisy and repeats**self._streak < _CHANCE and elapsed(stamp, self._changed_at, _LEAST_TIME)
        return self.frozen

    def _learn(self, values: tuple[float, ...]) -> None:
        rise = sum(values, 0.0) - sum(self._values, 0.0)
        repeats = (0 if self.frozen else self._streak) + (abs(rise) < _RESOLUTION)
        self._messages = self._messages * _MEMORY + 1 + repeats
        self._repeats = self._repeats * _MEMORY + repeats
        self._turns = self._turns * _MEMORY + (rise * self._rise < 0)
        self._rise = rise
