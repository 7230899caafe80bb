"""What the sensors of other road users say, as one list of objects."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from lanewarden.adapters.mounts import FROM_OPTICAL
from lanewarden.adapters.objects import ObjectFusion, Pose, is_optical
from lanewarden.adapters.scan import Scan
from lanewarden.adapters.tracker import Detection, rotation
from lanewarden.config import Config
from lanewarden.config.adapter import ObjectSource, ObjectType
from lanewarden.signals import Signal
from lanewarden_ros.adapters.feeds import Feed
from lanewarden_ros.adapters.transforms import rotation_in
from lanewarden_ros.odometry import ODOMETRY

OBJECT_TYPES: Mapping[ObjectType, str] = {
    "autoware": "autoware_perception_msgs/msg/TrackedObjects",
    "radar": "radar_msgs/msg/RadarTracks",
    "detections": "vision_msgs/msg/Detection3DArray",
    "scan": "sensor_msgs/msg/LaserScan",
}

_POLYGON = 2  # of Autoware's shapes
_DRIVABLE = (10, 11)  # its labels for what can be driven over, such as a leaf, or under, such as a bridge


def object_feeds(fusion: ObjectFusion, config: Config) -> list[Feed]:
    def pose(stamp: float, message: Any) -> list[Signal]:
        where = message.pose.pose
        fusion.pose = Pose(stamp, message.header.frame_id, where.position.x, where.position.y, _yaw(where.orientation))
        return []

    def objects(source: ObjectSource, stamp: float, message: Any) -> list[Signal]:
        if source.type == "scan":
            joined = fusion.on_scan(source, stamp, message.header.frame_id, _scan(message))
        else:
            joined = fusion.on_list(source, stamp, message.header.frame_id, _READERS[source.type](message))
        return [joined] if joined else []

    return [
        Feed("pose", ODOMETRY, config.adapter.pose_topic, pose),
        *(
            Feed("objects", OBJECT_TYPES[source.type], source.topic, partial(objects, source), config.timeouts.objects)
            for source in fusion.sources
        ),
    ]


def _scan(message: Any) -> Scan:
    limits = map(float, (message.angle_min, message.angle_increment, message.range_min, message.range_max))
    first, increment, least, most = limits
    return Scan(first, increment, least, most, np.asarray(message.ranges, float))


def _radar(message: Any) -> list[Detection]:
    return [
        Detection(t.position.x, t.position.y, t.size.x, t.size.y, (t.velocity.x, t.velocity.y), bytes(t.uuid.uuid))
        for t in message.tracks
    ]


def _detections(message: Any) -> list[Detection]:
    frame = FROM_OPTICAL if is_optical(message.header.frame_id) else np.eye(3)
    found = []
    for detection in message.detections:
        centre, size = detection.bbox.center, detection.bbox.size
        x, y, _ = frame @ (centre.position.x, centre.position.y, centre.position.z)
        axes = frame @ rotation_in(centre.orientation)
        along, across = np.delete(np.arange(3), np.argmax(abs(axes[2])))  # the box's two axes that lie on the ground
        sizes, heading = (size.x, size.y, size.z), math.atan2(axes[1, along], axes[0, along])
        key = getattr(detection, "id", None) or None
        found.append(Detection(float(x), float(y), sizes[along], sizes[across], None, key, heading))
    return found


def _autoware(message: Any) -> list[Detection]:
    """The twist is over the ground, along the object's own axes."""
    found = []
    for each in message.objects:
        likeliest = max(each.classification, key=lambda guess: guess.probability, default=None)
        if likeliest is not None and likeliest.label in _DRIVABLE:
            continue
        pose, twist = each.kinematics.pose_with_covariance.pose, each.kinematics.twist_with_covariance.twist.linear
        heading, centre, size = _yaw(pose.orientation), 0j, complex(each.shape.dimensions.x, each.shape.dimensions.y)
        if each.shape.type == _POLYGON and len(corners := each.shape.footprint.points):
            low, high = (complex(end(p.x for p in corners), end(p.y for p in corners)) for end in (min, max))
            centre, size = (low + high) / 2, high - low
        centre = complex(pose.position.x, pose.position.y) + centre * rotation(heading)
        velocity = complex(twist.x, twist.y) * rotation(heading)
        key = bytes(each.object_id.uuid)
        found.append(
            Detection(centre.real, centre.imag, size.real, size.imag, (velocity.real, velocity.imag), key, heading)
        )
    return found


def _yaw(orientation: Any) -> float:
    x, y, z, w = orientation.x, orientation.y, orientation.z, orientation.w
    return math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)


_READERS: Mapping[str, Callable[[Any], list[Detection]]] = {
    "radar": _radar,
    "detections": _detections,
    "autoware": _autoware,
}
