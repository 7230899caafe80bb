"""What the gate sends to the vehicle and shows to the driver."""

from dataclasses import dataclass

from lanewarden.signals.common import Choice, Side


class SteeringSource(Choice):
    NONE = 0
    CSF = 1
    ESF = 2
    RMF = 3


@dataclass(frozen=True, slots=True)
class VehicleCommand:
    """With `steering_source` NONE the driver steers; with `controls_speed` false the driver sets the speed."""

    stamp: float
    steering_source: SteeringSource = SteeringSource.NONE
    steering_angle: float = 0.0
    torque_limit: float = 0.0
    controls_speed: bool = False
    accel: float = 0.0
    hazards: bool = False
    indicator: Side = Side.NONE
    horn: bool = False
    emergency_call: bool = False
    reason: str = ""
    yaw_moment: float = 0.0  # Nm from braking single wheels, left positive
    picture_stamp: float | None = None  # of the newest picture that went into this command
    guard: bool = False  # the guard steers, as CSF, or brakes: no stop is under way


@dataclass(frozen=True, slots=True)
class Warnings:
    stamp: float
    departure: Side = Side.NONE
    optical: bool = False
    acoustic: bool = False
    haptic: bool = False
    failure: bool = False
    deactivated: bool = False
    reason: str = ""  # why the failure lamp is lit
    guard: bool = False  # the lamp that tells that the guard is in charge
