"""What the cabin camera sees, and what the driver monitor concludes."""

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


class Eyes(Choice):
    NOT_VISIBLE = 0  # darkness, sunglasses, a head turned away, or no baseline yet
    OPEN = 1
    CLOSED = 2
    NO_FACE = 3


@dataclass(frozen=True, slots=True)
class CabinState:
    stamp: float
    eyes: Eyes = Eyes.NOT_VISIBLE
    eye_opening: float | None = None  # 1 is this driver's usual opening
    head_pitch: float | None = None  # below this driver's usual pose
    reason: str = ""
