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

    @property
    def obeys(self) -> bool:
        """Whether the vehicle follows any part of a command."""
        return self.steers or self is Mode.AUTONOMOUS_VELOCITY_ONLY


class ModeKeeper:
    def __init__(self, timeout: float, ours: bool = False) -> None:
        self._timeout = timeout
        self._wanted = Mode.MANUAL
        self._asked: float | None = None
        self._waiting: float | None = None
        self._yielded: float | None = None
        self._granted = False
        self._pending: set[Mode] = set()  # asked for, and not yet entered
        self.answer: bool | None = None
        """Whether the vehicle has accepted the request for the mode that is wanted now."""
        self.mode = Mode.NO_COMMAND
        self.ours = ours
        """From our request for control until the vehicle has it back."""
        self.taken_over: float | None = None
        self.fault = ""
        """It stays until a request succeeds, since the next intervention would fail as well."""

    def on_report(self, now: float, mode: Mode) -> None:
        """Any mode that we did not ask for is a take-over. Before a grant, the vehicle may still be getting ready."""
        if mode is not self.mode and self.ours and self.mode is not Mode.NO_COMMAND:
            getting_ready = not self._granted and mode in (Mode.MANUAL, Mode.NOT_READY)
            if not (mode in self._pending or getting_ready or self._wanted is Mode.MANUAL):
                self.taken_over = self._yielded = now
            if self._granted and not mode.obeys and not (mode in self._pending and self._wanted is not Mode.MANUAL):
                self.ours, self.fault = False, ""
            self._pending = set() if mode is self._wanted else self._pending - {mode}
        self.mode, self._granted = mode, self.ours and mode.obeys

    def on_answer(self, mode: Mode, success: bool) -> None:
        if mode is self._wanted:
            self.answer = success

    def give_way(self, now: float) -> None:
        self._yielded = now

    def request(self, now: float, wanted: Mode) -> Mode | None:
        """The mode to ask for in this cycle, if any."""
        wanted = Mode.MANUAL if within(now, self._yielded, YIELD_TIME) else wanted
        if wanted is not self._wanted:
            self._wanted, self._asked, self._waiting, self.answer = wanted, None, None, None
        if wanted is Mode.MANUAL and not self.ours:
            self._pending.clear()
            return None
        self.ours = True
        if wanted is not Mode.MANUAL and self.mode in (wanted, Mode.AUTONOMOUS):
            self._granted, self._asked, self._waiting, self.fault = True, None, None, ""
            return None
        self._waiting = now if self._waiting is None else self._waiting
        late = elapsed(now, self._waiting, self._timeout)
        if wanted is Mode.MANUAL and not self.mode.obeys:  # a grant might still have been on its way
            self.ours = not late or self.mode is Mode.NO_COMMAND
        elif self.answer is False or late:
            self.fault = self.complaint()
        if within(now, self._asked, ASK_AGAIN_AFTER):
            return None
        self._asked = now
        self._pending.add(wanted)
        return wanted

    def complaint(self) -> str:
        text = f"the vehicle {'refuses' if self.answer is False else 'does not enter'} the mode {self._wanted.name}"
        if self._wanted is Mode.AUTONOMOUS_STEER_ONLY:
            text += " (if it has none, set adapter.autoware.steer_only to false)"
        return f"{text}; it reports {self.mode.name}"
