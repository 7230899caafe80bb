"""What the driver monitor concludes."""

from dataclasses import dataclass

from lanewarden.signals.common import Choice


class Availability(Choice):
    UNKNOWN = 0  # no driver input reaches the stack; this never leads to a stop
    AVAILABLE = 1
    REQUEST = 2  # asked to respond, optically
    WARNING = 3  # asked to respond, optically and acoustically
    UNAVAILABLE = 4  # confirmed, or the stop was asked for


@dataclass(frozen=True, slots=True)
class DriverState:
    stamp: float
    availability: Availability = Availability.UNKNOWN
    hands_on: bool = False
    reason: str = ""
