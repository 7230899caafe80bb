"""Shadow mode: nothing reaches the vehicle until the user arms the adapter."""

from lanewarden.adapters.watchdog import GATE_SILENT, START_UP_TIME, Watchdog, intervenes, sound
from lanewarden.config import Config
from lanewarden.signals import Snapshot, VehicleCommand, VehicleLink, fresh
from lanewarden.timing import elapsed, within

SHADOW = "shadow mode: nothing is commanded"

_RELEASE_TIME = 0.2  # s after disarming for which the vehicle is told that the driver has it back


class Interlock:
    def __init__(self, config: Config, armed: bool = False, stopping: str = "") -> None:
        """`stopping` is the cause of a stop that the adapter was making before it was restarted."""
        self._timeouts = config.timeouts
        self._inherited = stopping
        self._started: float | None = None
        self._disarmed: float | None = None
        self.objection = "the adapter has not run yet"
        """Why it cannot be armed now."""
        self.watchdog = Watchdog(config)
        self.armed = armed
        self.intervening = False
        """Whether the gate or the watchdog asks for anything, in shadow mode too."""
        self.waiting = True
        """It has only just started, and must not end an intervention of which it has not yet heard."""

    @property
    def passing(self) -> bool:
        """Whether the gate's commands reach the vehicle unchanged."""
        return self.armed and self.watchdog.passing and not self.waiting

    def arm(self) -> tuple[bool, str]:
        if self.objection and not self.armed:
            return False, f"not armed: {self.objection}"
        self.armed = True
        return True, "armed: commands reach the vehicle"

    def disarm(self, now: float) -> tuple[bool, str]:
        if self.armed:
            self.armed, self._disarmed = False, now
        return True, SHADOW

    def update(
        self, now: float, inputs: Snapshot, fault: str = "", halt: str = ""
    ) -> tuple[VehicleCommand | None, VehicleLink]:
        """The command to send, if any. `fault` and `halt` are what the vehicle's interface has to complain of."""
        self.watchdog.ego.obeyed = self.armed
        command = self.watchdog.update(now, inputs, halt or self._inherited)
        self._inherited, self.intervening = "", intervenes(command)
        silent = GATE_SILENT if self.watchdog.gate_silent else ""
        self._started = now if self._started is None else self._started
        self.objection = fault or self._objection_of(now, inputs)
        starting = not elapsed(now, self._started, START_UP_TIME)
        self.waiting = starting and not (inputs.vehicle and (inputs.command or self.watchdog.stopping))
        fault = "" if starting else fault
        if self.armed:
            problem = "; ".join(filter(None, (command.reason if self.watchdog.stopping else silent, fault)))
            return command, VehicleLink(now, True, bool(problem), problem or "armed")
        self.watchdog.let_go()
        release = VehicleCommand(now, reason=SHADOW) if within(now, self._disarmed, _RELEASE_TIME) else None
        return release, VehicleLink(now, False, bool(fault or silent), fault or silent or SHADOW)

    def _objection_of(self, now: float, inputs: Snapshot) -> str:
        """An intervention that began in shadow mode has run on unanswered, and the driver has felt nothing of it."""
        if (command := sound(fresh(inputs.command, now, self._timeouts.request))) is None:
            return GATE_SILENT
        if fresh(inputs.vehicle, now, self._timeouts.vehicle) is None:
            return "no vehicle state arrives"
        return f"an intervention is under way ({command.reason}); arm when it is over" if intervenes(command) else ""
