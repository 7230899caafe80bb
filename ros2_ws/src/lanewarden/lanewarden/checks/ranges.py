"""What no sensor can truly report. Each comparison is written so that NaN fails it."""

import math
from collections.abc import Mapping

from lanewarden.signals import CabinState, Lanes, Objects, RoadContext

MAX_SPEED = 150.0  # m/s
MAX_OBJECTS = 256

VEHICLE_RANGES: Mapping[str, tuple[float, float]] = {
    "yaw_rate": (-20.0, 20.0),
    "steering_angle": (-1.6, 1.6),
    "lateral_accel": (-50.0, 50.0),
}
CONTROL_RANGES: Mapping[str, tuple[float, float]] = {
    "steering_torque": (-50.0, 50.0),
    "accelerator": (-0.1, 1.1),
    "brake": (-0.1, 1.1),
}

_FURTHEST_OBJECT = 2000.0  # m
_LARGEST_OBJECT = 200.0  # m; a tracker may report a guard rail
_FURTHEST_LINE = 100.0  # m
_STEEPEST_LINE = 100.0  # slope, and curvature in 1/m
_WIDEST_SHOULDER = 100.0  # m
_MOST_LANES = 30


def lanes_defect(lanes: Lanes) -> str | None:
    for line in (lanes.left, lanes.right, lanes.far_left, lanes.far_right):
        if line and not (
            abs(line.offset) + abs(line.width) < _FURTHEST_LINE
            and abs(line.slope) + abs(line.curvature) + abs(line.curvature_rate or 0.0) / _STEEPEST_LINE
            < _STEEPEST_LINE
            and abs(line.reach) < _FURTHEST_OBJECT
        ):
            return "a line is impossible"
    for seen in lanes.vehicles:
        lengths, speeds = seen.x + seen.y + seen.width + seen.x_sigma, seen.closing_speed + seen.speed_sigma
        if not math.isfinite(lengths + speeds + seen.tracked_for + seen.unseen_for):
            return "a vehicle is impossible"
    if lanes.left and lanes.right and lanes.left.offset < lanes.right.offset:
        return "left and right are mirrored"
    return None


def objects_defect(objects: Objects) -> str | None:
    """A list with one impossible number in it cannot show that a lane is free."""
    if len(objects.objects) > MAX_OBJECTS:
        return f"more than {MAX_OBJECTS} objects"
    for each in objects.objects:
        if not (
            abs(each.x) + abs(each.y) < _FURTHEST_OBJECT
            and abs(each.vx) + abs(each.vy) < 2 * MAX_SPEED
            and 0 <= each.length < _LARGEST_OBJECT
            and 0 <= each.width < _LARGEST_OBJECT
        ):
            return "an object is impossible"
    return None


def road_defect(road: RoadContext) -> str | None:
    limits = (
        (road.speed_limit, MAX_SPEED),
        (road.shoulder_width, _WIDEST_SHOULDER),
        (road.median_shoulder_width, _WIDEST_SHOULDER),
        (road.shoulder_length, math.inf),
        (road.lanes, _MOST_LANES),
        (road.lane, _MOST_LANES),
    )
    return None if all(value is None or abs(value) <= limit for value, limit in limits) else "a value is impossible"


def cabin_defect(cabin: CabinState) -> str | None:
    sound = math.isfinite(cabin.eye_opening or 0.0) and all(
        abs(angle or 0.0) <= 2 * math.pi for angle in (cabin.head_pitch, cabin.gaze_yaw)
    )
    return None if sound else "a value is impossible"
