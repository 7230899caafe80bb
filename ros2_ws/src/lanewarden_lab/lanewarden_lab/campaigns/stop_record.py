"""What the judges of a stop may look at: the truth, and what the stack told the vehicle and the driver."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from lanewarden.config import Config
from lanewarden.signals import Side
from lanewarden_lab.campaigns.stop_geometry import Footprint, footprint, line_under
from lanewarden_lab.sim.road import Road
from lanewarden_lab.sim.truth import Truth

if TYPE_CHECKING:
    from lanewarden_lab.sim.cycle import Cycle

STANDSTILL = 0.02  # m/s


@dataclass(frozen=True, slots=True)
class Moment:
    truth: Truth
    us: Footprint
    line: int | None
    intervening: bool
    hazards: bool
    indicator: Side
    optical: bool
    acoustic: bool
    calls_for_help: bool


@dataclass(frozen=True)
class Finding:
    check: str
    t: float
    detail: str


def record(cycles: Iterable["Cycle"], config: Config, road: Road, linger: float = 1.0) -> list[Moment]:
    """Follow a drive until it ends, or until the stack has held the vehicle still for `linger` seconds."""
    moments, moving_at = [], 0.0
    for cycle in cycles:
        truth, command, warnings = cycle.truth, cycle.snapshot.command, cycle.snapshot.warnings
        if command is None or warnings is None:
            continue
        us = footprint(truth, config.vehicle, road)
        lights = (command.hazards, command.indicator, warnings.optical, warnings.acoustic)
        help_ = command.horn and command.emergency_call
        moments.append(Moment(truth, us, line_under(us, road), command.controls_speed, *lights, help_))
        if truth.speed > STANDSTILL or not command.controls_speed:
            moving_at = truth.t
        elif truth.t - moving_at >= linger:
            break
    return moments
