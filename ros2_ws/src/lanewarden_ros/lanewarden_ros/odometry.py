"""`nav_msgs/Odometry` to and from a signal. Every node reads it, so this module stays free of OpenCV."""

import math
from typing import Any

import numpy as np

from lanewarden.signals import VehicleState
from lanewarden_ros.codec import Encoder, stamp_of
from lanewarden_ros.topics import BASE_FRAME

ODOMETRY = "nav_msgs/msg/Odometry"
ODOMETRY_FRAME = "odom"


def decode_odometry(message: Any) -> VehicleState:
    """Speed and yaw rate, from the twist. A yaw rate of NaN means that there is no such sensor."""
    twist = message.twist.twist
    yaw_rate = float(twist.angular.z)
    return VehicleState(stamp_of(message), float(twist.linear.x), None if math.isnan(yaw_rate) else yaw_rate)


def encode_odometry(encoder: Encoder, state: VehicleState) -> Any:
    """Only the twist is known; the pose stays at the origin."""

    def make(name: str, **fields: Any) -> Any:
        return encoder.message_class(f"geometry_msgs/msg/{name}")(**fields)

    yaw_rate = math.nan if state.yaw_rate is None else float(state.yaw_rate)
    pose = make(
        "Pose", position=make("Point", x=0.0, y=0.0, z=0.0), orientation=make("Quaternion", x=0.0, y=0.0, z=0.0, w=1.0)
    )
    twist = make(
        "Twist",
        linear=make("Vector3", x=float(state.speed), y=0.0, z=0.0),
        angular=make("Vector3", x=0.0, y=0.0, z=yaw_rate),
    )
    return encoder.message_class(ODOMETRY)(
        header=encoder.header(state.stamp, ODOMETRY_FRAME),
        child_frame_id=BASE_FRAME,
        pose=make("PoseWithCovariance", pose=pose, covariance=np.zeros(36)),
        twist=make("TwistWithCovariance", twist=twist, covariance=np.zeros(36)),
    )
