"""Which ROS 2 this is. It is told without importing rclpy, whose middleware reads its settings only once."""

import os
from functools import cache
from importlib import metadata

DISTRIBUTIONS = {"3": "humble", "7": "jazzy", "9": "kilted"}
"""Those that we support, by the major version of their rclpy."""
FAST_DDS, CYCLONE = "rmw_fastrtps_cpp", "rmw_cyclonedds_cpp"


@cache
def rclpy_version() -> str:
    for name in ("rclpy", "ros-rclpy"):
        try:
            return metadata.version(name)
        except metadata.PackageNotFoundError:
            continue
    return ""


def distribution() -> str:
    """Empty if it cannot be told."""
    return DISTRIBUTIONS.get(rclpy_version().partition(".")[0]) or os.environ.get("ROS_DISTRO", "")
