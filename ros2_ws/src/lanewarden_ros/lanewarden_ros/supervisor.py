"""Runs the nodes as child processes, where `ros2 launch` is not at hand."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from types import TracebackType

from lanewarden.errors import EXIT_BAD_INPUT, InputError
from lanewarden_ros.node_list import NODES, node_command

RESTART_DELAY = 1.0  # s

_GRACE = 5.0  # s that a node has to end by itself
_PR_SET_PDEATHSIG = 1


def _end_with_parent() -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)


class NodeGroup:
    """A context manager. No node outlives it, nor its process."""

    def __init__(
        self, parameters: Mapping[str, object], environment: Mapping[str, str], names: Sequence[str] = NODES
    ) -> None:
        self._parameters, self._names = parameters, names
        self._environment = {**os.environ, **environment}
        self.processes: dict[str, subprocess.Popen[bytes]] = {}

    def __enter__(self) -> "NodeGroup":
        try:
            for name in self._names:
                self.start(name)
        except BaseException:
            self.stop()
            raise
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.stop()

    def start(self, name: str) -> None:
        self.processes[name] = subprocess.Popen(
            node_command(name, self._parameters),
            env=self._environment,
            stdin=subprocess.DEVNULL,
            stdout=2,  # standard output is for results
            start_new_session=True,  # Ctrl-C comes to us, and we end the nodes
            preexec_fn=_end_with_parent,
        )

    def ended(self) -> list[str]:
        return [name for name, process in self.processes.items() if process.poll() is not None]

    def keep_running(self) -> None:
        """Restart any node that dies, until interrupted. A node that refuses its config ends the whole group."""
        while True:
            time.sleep(RESTART_DELAY)
            for name in self.ended():
                status = self.processes[name].returncode
                if status == EXIT_BAD_INPUT:
                    raise InputError(f"{name} could not start; its message is above")
                print(f"lanewarden: {name} ended with status {status}; restarting it", file=sys.stderr)
                self.start(name)

    def stop(self) -> None:
        for process in self.processes.values():
            process.terminate()
        deadline = time.monotonic() + _GRACE
        for process in self.processes.values():
            try:
                process.wait(max(0.0, deadline - time.monotonic()))
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()
