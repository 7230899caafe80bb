"""A first pass over a recording: the camera, and where it was against one line at each picture."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from statistics import median
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lanewarden.config import Config
from lanewarden.errors import InputError
from lanewarden.perception.pipeline import LanePerception
from lanewarden.signals import Frame, LaneLine, Lanes, Side, Signal, VehicleState

Floats = NDArray[np.float64]
Step = tuple[float, list[Signal], Frame | None]  # a control cycle: its time, and what arrived in it
Seen = list[tuple[Lanes, float | None]]  # the lanes in each picture, with the speed at that time

MAX_GAP = 1.0  # s without the line that is bridged
JUMP = 0.12  # lane widths from one picture to the next; beyond that it is another line
LENS_TIME = 20.0  # s in which an unknown lens is estimated
_PLACE_TIME, _WIDTH_TIME, _BEND_TIME = 0.06, 0.3, 0.5  # s over which each is smoothed


@dataclass(frozen=True)
class ReferencePath:
    """The arrays have a value for each picture in which that line was measured."""

    camera: dict[str, Any]  # config keys that calibrate it, where the config does not
    mount_yaw: float
    stamps: Floats
    speeds: Floats
    edges: Floats  # the line's inner edge, left of the camera
    headings: Floats  # of the camera, against the line
    pitches: Floats
    widths: Floats  # between the lines' inner edges
    curvatures: Floats
    jumps: Floats  # the times at which another line took its place, as in a lane change

    def covers(self, start: float, end: float) -> bool:
        """Whether one and the same line is in view for that time."""
        stamps = self.stamps[(self.stamps > start) & (self.stamps < end)]
        jumps = (self.jumps > start) & (self.jumps < end)
        return bool(np.diff([start, *stamps, end]).max() < MAX_GAP and not jumps.any())

    def nearest(self, stamp: float) -> int:
        return int(np.abs(self.stamps - stamp).argmin())


def perceive(steps: Iterable[Step], config: Config, longest: float = math.inf) -> Seen:
    perception, speed = LanePerception(config), None
    seen: Seen = []
    for now, sensed, frame in steps:
        for state in sensed:
            if isinstance(state, VehicleState):
                perception.observe_motion(state)
                speed = state.speed if math.isfinite(state.speed) else speed
        if frame is not None:
            seen.append((perception.update(frame), speed))
            if now - seen[0][0].stamp > longest:
                break
    return seen


def usual_lens(seen: Seen) -> float | None:
    """The field of view. The ground's flow gave it for the height that was guessed just then, which may have moved."""
    views = [(view, lanes.mount.z) for lanes, _ in seen if (view := lanes.field_of_view)]
    if not views:
        return None
    changes = [new for old, new in pairwise(views) if new[0] != old[0]]
    if not changes:
        return views[-1][0]
    view, height = changes[-1]
    return 2 * math.atan(math.tan(view / 2) * median(height for _, height in views) / height)


def reference_path(seen: Seen, side: Side, config: Config) -> ReferencePath:
    if all(speed is None for _, speed in seen):
        raise InputError("a drift needs the vehicle's speed: give --speed-kmh")
    usable = [(lanes, speed) for lanes, speed in seen if speed is not None and _sure(lanes.line(side))]
    whole = [lanes for lanes, _ in usable if _sure(lanes.left) and _sure(lanes.right)]
    if len(whole) < 2:
        raise InputError("a drift needs a lane with a line on each side, and the pictures show none")
    height, pitch, yaw = np.median(
        [(each.mount.z, each.mount.pitch, each.mount.yaw) for each in whole], axis=0
    ).tolist()
    stamps = np.array([lanes.stamp for lanes, _ in usable])
    left, right, headings, curvatures = np.array([_measure(lanes, side, height) for lanes, _ in usable]).T
    both = np.isfinite(left - right)
    widths = _smooth(stamps, np.interp(stamps, stamps[both], (left - right)[both]), _WIDTH_TIME)
    edges, jump = left if side is Side.LEFT else right, JUMP * config.road.lane_width
    mount, camera = whole[-1].mount, {}
    if whole[-1].guessed:
        position = (round(mount.x, 3), round(mount.y, 3), round(height, 3))
        camera = {
            "position": position,
            "pitch_deg": round(math.degrees(pitch), 2),
            "yaw_deg": round(math.degrees(yaw), 2),
        }
    return ReferencePath(
        camera=camera,
        mount_yaw=yaw,
        stamps=stamps,
        speeds=np.array([speed for _, speed in usable]),
        edges=_smooth(stamps, edges, _PLACE_TIME, reach=jump),
        headings=headings,
        pitches=np.array([lanes.mount.pitch for lanes, _ in usable]),
        widths=widths,
        curvatures=_smooth(stamps, curvatures, _BEND_TIME),
        jumps=stamps[1:][np.abs(np.diff(edges)) > jump],
    )


def _sure(line: LaneLine | None) -> LaneLine | None:
    return None if line is None or line.doubtful else line


def _measure(lanes: Lanes, side: Side, height: float) -> tuple[float, float, float, float]:
    """The two edges from the camera, and its heading and the curvature by one line, for a camera of that one height."""
    mount, lines = lanes.mount, (_sure(lanes.left), _sure(lanes.right))
    ratio = height / mount.z
    left, right = ((line.y_at(mount.x) - mount.y) * ratio if line else math.nan for line in lines)
    line = lanes.line(side)
    assert line is not None
    return left, right, mount.yaw - math.atan(line.slope_at(mount.x)), line.curvature / ratio


def _smooth(stamps: Floats, values: Floats, time: float, reach: float = math.inf) -> Floats:
    """Both ways in time, so with no lag. A value further off than `reach` belongs to another line."""
    smoothed = np.empty_like(values)
    for index, (first, last) in enumerate(np.searchsorted(stamps, stamps[:, None] + (-3 * time, 3 * time)).tolist()):
        near = values[first:last]
        weights = np.exp(-(((stamps[first:last] - stamps[index]) / time) ** 2) / 2) * (
            np.abs(near - values[index]) < reach
        )
        smoothed[index] = weights @ near / weights.sum()
    return smoothed
