"""Signs of an absent driver, and how they add up over time."""

from dataclasses import dataclass

from lanewarden.timing import Stopwatch

GONE_TIME = 1.0  # s without a break for which a sign must be gone, to be forgotten

_OVERSHOOT = 0.5  # s that a sign may gather beyond its warning


@dataclass(frozen=True)
class Sign:
    """Any input answers it, unless the camera shows the driver asleep."""

    text: str
    warn_after: float  # s
    needs_action: bool = False


EYES_CLOSED = Sign("eyes closed", 2.5, needs_action=True)
HEAD_DOWN = Sign("head down and no input", 3.0)
LOOKS_AWAY = Sign("looking away and no input", 4.0)
FACE_LOST = Sign("face lost and no input", 5.0)
SEAT_EMPTY = Sign("seat empty and no input", 2.0)
BELT_OPEN = Sign("belt open and no input", 5.0)
STARING = Sign("eyes open but no input", 30.0)
CORRECTIONS = Sign("repeated corrections and no input", 1.0)
GUARDED = Sign("the guard had to step in, and no input", 3.0)
CONVULSING = Sign("the wheel is jerked to and fro", 3.0)
RELAPSE = Sign("no input since the stop was ended", 2.0)


class Evidence:
    """The seconds for which a sign has held, less those for which it has not. One good frame clears nothing."""

    def __init__(self, sign: Sign) -> None:
        self._sign = sign
        self._gone, self._unseen = Stopwatch(), Stopwatch()
        self.seconds = 0.0
        self.peak = 0.0
        """The most that it has reached since it was last answered or forgotten."""

    def update(self, now: float, step: float, holds: bool | None, life: float) -> None:
        """`holds` is None while it cannot be told. `life` is the weight of this cycle's signs of life."""
        change = 0.0 if holds is None else step if holds else -step
        self.seconds = min(max(0.0, self.seconds + change), self._sign.warn_after + _OVERSHOOT)
        answerable = self._unseen.held(now, not holds, GONE_TIME) or not self._sign.needs_action
        if self._gone.held(now, holds is False, GONE_TIME):
            self.seconds = 0.0
        elif answerable and life:
            self.seconds, self.peak = self.seconds * (1 - life), 0.0
        self.peak = max(self.peak, self.seconds) if self.seconds else 0.0
