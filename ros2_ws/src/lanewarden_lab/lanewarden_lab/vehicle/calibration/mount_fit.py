"""Measures the camera's pitch, yaw and height on a straight road whose lane width is known.

Only at the true pitch do the two lines lie parallel, and only at the true height a lane's width apart. The yaw is the
angle by which the camera looks along the road, less the angle by which the car really moved across it.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from lanewarden.config import Config, change_config
from lanewarden.errors import InputError
from lanewarden.perception.pipeline import LanePerception
from lanewarden.signals import CameraHealth, Frame, Lanes, LineKind, Mount, VehicleState
from lanewarden.world.chassis import rear_compliance

LONGEST_DRIVE = 30.0  # s of usable pictures; more adds nothing
SHORTEST_DRIVE = 2.0
MAX_PITCH_SPREAD_DEG = 0.6
MAX_HEIGHT_SPREAD = 0.05

_PASSES = 3  # the first starts from a guess, and each later one from the result before
_SETTLING_TIME = 0.5  # s
_LONGEST_STEP = 0.5  # s between two pictures that count as neighbours
_STRAIGHT = 0.3  # of the curvature of `perception.tightest_radius`
_LEAST_SPEED = 2.0  # m/s at full size
_LARGEST_JUMP = 0.1  # lane widths between two pictures; more is another lane


@dataclass(frozen=True)
class _Sample:
    stamp: float
    speed: float | None
    pitch: float
    bearing: float  # of the camera against the road, allowing for a gentle bend
    height: float
    aside: float  # of the camera from the middle of the lane
    bend: float


@dataclass(frozen=True, eq=False)
class MountFit:
    mount: Mount
    seconds: float
    pitch_spread_deg: float
    height_spread: float  # as a share
    with_speed: bool
    frame: Frame  # the one in which the car runs most nearly along the lane
    lane_middle: float  # its y in that frame
    bend: float

    def objections(self) -> list[str]:
        """Why the fit should not be trusted, each with its remedy."""
        found = []
        if self.pitch_spread_deg > MAX_PITCH_SPREAD_DEG:
            found.append(f"the pitch varies by ±{self.pitch_spread_deg:.1f}°: try a smoother road, or a firmer mount")
        if self.height_spread > MAX_HEIGHT_SPREAD:
            found.append(f"the lane's width varies by ±{self.height_spread:.0%}: choose a lane of one width")
        return found


def fit_mount(drive: Callable[[int, int], Iterable[VehicleState | Frame]], config: Config) -> MountFit:
    """`drive(pass, passes)` plays the drive from its start. The lane is `config.road.lane_width` wide."""
    camera = config.camera
    x, y = camera.position[:2] if camera.position else (None, 0.0)
    fit = None
    for index in range(_PASSES):
        keys: dict[str, object] = {"position": None}
        if fit is not None:
            angles = {"pitch_deg": math.degrees(fit.mount.pitch), "yaw_deg": math.degrees(fit.mount.yaw)}
            keys = {"position": (fit.mount.x if x is None else x, y, fit.mount.z), **angles}
        trial = change_config(config, {"camera": keys, "perception": {"max_misalignment_deg": 20}})
        fit = _measure(_straight_road(drive(index, _PASSES), trial), trial)
    assert fit is not None
    return fit


def _straight_road(
    drive: Iterable[VehicleState | Frame], config: Config
) -> Iterator[tuple[Frame, Lanes, float | None]]:
    """The pictures with two painted lines on a straight road, each with its speed."""
    perception, scale = LanePerception(config), config.road.scale
    speed = in_sight = None
    for item in drive:
        if isinstance(item, VehicleState):
            perception.observe_motion(item)
            speed = item.speed
            continue
        lanes = perception.update(item)
        if lanes.health is CameraHealth.BAD_CALIBRATION:
            raise InputError(lanes.reason)
        if lanes.left is None or lanes.right is None or LineKind.EDGE in (lanes.left.kind, lanes.right.kind):
            in_sight = None
            continue
        in_sight = item.stamp if in_sight is None else in_sight
        straight = abs(lanes.left.curvature) * config.perception.tightest_radius < _STRAIGHT
        if straight and item.stamp - in_sight >= _SETTLING_TIME and (speed is None or speed > _LEAST_SPEED * scale):
            yield item, lanes, speed


def _measure(pictures: Iterable[tuple[Frame, Lanes, float | None]], config: Config) -> MountFit:
    samples: list[_Sample] = []
    seconds, least_askew, shown = 0.0, math.inf, None
    for frame, lanes, speed in pictures:
        if samples and 0 < frame.stamp - samples[-1].stamp <= _LONGEST_STEP:
            seconds += frame.stamp - samples[-1].stamp
        samples.append(_sample(lanes, speed, config))
        askew = abs(samples[-1].bearing - math.radians(config.camera.yaw_deg))
        askew += abs(samples[-1].pitch - math.radians(config.camera.pitch_deg))
        if askew < least_askew:
            least_askew, shown = askew, (frame, lanes.mount, samples[-1])
        if seconds >= LONGEST_DRIVE:
            break
    if shown is None or seconds < SHORTEST_DRIVE:
        raise InputError(
            f"the drive shows both lines of a straight lane for {seconds:.1f} s while moving, and {SHORTEST_DRIVE:g} s "
            "are needed; 10 s are better. For a model track, add --profile scale10"
        )
    pitches, heights = np.array([(sample.pitch, sample.height) for sample in samples]).T
    yaw, with_speed = _yaw(samples, config.road.lane_width)
    frame, seen, sample = shown
    mount = Mount(seen.x, seen.y, _middle(heights), _middle(pitches), yaw, math.radians(config.camera.roll_deg))
    spreads = math.degrees(_spread(pitches)), _spread(heights) / mount.z
    return MountFit(mount, seconds, *spreads, with_speed, frame, seen.y - sample.aside, sample.bend)


def _sample(lanes: Lanes, speed: float | None, config: Config) -> _Sample:
    left, right, mount, lane_width = lanes.left, lanes.right, lanes.mount, config.road.lane_width
    assert left is not None and right is not None
    heading = -math.atan((left.slope_at(mount.x) + right.slope_at(mount.x)) / 2)
    middles = left.y_at(mount.x) + left.width / 2, right.y_at(mount.x) - right.width / 2
    share = lane_width / (middles[0] - middles[1])
    bend = left.curvature / share
    slip = rear_compliance(config.vehicle) * (speed or 0.0) ** 2
    veer = bend * (mount.x - slip)  # of the camera's path from the car's axis
    aside = (mount.y - sum(middles) / 2) * share
    height = mount.z * share / math.cos(heading)
    return _Sample(lanes.stamp, speed, mount.pitch, mount.yaw + heading + veer, height, aside, bend)


def _yaw(samples: list[_Sample], lane_width: float) -> tuple[float, bool]:
    """The yaw, and whether the speed was known. Without it, the car is taken to run parallel on average."""
    along = looked = moved = 0.0
    for one, other in pairwise(samples):
        step, shift = other.stamp - one.stamp, other.aside - one.aside
        if other.speed is not None and 0 < step <= _LONGEST_STEP and abs(shift) < _LARGEST_JUMP * lane_width:
            along += other.speed * step
            looked += other.speed * step * (one.bearing + other.bearing) / 2
            moved += shift
    if along > 0:
        return (looked - moved) / along, True
    return _middle(np.array([sample.bearing for sample in samples])), False


def _middle(values: np.ndarray) -> float:
    """The mean, without the tenth at either end."""
    cut = len(values) // 10
    return float(np.sort(values)[cut : len(values) - cut].mean())


def _spread(values: np.ndarray) -> float:
    """The standard deviation that the middle two thirds suggest."""
    low, high = np.percentile(values, (16, 84))
    return float(high - low) / 2
