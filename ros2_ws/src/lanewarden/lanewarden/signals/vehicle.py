"""What the vehicle reports. None means that the vehicle has no such sensor."""

from dataclasses import dataclass

from lanewarden.signals.common import Side


@dataclass(frozen=True, slots=True)
class VehicleState:
    stamp: float
    speed: float
    yaw_rate: float | None = None
    steering_angle: float | None = None  # of the road wheels, left positive
    accel: float | None = None
    lateral_accel: float | None = None  # as an accelerometer reads it, so crossfall shows


@dataclass(frozen=True, slots=True)
class VehicleStatus:
    """Modes and other systems. A vehicle that does not send this counts as running, with none of them on."""

    stamp: float
    powertrain_on: bool = True
    trailer: bool = False
    towed: bool = False
    off_road: bool = False
    esc_off: bool = False
    esc_active: bool = False
    aebs_active: bool = False
    other_steering: bool = False  # another function, such as ACSF, is steering


@dataclass(frozen=True, slots=True)
class DriverControls:
    stamp: float
    steering_torque: float | None = None  # Nm at the wheel, left positive
    hands_on: bool | None = None  # from a touch sensor
    accelerator: float | None = None  # 0 to 1
    brake: float | None = None  # 0 to 1
    indicator: Side = Side.NONE  # the stalk, not the lamps
    seat_occupied: bool | None = None
    belt_fastened: bool | None = None
    lane_keep_button: bool = False  # true while held
    stop_button: bool = False  # true while held
