"""Runs the nodes as child processes, where `ros2 launch` is not at hand."""

import ctypes
import faulthandler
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
HANG_LIMIT = 3  # s that a node may take over one callback

_GRACE = 5.0  # s that a node has to end by itself
_POLL = 0.1  # s
_PR_SET_PDEATHSIG = 1


def _end_with_parent() -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)


def feed_watchdog() -> None:
    """For a node to call while it runs. When the calls stop, the process prints where it hangs and ends."""
    if not signal.alarm(HANG_LIMIT):
        faulthandler.register(signal.SIGALRM, chain=True)


def _is_stopped(process: subprocess.Popen[bytes]) -> bool:
    """A process that a signal has stopped cannot end itself."""
    try:
        return os.waitid(os.P_PID, process.pid, os.WSTOPPED | os.WNOHANG | os.WNOWAIT) is not None
    except ChildProcessError:
        return False


class NodeGroup:
    """A context manager. No node outlives it, nor its process."""

    def __init__(
        self, parameters: Mapping[str, object], environment: Mapping[str, str], names: Sequence[str] = NODES
    ) -> None:
        self._parameters, self._names = parameters, names
        self._environment = {**os.environ, **environment}
        self.processes: dict[str, subprocess.Popen[bytes]] = {}
        self._started: dict[str, float] = {}
        self._last_running: dict[str, float] = {}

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
        self._started[name] = self._last_running[name] = time.monotonic()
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
        """Restart any node that dies or hangs, until interrupted. A node that refuses its config ends the group."""
        while True:
            time.sleep(_POLL)
            for name, process in list(self.processes.items()):
                self._look_after(name, process)

    def _look_after(self, name: str, process: subprocess.Popen[bytes]) -> None:
        now, status = time.monotonic(), process.poll()
        if status is None:
            if not _is_stopped(process):
                self._last_running[name] = now
            elif now - self._last_running[name] > HANG_LIMIT:
                process.kill()
        elif status == EXIT_BAD_INPUT:
            raise InputError(f"{name} could not start; its message is above")
        elif now - self._started[name] > RESTART_DELAY:
            cause = "hung" if status == -signal.SIGALRM else f"ended with status {status}"
            print(f"lanewarden: {name} {cause}; restarting it", file=sys.stderr)
            self.start(name)

    def stop(self) -> None:
        for process in self.processes.values():
            process.terminate()
            process.send_signal(signal.SIGCONT)
        deadline = time.monotonic() + _GRACE
        for process in self.processes.values():
            try:
                process.wait(max(0.0, deadline - time.monotonic()))
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()
