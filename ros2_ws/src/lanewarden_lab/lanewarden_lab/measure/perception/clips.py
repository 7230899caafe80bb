"""How steadily the lane is tracked through a video with no calibration."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import av
import numpy as np

from lanewarden.config import Config
from lanewarden.signals import Frame, Side, VehicleState
from lanewarden.stack import Stack
from lanewarden.units import CYCLE

CLIPS = ("highway-concrete", "highway-tar-seams")
SPEED = 100 / 3.6
SETTLING_TIME = 1.0  # s


@dataclass(frozen=True)
class Steadiness:
    tracked: float  # the share of frames with both ego lines
    width_swing: float  # m, the most that the lane's width differs from its median
    warnings: int  # control cycles with a departure warning


def read_frames(path: Path) -> Iterator[Frame]:
    with av.open(str(path)) as video:
        for frame in video.decode(video=0):
            yield Frame(float(frame.time), np.asarray(frame.to_ndarray(format="bgr24"), np.uint8))


def follow_clip(path: Path, config: Config) -> Steadiness:
    """Run the whole stack on the clip, at a steady motorway speed."""
    stack, widths, warnings, now = Stack(config), [], 0, 0.0
    for frame in read_frames(path):
        arrived = False
        while not arrived:
            arrived = now >= frame.stamp
            snapshot = stack.step(now, [VehicleState(now, SPEED)], frame if arrived else None)
            warnings += snapshot.lane_keep is not None and snapshot.lane_keep.departure is not Side.NONE
            now += CYCLE
        lanes = snapshot.lanes
        if frame.stamp >= SETTLING_TIME:
            widths.append(lanes.left.offset - lanes.right.offset if lanes and lanes.left and lanes.right else math.nan)
    known = np.array([width for width in widths if math.isfinite(width)])
    swing = float(np.abs(known - np.median(known)).max()) if len(known) else math.inf
    return Steadiness(len(known) / len(widths), swing, warnings)
