"""All that a judge may see: a table of signals and truth, from the simulator or from a test track."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Column = NDArray[np.float64]
Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Channel:
    """A flag is 0 or 1. A side is +1 for left, -1 for right and 0 for neither. NaN is unknown."""

    unit: str
    label: str
    kind: Literal["number", "flag", "side"] = "number"


def _flag(label: str) -> Channel:
    return Channel("", label, "flag")


CHANNELS: Mapping[str, Channel] = {
    # What the vehicle did. Lateral figures are positive to the left.
    "speed": Channel("m/s", "Speed"),
    "dtlm_left": Channel("m", "DTLM left"),
    "dtlm_right": Channel("m", "DTLM right"),
    "s": Channel("m", "Distance along the road"),
    "d": Channel("m", "Position across the road"),
    "heading": Channel("rad", "Heading against the road"),
    "lateral_speed": Channel("m/s", "Lateral speed against the road"),
    "yaw_rate": Channel("rad/s", "Yaw rate"),
    "accel": Channel("m/s²", "Acceleration"),
    "lateral_accel": Channel("m/s²", "Lateral acceleration"),
    "steering_wheel_deg": Channel("°", "Steering-wheel angle"),
    "contact": _flag("Contact with another vehicle"),
    "on_road": _flag("Every tyre on paving"),
    # What the driver did.
    "driver_torque": Channel("Nm", "Driver's torque"),
    "driver_force": Channel("N", "Driver's force at the rim"),
    "accelerator": Channel("", "Accelerator"),
    "brake": Channel("", "Brake pedal"),
    "stalk": Channel("", "Indicator stalk", "side"),
    "lane_keep_button": _flag("Lane keeping button"),
    "stop_button": _flag("Stop button"),
    "powertrain_on": _flag("Powertrain on"),
    # What the system did.
    "ldw": _flag("Departure warning"),
    "ldw_side": Channel("", "Side shown by the warning", "side"),
    "csf": _flag("Correction"),
    "esf": _flag("Emergency steering"),
    "guard": _flag("Guard"),
    "guard_brakes": _flag("The guard brakes"),
    "rmf": _flag("Stop intervention"),
    "support_torque": Channel("Nm", "Torque that the system may use"),
    "yaw_moment": Channel("Nm", "Yaw moment from single brakes"),
    "optical": _flag("Optical signal"),
    "acoustic": _flag("Acoustic signal"),
    "haptic": _flag("Haptic signal"),
    "failure": _flag("Failure lamp"),
    "deactivated": _flag("Deactivation lamp"),
    "hazards": _flag("Hazard lights"),
    "indicator": Channel("", "Direction indicator", "side"),
    "horn": _flag("Horn"),
    "emergency_call": _flag("Emergency call"),
}

TRAFFIC_CHANNELS = ("s", "d", "speed", "length", "width", "accel", "lateral_speed")
"""Of the middle of another vehicle, in the road's frame. The last two may be absent."""


class NotRecordedError(LookupError):
    """A judge needs what the trace lacks. Its criteria then stay unjudged, and never pass."""


@dataclass(frozen=True)
class Trace:
    """`t` rises strictly, in seconds, at any rate. Each column has a value for each `t`."""

    t: Column
    columns: Mapping[str, Column]
    traffic: Mapping[int, Mapping[str, Column]] = field(default_factory=dict)
    """By vehicle; NaN while it is not there."""
    events: tuple[tuple[float, str], ...] = ()
    """What the system said that it did. For the reader, not for judges."""

    def __contains__(self, name: str) -> bool:
        return name in self.columns and not np.isnan(self.columns[name]).all()

    def __getitem__(self, name: str) -> Column:
        if name not in self:
            raise NotRecordedError(name)
        return self.columns[name]

    def on(self, name: str) -> Mask:
        """Where a flag is set, or a side is shown."""
        return np.abs(self[name]) > 0.5

    def index(self, t: float) -> int:
        """The first sample at or after `t`, or else the last."""
        return min(int(np.searchsorted(self.t, t - 1e-6)), len(self.t) - 1)

    def between(self, start: float, end: float = np.inf) -> "Trace":
        """Both ends included. Times stay as they are."""
        part = slice(int(np.searchsorted(self.t, start - 1e-6)), int(np.searchsorted(self.t, end + 1e-6)))
        return Trace(
            self.t[part],
            {name: column[part] for name, column in self.columns.items()},
            {key: {name: column[part] for name, column in other.items()} for key, other in self.traffic.items()},
            tuple(event for event in self.events if start <= event[0] <= end),
        )

    def first(self, mask: Mask, after: float = -np.inf) -> float | None:
        """When `mask` first holds, from `after` on."""
        hits = np.flatnonzero(mask & (self.t >= after - 1e-6))
        return float(self.t[hits[0]]) if hits.size else None

    def spans(self, mask: Mask) -> list[tuple[float, float]]:
        """Each stretch in which `mask` holds: its first sample, and the first without (or the last of all)."""
        edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
        times = self.t[np.minimum(edges, len(self.t) - 1)].tolist()
        return list(zip(times[::2], times[1::2], strict=True))
