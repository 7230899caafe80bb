"""The optical and acoustic signals that go with corrections (UN R79 5.1.6.1.1 and 5.1.6.1.2; ELKS 6.6.4)."""

from collections import deque

from lanewarden.config import Config
from lanewarden.signals import DriverEstimate
from lanewarden.timing import elapsed, within
from lanewarden.units import CYCLE

MIN_OPTICAL_TIME = 1.0  # s; UN R79 5.1.6.1.1
LONG_CORRECTION = 10.0  # s; UN R79 5.1.6.1.2.1 (a)
LONG_CORRECTION_HEAVY = 30.0  # s; UN R79 5.1.6.1.2.1 (b)
REPEAT_WINDOW = 180.0  # s; UN R79 5.1.6.1.2.2
SOUND_GROWTH = 10.0  # s; UN R79 5.1.6.1.2.2

ANSWER_TIME = 0.4  # s; the wheel's movement before this is what led to the correction
LIMP_TIME = 2.0  # s of a limp wheel, after which a driver who steered as the correction began no longer counts


class CorrectionSignals:
    def __init__(self, config: Config) -> None:
        self._long = LONG_CORRECTION_HEAVY if config.vehicle.heavy else LONG_CORRECTION
        self._unanswered: deque[float] = deque()
        self._started: float | None = None
        self._correcting = self._counted = self._repeated = False
        self._sound_started: float | None = None
        self._sound_until = float("-inf")
        self._last_sound_length = 0.0
        self.optical = False
        self.sound = False

    @property
    def unanswered(self) -> int:
        """Corrections within the rolling window during which the driver did not steer."""
        return len(self._unanswered)

    def update(
        self, now: float, correcting: bool, driver: DriverEstimate, guarded: bool = False, steered: bool = False
    ) -> None:
        """`guarded` tells that the guard steers, which may have taken a correction over.

        `steered` tells that a hand is working the wheel. At the start of a correction that is a steering input during
        it, and the only one that a light hand may show.
        """
        while self._unanswered and now - self._unanswered[0] > REPEAT_WINDOW + CYCLE / 2:
            self._unanswered.popleft()
        if correcting and not self._correcting:
            self._started, self._counted, self._repeated = now, False, False
        unsteered = driver.limp_for >= LIMP_TIME if self._correcting else not steered
        if correcting and unsteered and not self._counted:
            self._count(now)
        self._correcting = correcting
        if (correcting or guarded) and driver.steered_since(now, (self._started or now) + ANSWER_TIME):
            self._unanswered.clear()
            self._counted, self._repeated = True, False
            self._sound_until = now

        self.optical = correcting or within(now, self._started, MIN_OPTICAL_TIME)
        long = elapsed(now, self._started, self._long - CYCLE)  # no later than the limit (ELKS 8.3.1.1)
        self.sound = now < self._sound_until - CYCLE / 2 or (correcting and (long or self._repeated))
        if self.sound:
            self._sound_started = now if self._sound_started is None else self._sound_started
            self._last_sound_length = now - self._sound_started + CYCLE
        else:
            self._sound_started = None

    def _count(self, now: float) -> None:
        earlier = len(self._unanswered)
        self._unanswered.append(now)
        self._counted, self._repeated = True, earlier >= 1
        if not self._repeated:
            return
        previous = self._last_sound_length
        if self._sound_started is not None:  # the sound before has not ended: it counts at its full length
            previous = max(previous, self._sound_until - self._sound_started)
        self._sound_started = now
        self._sound_until = now + (previous + SOUND_GROWTH + CYCLE if earlier >= 2 else MIN_OPTICAL_TIME)
