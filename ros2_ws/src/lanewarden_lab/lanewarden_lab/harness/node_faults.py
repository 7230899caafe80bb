"""Kills, halts and restarts the stack's nodes: functions in this process, or real processes."""

import signal
from typing import TYPE_CHECKING, Protocol, cast

from lanewarden.config import Config
from lanewarden.errors import InputError
from lanewarden.stack import FUNCTIONS, Function, Stack
from lanewarden_lab.harness.backend import Backend

if TYPE_CHECKING:
    from lanewarden_lab.harness.lockstep import LiveStack

DETECTOR = "lane_detector"


class Nodes(Protocol):
    def halt(self, name: str) -> None: ...

    def resume(self, name: str) -> None: ...

    def kill(self, name: str) -> None:
        """A node that has been halted."""

    def restart(self, name: str) -> None:
        """A node that has been killed. It stays halted until it is resumed."""


def nodes_of(backend: Backend, config: Config) -> Nodes:
    return _Functions(backend, config) if isinstance(backend, Stack) else _Processes(cast("LiveStack", backend))


class _Functions:
    """The detector runs only when it is given a picture, so halting it is up to the caller."""

    def __init__(self, stack: Stack, config: Config) -> None:
        self._stack, self._config = stack, config
        self._halted: dict[str, Function] = {}

    def halt(self, name: str) -> None:
        if name != DETECTOR:
            self._halted[name] = self._stack.functions.pop(name)

    def resume(self, name: str) -> None:
        if name != DETECTOR:
            self._stack.functions[name] = self._halted.pop(name)

    def kill(self, name: str) -> None:
        if name == DETECTOR:
            self._stack.perception = None
        else:
            del self._halted[name]

    def restart(self, name: str) -> None:
        if name != DETECTOR:
            self._halted[name] = FUNCTIONS[name].make(self._config)


class _Processes:
    """Simulated time stands still while a node starts, so the scenario alone decides how long it is away."""

    def __init__(self, stack: "LiveStack") -> None:
        if stack.nodes is None:
            raise InputError("faults of nodes need nodes that the simulation has started: use --ros, not --attach")
        self._stack, self._group = stack, stack.nodes

    def halt(self, name: str) -> None:
        self._stack.expected.discard(name)
        self._group.processes[name].send_signal(signal.SIGSTOP)

    def resume(self, name: str) -> None:
        self._group.processes[name].send_signal(signal.SIGCONT)
        self._stack.expected.add(name)

    def kill(self, name: str) -> None:
        self._group.processes[name].kill()
        self._group.processes[name].wait()

    def restart(self, name: str) -> None:
        self._group.start(name)
        self._stack.diagnostics.pop(name, None)
        self._stack.expected.add(name)
        self._stack.wait_until_connected()
