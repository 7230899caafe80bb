"""The typed, frozen values that flow through the stack. SI units; `stamp` is in seconds."""

from lanewarden.signals.camera import Frame, Intrinsics, LensModel, Mount, Picture
from lanewarden.signals.commands import SteeringSource, VehicleCommand, Warnings
from lanewarden.signals.common import BOTH_SIDES, Choice, Side
from lanewarden.signals.driver import Availability, CabinState, DriverEstimate, DriverState, Eyes
from lanewarden.signals.lanes import CameraHealth, LaneLine, Lanes, LineColour, LineKind
from lanewarden.signals.link import VehicleLink
from lanewarden.signals.requests import (
    GapDecision,
    GuardRequest,
    GuardState,
    LaneKeepRequest,
    LaneKeepState,
    Steering,
    StopPhase,
    StopRequest,
)
from lanewarden.signals.snapshot import SENSOR_SIGNALS, SIGNAL_NAMES, SIGNAL_TYPES, Signal, Snapshot, fresh
from lanewarden.signals.surroundings import Objects, RoadContext, RoadType, SeenVehicle, TrackedObject, VehicleKind
from lanewarden.signals.vehicle import DriverControls, VehicleState, VehicleStatus

__all__ = [
    "BOTH_SIDES",
    "SENSOR_SIGNALS",
    "SIGNAL_NAMES",
    "SIGNAL_TYPES",
    "Availability",
    "CabinState",
    "CameraHealth",
    "Choice",
    "DriverControls",
    "DriverEstimate",
    "DriverState",
    "Eyes",
    "Frame",
    "GapDecision",
    "GuardRequest",
    "GuardState",
    "Intrinsics",
    "LaneKeepRequest",
    "LaneKeepState",
    "LaneLine",
    "Lanes",
    "LensModel",
    "LineColour",
    "LineKind",
    "Mount",
    "Objects",
    "Picture",
    "RoadContext",
    "RoadType",
    "SeenVehicle",
    "Side",
    "Signal",
    "Snapshot",
    "Steering",
    "SteeringSource",
    "StopPhase",
    "StopRequest",
    "TrackedObject",
    "VehicleCommand",
    "VehicleKind",
    "VehicleLink",
    "VehicleState",
    "VehicleStatus",
    "Warnings",
    "fresh",
]
