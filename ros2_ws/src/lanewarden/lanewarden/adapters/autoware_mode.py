"""Asks an Autoware vehicle for control, notices a refusal, and notices the driver taking it back."""

from lanewarden.signals import Choice
from lanewarden.timing import elapsed, within

ASK_AGAIN_AFTER = 1.0  # s
YIELD_TIME = 2.0  # s without a new request after the driver has taken over; the functions let go well within it


class Mode(Choice):
    """The numbers of `ControlModeReport`. The first four can be asked for."""

    NO_COMMAND = 0
    AUTONOMOUS = 1
    AUTONOMOUS_STEER_ONLY = 2
    AUTONOMOUS_VELOCITY_ONLY = 3
    MANUAL = 4
    DISENGAGED = 5
    NOT_READY = 6

    @property
    def steers(self) -> bool:
        return self in (Mode.AUTONOMOUS, Mode.AUTONOMOUS_STEER_ONLY)


class ModeKeeper:
    def __init__(self, timeout: float, ours: bool = False) -> None:
        self._timeout = timeout
        self._wanted = Mode.MANUAL
        self._asked: float | None = None
        self._waiting: float | None = None
        self._yielded: float | None = None
        self._granted = self._refused = False
        self.mode = Mode.NO_COMMAND
        self.ours = ours
        """From our request for control until the vehicle has it back."""
        self.taken_over: float | None = None
        self.fault = ""
        """It stays until a request succeeds, since the next intervention would fail as well."""

    def on_report(self, now: float, mode: Mode) -> None:
        if self._granted and mode is Mode.MANUAL and self._wanted is not Mode.MANUAL:
            self.taken_over = self._yielded = now
        if self._granted and mode is Mode.MANUAL:
            self.ours, self.fault = False, ""
        self.mode, self._granted = mode, self.ours and mode.steers

    def on_answer(self, mode: Mode, success: bool) -> None:
        if not success and mode is self._wanted:
            self._refused = True

    def give_way(self, now: float) -> None:
        self._yielded = now

    def request(self, now: float, wanted: Mode) -> Mode | None:
        """The mode to ask for in this cycle, if any."""
        wanted = Mode.MANUAL if within(now, self._yielded, YIELD_TIME) else wanted
        if wanted is not self._wanted:
            self._wanted, self._asked, self._waiting, self._refused = wanted, None, None, False
        if wanted is Mode.MANUAL and not self.ours:
            return None
        self.ours = True
        if wanted is not Mode.MANUAL and self.mode in (wanted, Mode.AUTONOMOUS):
            self._granted, self._asked, self._waiting, self._refused, self.fault = True, None, None, False, ""
            return None
        self._waiting = now if self._waiting is None else self._waiting
        late = elapsed(now, self._waiting, self._timeout)
        if wanted is Mode.MANUAL and not self.mode.steers:  # a grant might still have been on its way
            self.ours = not late or self.mode is Mode.NO_COMMAND
        elif self._refused or late:
            self.fault = self._complaint()
        if within(now, self._asked, ASK_AGAIN_AFTER):
            return None
        self._asked = now
        return wanted

    def _complaint(self) -> str:
        text = f"the vehicle {'refuses' if self._refused else 'does not enter'} the mode {self._wanted.name}"
        if self._wanted is Mode.AUTONOMOUS_STEER_ONLY:
            text += " (if it has none, set adapter.autoware.steer_only to false)"
        return f"{text}; it reports {self.mode.name}"
