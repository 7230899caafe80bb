"""The whole stack in one process, wired as the nodes are."""

from collections import deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from lanewarden.config import Config
from lanewarden.driver.monitor import DriverMonitor
from lanewarden.gate.gate import CommandGate
from lanewarden.signals import SIGNAL_NAMES, Frame, Signal, Snapshot, VehicleState
from lanewarden.stack.lane_keeping import LaneKeeping
from lanewarden.stack.safeguarding import Safeguarding
from lanewarden.timing import overtaken

_MOTION_BACKLOG = 1000  # vehicle states that may wait for the next picture


class Function(Protocol):
    """Runs once a control cycle. It returns one signal, or a tuple of them."""

    def update(self, now: float, inputs: Snapshot) -> Any: ...


@dataclass(frozen=True)
class Wiring:
    """A function, and the fields of `Snapshot` that it reads and writes."""

    make: Callable[[Config], Function]
    reads: tuple[str, ...]
    writes: tuple[str, ...]


FUNCTIONS: Mapping[str, Wiring] = {
    "driver_monitor": Wiring(DriverMonitor, DriverMonitor.reads, ("driver",)),
    "lane_keep": Wiring(LaneKeeping, LaneKeeping.reads, ("lane_keep",)),
    "rmf_planner": Wiring(Safeguarding, Safeguarding.reads, ("guard", "stop")),
    "command_gate": Wiring(CommandGate, CommandGate.reads, ("command", "warnings")),
}


def outputs_of(function: Function, now: float, inputs: Snapshot) -> tuple[Signal, ...]:
    result = function.update(now, inputs)
    return result if isinstance(result, tuple) else (result,)


class Stack:
    """Every function sees the others' outputs of the cycle before, as nodes on their own timers do.

    The order of the functions therefore does not matter, and a run in one process equals a run over DDS.
    """

    def __init__(self, config: Config) -> None:
        self._config = config
        self.perception: Any = None
        self._motion: deque[VehicleState] = deque(maxlen=_MOTION_BACKLOG)
        self._signals: dict[str, Any] = {}
        self.functions = {name: wiring.make(config) for name, wiring in FUNCTIONS.items()}

    def step(self, now: float, sensed: Sequence[Signal], frame: Frame | None = None) -> Snapshot:
        """Run one control cycle on what arrived since the last, and return the newest of every signal."""
        for signal in sensed:
            self._receive(now, signal)
        if frame is not None:
            self._perceive(frame)
        inputs = Snapshot(**self._signals)
        for function in self.functions.values():
            self._store(outputs_of(function, now, inputs))
        return Snapshot(**self._signals)

    def _receive(self, now: float, signal: Signal) -> None:
        name = SIGNAL_NAMES[type(signal)]
        if name not in self._signals or not overtaken(now, signal.stamp, self._signals[name].stamp):
            self._signals[name] = signal
        if isinstance(signal, VehicleState):
            self._motion.append(signal)

    def _store(self, signals: Sequence[Signal]) -> None:
        for signal in signals:
            self._signals[SIGNAL_NAMES[type(signal)]] = signal

    def _perceive(self, frame: Frame) -> None:
        if self.perception is None:
            from lanewarden.perception.pipeline import LanePerception  # slow to load, and ideal sensors need none

            self.perception = LanePerception(self._config)
        while self._motion:
            self.perception.observe_motion(self._motion.popleft())
        self._signals["lanes"] = self.perception.update(frame)
