"""`/tf_static` to and from the mounts, for rclpy's message classes and those of `rosbags` alike."""

import math
from typing import Any

import numpy as np

from lanewarden.adapters.mounts import Mounts, Placement, rotation_of
from lanewarden.signals import Mount
from lanewarden_ros.codec import Encoder

TF_MESSAGE = "tf2_msgs/msg/TFMessage"
TF_STATIC = "/tf_static"


def rotation_in(orientation: Any) -> Any:
    return rotation_of(orientation.x, orientation.y, orientation.z, orientation.w)


def add_transforms(mounts: Mounts, message: Any) -> None:
    for each in message.transforms:
        shift = each.transform.translation
        placement = Placement(np.array([shift.x, shift.y, shift.z], float), rotation_in(each.transform.rotation))
        mounts.add(each.header.frame_id, each.child_frame_id, placement)


def encode_mount(encoder: Encoder, stamp: float, parent: str, child: str, mount: Mount) -> Any:
    def make(name: str, **fields: Any) -> Any:
        return encoder.message_class(f"geometry_msgs/msg/{name}")(**fields)

    (cr, sr), (cp, sp), (cy, sy) = ((math.cos(a / 2), math.sin(a / 2)) for a in (mount.roll, mount.pitch, mount.yaw))
    rotation = make(
        "Quaternion",
        x=sr * cp * cy - cr * sp * sy,
        y=cr * sp * cy + sr * cp * sy,
        z=cr * cp * sy - sr * sp * cy,
        w=cr * cp * cy + sr * sp * sy,
    )
    place = make("Vector3", x=float(mount.x), y=float(mount.y), z=float(mount.z))
    transform = make("Transform", translation=place, rotation=rotation)
    stamped = make("TransformStamped", header=encoder.header(stamp, parent), child_frame_id=child, transform=transform)
    return encoder.message_class(TF_MESSAGE)(transforms=[stamped])
