"""Message classes and quality of service, for rclpy."""

import importlib
from typing import Any

from rclpy.qos import QoSProfile, ReliabilityPolicy

from lanewarden_ros.codec import Encoder

RELIABLE = QoSProfile(depth=10)
"""What we publish. A reliable publisher suits every subscriber."""

SENSOR = QoSProfile(depth=10, reliability=ReliabilityPolicy.BEST_EFFORT)
"""How we listen to the vehicle. A best-effort subscriber hears every publisher."""

NEWEST_PICTURE = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
NEWEST_PICTURE_RELIABLE = QoSProfile(depth=1)


def message_class(type_name: str) -> Any:
    """The class for a name such as `std_msgs/msg/Header`."""
    module, _, name = type_name.replace("/", ".").rpartition(".")
    return getattr(importlib.import_module(module), name)


ENCODER = Encoder(message_class)
