"""A first pass over a recording: the camera, and where it was in its lane at each picture."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lanewarden.config import Config
from lanewarden.errors import InputError
from lanewarden.perception.pipeline import LanePerception
from lanewarden.signals import Frame, LaneLine, Lanes, Signal, VehicleState

Floats = NDArray[np.float64]
Step = tuple[float, list[Signal], Frame | None]  # a control cycle: its time, and what arrived in it

MAX_GAP = 1.0  # s without a lane that is bridged
LENS_TIME = 20.0  # s in which an unknown lens is estimated
_PLACE_TIME, _WIDTH_TIME, _BEND_TIME = 0.06, 0.3, 0.5  # s over which each is smoothed


@dataclass(frozen=True)
class Survey:
    """The arrays have a value for each picture in which the lane was measured."""

    camera: dict[str, Any]  # config keys that calibrate it, where the config does not
    mount_yaw: float
    stamps: Floats
    speeds: Floats
    asides: Floats  # of the camera, left of the lane's middle
    headings: Floats  # of the camera, against the lane
    pitches: Floats
    widths: Floats  # between the lines' inner edges
    curvatures: Floats

    def covers(self, start: float, end: float) -> bool:
        stamps = self.stamps[(self.stamps > start) & (self.stamps < end)]
        return bool(np.diff([start, *stamps, end]).max() < MAX_GAP)

    def nearest(self, stamp: float) -> int:
        return int(np.abs(self.stamps - stamp).argmin())


def perceive(steps: Iterable[Step], config: Config, longest: float = math.inf) -> list[tuple[Lanes, float | None]]:
    """The lanes in each picture, with the speed at that time."""
    perception, speed = LanePerception(config), None
    seen: list[tuple[Lanes, float | None]] = []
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


def survey(seen: list[tuple[Lanes, float | None]], config: Config) -> Survey:
    if all(speed is None for _, speed in seen):
        raise InputError("a drift needs the vehicle's speed: give --speed-kmh")
    usable = [
        (lanes, speed) for lanes, speed in seen if speed is not None and (_sure(lanes.left) or _sure(lanes.right))
    ]
    whole = [lanes for lanes, _ in usable if _sure(lanes.left) and _sure(lanes.right)]
    if len(whole) < 2:
        raise InputError("a drift needs a lane with a line on each side, and the pictures show none")
    height, pitch, yaw = np.median(
        [(each.mount.z, each.mount.pitch, each.mount.yaw) for each in whole], axis=0
    ).tolist()
    stamps = np.array([lanes.stamp for lanes, _ in usable])
    left, right, headings, curvatures = np.array([_measure(lanes, height) for lanes, _ in usable]).T
    both = np.isfinite(left - right)
    widths = _smooth(stamps, np.interp(stamps, stamps[both], (left - right)[both]), _WIDTH_TIME)
    asides = -np.where(both, (left + right) / 2, np.where(np.isfinite(left), left - widths / 2, right + widths / 2))
    mount, camera = whole[-1].mount, {}
    if whole[-1].guessed:
        position = (round(mount.x, 3), round(mount.y, 3), round(height, 3))
        camera = {
            "position": position,
            "pitch_deg": round(math.degrees(pitch), 2),
            "yaw_deg": round(math.degrees(yaw), 2),
        }
    return Survey(
        camera=camera,
        mount_yaw=yaw,
        stamps=stamps,
        speeds=np.array([speed for _, speed in usable]),
        asides=_smooth(stamps, asides, _PLACE_TIME, reach=config.road.lane_width / 2),
        headings=headings,
        pitches=np.array([lanes.mount.pitch for lanes, _ in usable]),
        widths=widths,
        curvatures=_smooth(stamps, curvatures, _BEND_TIME),
    )


def _sure(line: LaneLine | None) -> LaneLine | None:
    return None if line is None or line.doubtful else line


def _measure(lanes: Lanes, height: float) -> tuple[float, float, float, float]:
    """The two edges from the camera, its heading and the road's curvature, for a camera of that one height."""
    mount, lines = lanes.mount, (_sure(lanes.left), _sure(lanes.right))
    ratio = height / mount.z
    left, right = ((line.y_at(mount.x) - mount.y) * ratio if line else math.nan for line in lines)
    line = lines[0] or lines[1]
    assert line is not None
    return left, right, mount.yaw - math.atan(line.slope_at(mount.x)), line.curvature / ratio


def _smooth(stamps: Floats, values: Floats, time: float, reach: float = math.inf) -> Floats:
    """Both ways in time, so with no lag. A value further off than `reach` belongs to another lane."""
    smoothed = np.empty_like(values)
    for index, (first, last) in enumerate(np.searchsorted(stamps, stamps[:, None] + (-3 * time, 3 * time)).tolist()):
        near = values[first:last]
        weights = np.exp(-(((stamps[first:last] - stamps[index]) / time) ** 2) / 2) * (
            np.abs(near - values[index]) < reach
        )
        smoothed[index] = weights @ near / weights.sum()
    return smoothed
