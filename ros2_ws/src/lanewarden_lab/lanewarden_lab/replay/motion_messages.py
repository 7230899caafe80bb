"""What each kind of standard message tells of the vehicle's motion, as a row of numbers."""

import math
from array import array
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lanewarden_ros.adapters.feeds import sent_at
from lanewarden_ros.adapters.transforms import rotation_in
from lanewarden_ros.codec import NANOSECONDS
from lanewarden_ros.odometry import ODOMETRY

Floats = NDArray[np.float64]

IMU, FIX = "sensor_msgs/msg/Imu", "sensor_msgs/msg/NavSatFix"
TWISTS = ("geometry_msgs/msg/TwistStamped", "geometry_msgs/msg/TwistWithCovarianceStamped")
POSES = ("geometry_msgs/msg/PoseStamped", "geometry_msgs/msg/PoseWithCovarianceStamped")
SPEED_TYPES = ((ODOMETRY,), TWISTS, POSES, (FIX,))
"""The best first."""

_COLUMNS = 8
_NO_TWIST = _NO_POSE = (math.nan,) * 3
_STEP_BACK, _LEAP = 0.5, 1.0  # s by which a stamp may run back, or ahead of the receive time, without being a jump


def _twist(twist: Any) -> tuple[float, ...]:
    twist = getattr(twist, "twist", twist)
    return twist.linear.x, twist.linear.y, twist.angular.z


def _pose(pose: Any) -> tuple[float, ...]:
    pose = getattr(pose, "pose", pose)
    axes = rotation_in(pose.orientation)
    return pose.position.x, pose.position.y, math.atan2(axes[1, 0], axes[0, 0])


def _fix(message: Any) -> tuple[float, ...]:
    fixed = message.status.status >= 0 and (message.latitude or message.longitude)
    return (*_NO_TWIST, *((message.longitude, message.latitude, math.nan) if fixed else _NO_POSE))


def _imu(message: Any) -> tuple[float, ...]:
    turn, felt = message.angular_velocity, message.linear_acceleration
    has_gyro = message.angular_velocity_covariance[0] != -1
    return (*((turn.x, turn.y, turn.z) if has_gyro else _NO_TWIST), felt.x, felt.y, felt.z)


_READERS: Mapping[str, Callable[[Any], tuple[float, ...]]] = {
    ODOMETRY: lambda message: (*_twist(message.twist), *_pose(message.pose)),
    **dict.fromkeys(TWISTS, lambda message: (*_twist(message.twist), *_NO_POSE)),
    **dict.fromkeys(POSES, lambda message: (*_NO_TWIST, *_pose(message.pose))),
    FIX: _fix,
    IMU: _imu,
}


class Samples:
    """The readable messages of one topic. Add them all before asking for any array."""

    def __init__(self, topic: str, kind: str) -> None:
        self.topic, self.type, self.frame = topic, kind, ""
        self._numbers = array("d")

    def __len__(self) -> int:
        return len(self._numbers) // _COLUMNS

    def add(self, received_ns: int, message: Any) -> None:
        self._numbers.extend((received_ns / NANOSECONDS, sent_at(message) / NANOSECONDS, *_READERS[self.type](message)))
        self.frame = message.header.frame_id

    @property
    def name(self) -> str:
        return f"{self.topic} ({self.type.rpartition('/')[2]})"

    @cached_property
    def _table(self) -> Floats:
        return np.frombuffer(self._numbers, float).reshape(-1, _COLUMNS)

    @property
    def received(self) -> Floats:
        return self._table[:, 0]

    @property
    def rates(self) -> Floats:
        """Forward speed, sideways speed and yaw rate. Of an IMU, its rates about x, y and z."""
        return self._table[:, 2:5]

    @property
    def places(self) -> Floats:
        """x, y and yaw. Of a fix, longitude and latitude. Of an IMU, what its accelerometer feels."""
        return self._table[:, 5:]

    @cached_property
    def times(self) -> Floats:
        """By the stamps, and by the receive time where those stand still or jump. They never fall."""
        stamps, waited = self._table[:, 1], np.diff(self.received)
        steps = np.diff(stamps)
        steps = np.where((steps != 0) & (steps > -_STEP_BACK) & (steps < waited + _LEAP), steps, waited)
        return np.maximum.accumulate((stamps[0] or self.received[0]) + np.concatenate(([0.0], np.cumsum(steps))))

    @cached_property
    def period(self) -> float:
        return float(np.median(np.diff(self.times))) if len(self) > 1 else 0.0
