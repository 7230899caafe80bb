"""What a drive is fed to: the classes in this process, or the real nodes over DDS."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Literal, Protocol

from lanewarden.config import Config
from lanewarden.signals import Frame, Signal, Snapshot
from lanewarden.stack import Stack

BackendKind = Literal["process", "ros", "attach"]
"""In this process; through nodes that are started for the drive; or through nodes that already run."""


class Backend(Protocol):
    def step(self, now: float, sensed: Sequence[Signal], frame: Frame | None = None) -> Snapshot:
        """One control cycle. `now` rises by exactly `CYCLE_NS` from a whole multiple of it, above zero."""


@contextmanager
def open_backend(kind: BackendKind, config: Config) -> Iterator[Backend]:
    if kind == "process":
        yield Stack(config)
        return
    from lanewarden_ros.message_build import require_ros

    require_ros()
    from lanewarden_lab.harness.lockstep import connect

    with connect(config, start_nodes=kind == "ros") as backend:
        yield backend
