"""From what was logged to the figures."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from lanewarden.units import CYCLE

Spread = dict[str, float | None]
Commands = list[tuple[float, float | None]]


@dataclass
class Log:
    """Times are those of the wall clock. A picture is known by its stamp: the moment before it was published."""

    pictures: list[float] = field(default_factory=list)
    lanes: dict[float, float] = field(default_factory=dict)
    """When the lanes of each picture arrived."""
    with_lines: set[float] = field(default_factory=set)
    """The pictures in which both lines of the lane were found."""
    commands: Commands = field(default_factory=list)
    """When each command arrived, and the picture that it was computed from."""
    actuations: Commands = field(default_factory=list)
    """The same for what the adapter sent to the vehicle."""


def spread(seconds: Iterable[float]) -> Spread:
    """In ms. Each is a value that occurred, so of fewer than 100 the 99th percentile is the largest."""
    values = np.fromiter(seconds, float) * 1000
    return {
        name: round(float(np.percentile(values, share, method="inverted_cdf")), 3) if len(values) else None
        for name, share in (("p50", 50), ("p99", 99), ("max", 100))
    }


def delays(pictures: Sequence[float], arrivals: Mapping[Any, float]) -> list[float]:
    """For each picture that was answered."""
    return [arrivals[picture] - picture for picture in pictures if picture in arrivals]


def _answers(log: Log, commands: Commands) -> list[float]:
    return delays(log.pictures, {picture: arrived for arrived, picture in reversed(commands)})


def _during(log: Log, commands: Commands) -> Commands:
    return [command for command in commands if log.pictures[0] <= command[0] <= log.pictures[-1]]


def path_figures(log: Log) -> dict[str, Any]:
    """A picture is answered by the first command that was computed from it. One that has none is dropped."""
    answered, during = _answers(log, log.commands), _during(log, log.commands)
    gaps = [(later - earlier, picture == before) for (earlier, before), (later, picture) in pairwise(during)]
    return {
        "camera_to_actuation_ms": spread(_answers(log, log.actuations)),
        "actuation_gap_ms": spread(later[0] - earlier[0] for earlier, later in pairwise(_during(log, log.actuations))),
        "camera_to_command_ms": spread(answered),
        "camera_to_lanes_ms": spread(delays(log.pictures, log.lanes)),
        "frames": len(log.pictures),
        "frames_dropped": len(log.pictures) - len(answered),
        "frames_with_lane": len(log.with_lines.intersection(log.pictures)),
        "command_rate_hz": round(len(during) / (log.pictures[-1] - log.pictures[0]), 1),
        "command_gap_ms": spread(gap for gap, _ in gaps),
        "gate_jitter_ms": spread(abs(gap - CYCLE) for gap, by_timer in gaps if by_timer),
    }
