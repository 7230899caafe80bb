"""How long a lane departure warning shows (ELKS 6.5)."""

from lanewarden.signals import Side
from lanewarden.timing import elapsed, within

MIN_WARNING_TIME = 1.0
MAX_WARNING_TIME = 4.0  # a car that keeps riding the line has been told
REARM_TIME = 1.0  # clear of the line for this long, and the next approach is a new departure


class DepartureWarning:
    def __init__(self) -> None:
        self.side = Side.NONE
        self._started: float | None = None
        self._last_threat = (Side.NONE, 0.0)

    def update(self, now: float, threat: Side) -> None:
        last_side, last_time = self._last_threat
        if threat is not Side.NONE:
            self._last_threat = (threat, now)
            if threat is not last_side or elapsed(now, last_time, REARM_TIME):
                self.side, self._started = threat, now
        if not within(now, self._started, MIN_WARNING_TIME if threat is Side.NONE else MAX_WARNING_TIME):
            self.cancel()

    def cancel(self) -> None:
        self.side, self._started = Side.NONE, None
