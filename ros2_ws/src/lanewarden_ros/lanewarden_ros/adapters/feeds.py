"""What a vehicle says, as signals. It serves rclpy's message classes and those of `rosbags` alike."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from lanewarden.adapters.ackermann import AckermannCar, Drive
from lanewarden.adapters.autoware import AutowareVehicle
from lanewarden.adapters.autoware_mode import Mode
from lanewarden.adapters.can_frames import CanFrame
from lanewarden.adapters.can_vehicle import CanVehicle
from lanewarden.config import Config
from lanewarden.errors import InputError
from lanewarden.signals import Side, Signal, VehicleState
from lanewarden_ros.codec import NANOSECONDS
from lanewarden_ros.odometry import ODOMETRY, decode_odometry

ACKERMANN_DRIVE = "ackermann_msgs/msg/AckermannDriveStamped"
VELOCITY_REPORT = "autoware_vehicle_msgs/msg/VelocityReport"
CAN_FRAME = "can_msgs/msg/Frame"
JOY = "sensor_msgs/msg/Joy"

_INDICATORS = {2: Side.LEFT, 3: Side.RIGHT}


@dataclass(frozen=True)
class Feed:
    """One topic. `read` takes a message with its stamp on our clock, and raises InputError for a bad one."""

    role: str
    type: str
    topic: str
    read: Callable[[float, Any], Sequence[Signal]]
    timeout: float | None = None  # the longest gap that it may have; None for a topic that may be absent
    stamped: bool = True  # false where only the time of arrival counts
    may_latch: bool = False  # it may be sent only when it changes


def sent_at(message: Any) -> int:
    """The stamp of a message, with a header or without, ns."""
    stamp = message.timestamp if hasattr(message, "timestamp") else getattr(message, "header", message).stamp
    return int(stamp.sec) * NANOSECONDS + int(stamp.nanosec)


def ackermann_feeds(car: AckermannCar, config: Config) -> list[Feed]:
    def odometry(stamp: float, message: Any) -> list[Signal]:
        return [car.on_odometry(replace(decode_odometry(message), stamp=stamp))]

    def stick(stamp: float, message: Any) -> list[Signal]:
        return [car.on_stick(Drive(stamp, float(message.drive.speed), float(message.drive.steering_angle)))]

    def buttons(stamp: float, message: Any) -> list[Signal]:
        car.on_buttons(stamp, tuple(message.buttons))
        return []

    keys, timeouts = config.adapter.ackermann, config.timeouts
    return [
        Feed("odometry", ODOMETRY, config.topics.odometry, odometry, timeouts.vehicle),
        Feed("buttons", JOY, keys.joy_topic, buttons, stamped=False),
        Feed("joystick", ACKERMANN_DRIVE, keys.driver_topic, stick, timeouts.controls, stamped=False),
    ]


def autoware_feeds(vehicle: AutowareVehicle, config: Config) -> list[Feed]:
    def velocity(stamp: float, message: Any) -> list[Signal]:
        return vehicle.on_velocity(
            VehicleState(stamp, float(message.longitudinal_velocity), float(message.heading_rate))
        )

    def steering(stamp: float, message: Any) -> list[Signal]:
        return vehicle.on_steering(stamp, float(message.steering_tire_angle))

    def indicator(_: float, message: Any) -> list[Signal]:
        vehicle.on_indicator(_INDICATORS.get(message.report, Side.NONE))
        return []

    def mode(stamp: float, message: Any) -> list[Signal]:
        if message.mode > max(Mode):
            raise InputError(f"{message.mode} is no control mode")
        return vehicle.on_mode(stamp, Mode(message.mode))

    kind, status, timeouts = "autoware_vehicle_msgs/msg/{}Report".format, "/vehicle/status/{}".format, config.timeouts
    return [
        Feed("control mode", kind("ControlMode"), status("control_mode"), mode, timeouts.status, False, may_latch=True),
        Feed(
            "indicator",
            kind("TurnIndicators"),
            status("turn_indicators_status"),
            indicator,
            stamped=False,
            may_latch=True,
        ),
        Feed("velocity", VELOCITY_REPORT, status("velocity_status"), velocity, timeouts.vehicle),
        Feed("steering", kind("Steering"), status("steering_status"), steering, timeouts.vehicle),
    ]


def can_feeds(vehicle: CanVehicle) -> list[Feed]:
    """For a bus that ros2_socketcan has recorded."""

    def frame(stamp: float, message: Any) -> list[Signal]:
        if not (message.is_rtr or message.is_error):
            vehicle.on_frame(stamp, CanFrame(message.id, message.is_extended, bytes(message.data)[: message.dlc]))
        return vehicle.signals()

    return [Feed("CAN", CAN_FRAME, "/from_can_bus", frame)]
