"""What the functions ask of the gate."""

from dataclasses import dataclass
from functools import cached_property

from lanewarden.signals.common import Choice, Side


@dataclass(frozen=True, slots=True)
class Steering:
    """A road-wheel angle, and the most torque at the steering wheel that may be used to reach it."""

    angle: float
    torque_limit: float


class LaneKeepState(Choice):
    OFF = 0  # by the driver, or by itself
    FAILED = 1
    STANDBY = 2  # out of the speed range, or no lane in view
    SUPPRESSED = 3
    READY = 4
    CORRECTING = 5
    FADING = 6


@dataclass(frozen=True, slots=True)
class LaneKeepRequest:
    stamp: float
    state: LaneKeepState = LaneKeepState.STANDBY
    steering: Steering | None = None
    departure: Side = Side.NONE  # the side of a lane departure warning
    optical: bool = False
    acoustic: bool = False
    haptic: bool = False
    failure: bool = False
    deactivated: bool = False
    unanswered_corrections: int = 0  # in the last 180 s, since the driver last steered
    dtlm_left: float | None = None
    dtlm_right: float | None = None
    reason: str = ""
    emergency: bool = False  # the steering is an emergency intervention (ESF)
    yaw_moment: float = 0.0  # Nm from braking single wheels, left positive
    picture_stamp: float | None = None  # of the lanes that this was worked out from


class GuardState(Choice):
    OFF = 0
    READY = 1
    WARNING = 2  # of a collision, which it brakes for unless the driver answers
    ACTIVE = 3


@dataclass(frozen=True, slots=True)
class GuardRequest:
    stamp: float
    state: GuardState = GuardState.OFF
    steering: Steering | None = None
    accel: float | None = None
    acoustic: bool = False
    rescuing: bool = False  # it stepped in for a danger, and not merely because the driver was asked to respond
    reason: str = ""


class StopPhase(Choice):
    UNAVAILABLE = 0  # an input is absent, or the function is switched off
    IDLE = 1
    IN_LANE = 2
    INDICATING = 3
    CHANGING = 4
    RETURNING = 5
    STOPPING = 6
    STOPPED = 7

    @cached_property
    def intervening(self) -> bool:
        return self > StopPhase.IDLE

    @cached_property
    def keeps_lane(self) -> bool:
        return self in (StopPhase.IN_LANE, StopPhase.INDICATING, StopPhase.STOPPING)


@dataclass(frozen=True, slots=True)
class GapDecision:
    """The critical gap behind in the target lane, and the rule that it was held against."""

    seen: float
    needed: float
    a: float
    b: float
    c: float
    paragraph: str
    object_id: int | None = None  # None: a vehicle is assumed at the end of the sensors' view


@dataclass(frozen=True, slots=True)
class StopRequest:
    stamp: float
    phase: StopPhase = StopPhase.UNAVAILABLE
    steering: Steering | None = None
    accel: float | None = None
    hazards: bool = False
    indicator: Side = Side.NONE
    horn: bool = False
    emergency_call: bool = False
    gap: GapDecision | None = None
    reason: str = ""
