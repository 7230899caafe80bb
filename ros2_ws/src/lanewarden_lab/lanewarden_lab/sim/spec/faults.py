"""The faults that a scenario can inject."""

from collections import deque
from collections.abc import Iterable
from typing import Any, Literal

from pydantic import Field, model_validator

from lanewarden.config.section import Number, Section

Delivery = Literal["lost", "late", "out_of_order", "ok"]
Content = Literal["frozen", "nan", "implausible"]
Motion = Literal["zero_speed", "reversed_speed", "reversed_yaw_rate", "reversed_steering"]
NodeFault = Literal["killed", "hung", "ok"]

DEFAULT_DELAY = 0.5  # s


class Fault(Section):
    """From `at` on, a part fails or is `ok` again. A `frozen` sensor repeats its values under new stamps."""

    at: Number = Field(ge=0)
    """s."""
    camera: Literal[Delivery, Content, "black", "mirrored"] | None = None
    """The road camera, or the ideal lane sensor. A picture has no numbers to spoil, and goes black instead."""
    knock_deg: tuple[Number, Number] | None = None
    """Turns the camera by this pitch and yaw."""
    vehicle: Literal[Delivery, Content, Motion] | None = None
    """Speed, yaw rate and steering angle."""
    controls: Literal[Delivery, Content] | None = None
    """The driver's controls."""
    objects: Literal[Delivery, Content] | None = None
    """The tracked-object list."""
    road: Literal[Delivery, Content] | None = None
    """Road context."""
    status: Delivery | None = None
    """Vehicle status."""
    cabin: Literal[Delivery, Content] | None = None
    """The cabin camera, where the driver's script gives `eyes`."""
    adapter: Literal["lost", "refused", "shadow", "ok"] | None = None
    """Its reports stop; it reports a vehicle that refuses commands; or it is disarmed and passes none on."""
    steering: Literal["lost", "stuck", "ok"] | None = None
    """The actuator gives no torque, or holds the angle that it has."""
    brakes: Literal["weak", "ok"] | None = None
    """They give a third of what the stack asks for."""
    lane_detector: NodeFault | None = None
    """After `killed`, `ok` starts a node afresh. After `hung`, it goes on where it was."""
    driver_monitor: NodeFault | None = None
    """The same."""
    lane_keep: NodeFault | None = None
    """The same."""
    rmf_planner: NodeFault | None = None
    """The same."""
    command_gate: NodeFault | None = None
    """The same."""
    cpu: Literal["starved", "ok"] | None = None
    """Each node runs only once in every `delay`."""
    delay: Number | None = Field(default=None, gt=0, le=60)
    """For `late` and `starved`, s. Left out: 0.5."""
    clock_jump: Number | None = Field(default=None, ge=-1e9, le=1e9)
    """Steps the computer's clock by this much, s."""

    @model_validator(mode="after")
    def _check(self) -> "Fault":
        if self.delay is not None and not any(value in ("late", "starved") for _, value in self):
            raise ValueError("has a 'delay', but nothing that is late or starved")
        return self


class FaultState:
    """Plays a scenario's faults."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self._waiting = deque(sorted(faults, key=lambda fault: fault.at))
        self._modes: dict[str, Any] = {}
        self.delays: dict[str, float] = {}

    def __getitem__(self, part: str) -> Any:
        return self._modes.get(part, "ok")

    def advance(self, t: float) -> list[Fault]:
        """Put into force what is due by `t`, and return it."""
        due = []
        while self._waiting and self._waiting[0].at <= t + 1e-6:
            due.append(fault := self._waiting.popleft())
            modes = {part: mode for part, mode in fault if mode is not None}
            self._modes |= modes
            self.delays |= dict.fromkeys(modes, fault.delay or DEFAULT_DELAY)
        return due
