"""What a judge gets to see."""

from collections.abc import Sequence
from dataclasses import dataclass

from lanewarden.signals import Frame, Signal, Snapshot
from lanewarden_lab.sim.truth import Truth


@dataclass(frozen=True, slots=True)
class Cycle:
    """One control cycle: what was true, what the stack was told, and what it made of that."""

    now: float
    truth: Truth
    sensed: Sequence[Signal]
    frame: Frame | None
    snapshot: Snapshot
