"""Deals a source's arrivals out to control cycles."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from lanewarden.errors import InputError
from lanewarden.signals import Frame, Signal
from lanewarden.units import CYCLE_NS
from lanewarden_lab.replay.source import Arrival, Shot
from lanewarden_ros.codec import NANOSECONDS

MAX_SHOTS = 4  # kept within one cycle, in case the newest is bad


@dataclass
class Cycle:
    """What arrived since the cycle before."""

    now_ns: int
    progress: float = 0.0
    sensed: list[Signal] = field(default_factory=list)
    shots: list[Shot] = field(default_factory=list)
    used: Shot | None = None  # the one that `frame` read

    @property
    def now(self) -> float:
        return self.now_ns / NANOSECONDS

    def frame(self, on_drop: Callable[[str], None]) -> Frame | None:
        """The newest picture that can be read, as a live node would take it."""
        for shot in reversed(self.shots):
            try:
                picture = shot.load()
            except InputError as error:
                on_drop(str(error))
            else:
                self.used = shot
                return Frame(shot.stamp, picture, shot.intrinsics)
        return None


def cycles_of(arrivals: Iterable[Arrival]) -> Iterator[Cycle]:
    """Every cycle from the first arrival to the last, the empty ones included."""
    cycle = None
    for time_ns, item, progress in arrivals:
        cycle = cycle or Cycle(-(-time_ns // CYCLE_NS) * CYCLE_NS)
        while cycle.now_ns < time_ns:
            yield cycle
            cycle = Cycle(cycle.now_ns + CYCLE_NS, progress)
        if isinstance(item, Shot):
            cycle.shots = [*cycle.shots[1 - MAX_SHOTS :], item]
        elif item is not None:
            cycle.sensed.append(item)
    if cycle is not None:
        yield cycle
