"""A stop on request, guarded against accident (UN R79 5.1.6.3.1)."""

from lanewarden.timing import Stopwatch, elapsed, within

HOLD_TIME = 2.0  # s that the stop button must be held
CONFIRM_FROM = 0.5  # s after arming; a bouncing contact or a doubled message is quicker
CONFIRM_UNTIL = 5.0  # s after arming


class ManualTrigger:
    def __init__(self) -> None:
        self._hold = Stopwatch()
        self._released = False
        self._armed: float | None = None

    def button_held(self, now: float, pressed: bool | None) -> bool:
        """True once for each long press. A button that was never seen released is stuck, and is ignored."""
        self._released = pressed is False or (self._released and pressed is True)
        if not self._hold.held(now, self._released and pressed is True, HOLD_TIME):
            return False
        self._released = False
        return True

    def arm(self, now: float) -> tuple[bool, str]:
        self._armed = now
        return True, f"armed: confirm between {CONFIRM_FROM:g} s and {CONFIRM_UNTIL:g} s from now"

    def confirm(self, now: float) -> tuple[bool, str]:
        armed, self._armed = self._armed, None
        if not within(now, armed, CONFIRM_UNTIL):
            return False, f"not armed within the last {CONFIRM_UNTIL:g} s"
        if not elapsed(now, armed, CONFIRM_FROM):
            return False, f"confirmed less than {CONFIRM_FROM:g} s after arming; arm again"
        return True, "stopping"
