"""What the cabin camera sees, and what the driver monitor concludes."""

from dataclasses import dataclass

from lanewarden.signals.common import Choice, Side

ROUGH = 0.07  # Nm of noise, in which a light hand may not show until the wheel is free again
STEERING_TIME = 1.5  # s after a sign on the wheel for which the driver counts as steering
LOOKING_AWAY = 0.52  # rad of gaze to either side: 30°
FIRM_BRAKING = "firm braking"  # an intention that asks for no move to either side


class Availability(Choice):
    UNKNOWN = 0  # no driver input reaches the stack; this never leads to a stop
    AVAILABLE = 1
    REQUEST = 2  # asked to respond, optically
    WARNING = 3  # asked to respond, optically and acoustically
    UNAVAILABLE = 4  # confirmed, or the stop was asked for


@dataclass(frozen=True, slots=True)
class DriverEstimate:
    """What the controls show of the driver. The moments are stamps; None is never."""

    quiet_for: float = 0.0  # s without a sign of life; a doubtful sign takes away only a part of it
    limp_for: float = 0.0  # s for which the wheel has lain still, under dead weight or none, or has been jerked
    responded_at: float | None = None  # the last sign of life
    steered_at: float | None = None  # the last one on the wheel
    torque: float = 0.0  # Nm, without kicks and noise
    convulsing: bool = False
    wheel_free: bool = False  # far less torque than the bend needs, so the wheel is about to centre itself
    let_go: bool = False  # that has lasted too long to be a driver who eases off
    intent_left: str = ""  # why a move that way counts as intended
    intent_right: str = ""
    acted_at: float | None = None  # the last distinct action, which ends a stop
    action: str = ""
    absence: float = 0.0  # from 0 for a driver who is steering, or of whom nothing is known, to 1 for one who is not
    torque_noise: float = 0.0  # Nm

    def intent(self, side: Side) -> str:
        return self.intent_left if side is Side.LEFT else self.intent_right if side else ""

    def steered_since(self, now: float, moment: float) -> bool:
        """Whether the driver is steering, and has done so after that moment."""
        return self.steered_at is not None and self.steered_at > max(moment, now - STEERING_TIME)


@dataclass(frozen=True, slots=True)
class DriverState:
    stamp: float
    availability: Availability = Availability.UNKNOWN
    hands_on: bool = False
    reason: str = ""
    estimate: DriverEstimate | None = None

    @property
    def in_doubt(self) -> bool:
        return self.availability > Availability.AVAILABLE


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
    gaze_yaw: float | None = None  # to the left of where this driver usually looks; the head's, with the eyes unseen
