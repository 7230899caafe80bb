"""Finds a light hand under our own steering, by the slow part of the torque.

The road's shaking averages out of that part. Dead weight sinks on to the wheel once and stays, or drops off it at once.
"""

from lanewarden.driver.reversals import ReversalDetector
from lanewarden.driver.torque import TorqueFilter
from lanewarden.signals.driver import ROUGH
from lanewarden.timing import elapsed

SUNK_TIME = 1.5  # s after we began to steer, by which a body has come to rest

_SETTLED_TIME = 2.5  # s, by which the slow part has caught up with that
_SLOW_TIME, _SLOW_NOISES = 0.5, 2.0  # s, and times the noise
_EASING_TIME = 0.5  # s; twice as long as a torque that drops takes to leave the slow part
_BEGUN, _HELD = 0.5, 1.5  # of the least movement


class Leaning:
    def __init__(self, torque: TorqueFilter, hands_on_torque: float) -> None:
        self._torque, self._hand = torque, hands_on_torque
        self._leans = ReversalDetector()
        self._slow = self._greatest = self._held_at = self._level = 0.0
        self.shifted = False
        """It has moved to a new level on a rough road. That may be a body too, so it puts off the stop and no more."""

    def update(self, now: float, step: float, assisted_since: float | None) -> bool:
        """Whether it has just gone there and back, or has eased off little by little."""
        torque, leans = self._torque, self._leans
        self._slow += (torque.felt - self._slow) * step / (_SLOW_TIME + step)
        value = None if torque.raw is None or torque.convulsing else self._slow
        least, turned_at = max(self._hand / 2, _SLOW_NOISES * torque.noise), leans.grown
        back = leans.add(now, value, least) and leans.follows_on
        settled = value is not None and torque.noise > ROUGH and elapsed(now, assisted_since, _SETTLED_TIME)
        self.shifted = settled and abs(self._slow - self._level) > least
        self._level = self._level if settled and not self.shifted else self._slow
        if value is None or assisted_since is None or not elapsed(now, assisted_since, SUNK_TIME):
            self._greatest = 0.0
            return False
        eased = self._eases_off(now, abs(value), least)
        return eased or (back and turned_at is not None and turned_at > assisted_since + SUNK_TIME)

    def _eases_off(self, now: float, size: float, least: float) -> bool:
        greatest = self._greatest = max(self._greatest, size)
        if size > greatest - _BEGUN * least:
            self._held_at = now
        if size > greatest - least:
            return False
        self._greatest = size
        return greatest > _HELD * least and elapsed(now, self._held_at, _EASING_TIME)
