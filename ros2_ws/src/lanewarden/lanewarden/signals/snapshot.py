"""The newest value of every signal."""

from dataclasses import dataclass, fields
from typing import Protocol, TypeVar, get_args

from lanewarden.signals.commands import VehicleCommand, Warnings
from lanewarden.signals.driver import CabinState, DriverState
from lanewarden.signals.lanes import Lanes
from lanewarden.signals.link import VehicleLink
from lanewarden.signals.requests import GuardRequest, LaneKeepRequest, StopRequest
from lanewarden.signals.surroundings import Objects, RoadContext
from lanewarden.signals.vehicle import DriverControls, VehicleState, VehicleStatus


class Signal(Protocol):
    @property
    def stamp(self) -> float: ...


@dataclass(frozen=True, slots=True)
class Snapshot:
    """None until a signal first arrives. A field's name is also the signal's name in topics and wiring."""

    vehicle: VehicleState | None = None
    status: VehicleStatus | None = None
    controls: DriverControls | None = None
    objects: Objects | None = None
    road: RoadContext | None = None
    cabin: CabinState | None = None
    link: VehicleLink | None = None
    lanes: Lanes | None = None
    driver: DriverState | None = None
    lane_keep: LaneKeepRequest | None = None
    stop: StopRequest | None = None
    command: VehicleCommand | None = None
    warnings: Warnings | None = None
    guard: GuardRequest | None = None


SIGNAL_TYPES: dict[str, type] = {field.name: get_args(field.type)[0] for field in fields(Snapshot)}
SIGNAL_NAMES: dict[type, str] = {kind: name for name, kind in SIGNAL_TYPES.items()}

SENSOR_SIGNALS = ("vehicle", "status", "controls", "objects", "road", "cabin", "link")
"""The signals that come from outside the stack, beside the camera."""

AnySignal = TypeVar("AnySignal", bound=Signal)


def fresh(signal: AnySignal | None, now: float, timeout: float) -> AnySignal | None:
    """The signal, unless its stamp is further than `timeout` from now, either way."""
    return signal if signal is not None and abs(now - signal.stamp) <= timeout + 1e-6 else None
