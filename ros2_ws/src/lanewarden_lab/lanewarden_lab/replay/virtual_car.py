"""A simulated car on a recorded road. It sees the recorded pictures from where it is, so the stack can steer it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from lanewarden.config import Config, change_config
from lanewarden.errors import InputError
from lanewarden.perception.calibration_files import read_calibration
from lanewarden.perception.lens import choose_lens
from lanewarden.signals import (
    DriverControls,
    Frame,
    Side,
    Signal,
    VehicleCommand,
    VehicleLink,
    VehicleState,
    VehicleStatus,
)
from lanewarden.units import KMH
from lanewarden_lab.replay.first_pass import Floats, ReferencePath
from lanewarden_lab.replay.reprojection import Reprojection
from lanewarden_lab.sim.roads.builder import layout_of
from lanewarden_lab.sim.roads.layout import Profile
from lanewarden_lab.sim.scenario import make_scenario
from lanewarden_lab.sim.truth import Truth
from lanewarden_lab.sim.world import World

DEFAULT_TIME, DEFAULT_SPEED = 3.0, 0.3  # s, and m/s at full size
EARLIEST, FASTEST = 1.0, 1.5  # s and m/s

_HANDS_OFF = (1.2, 4.0)  # for as long as this many metres take, and this many seconds more
_SPEED_INTERVAL = 0.5  # s
_WIDEST_LANE = 1.1  # of the usual one; in a wider lane, the car keeps to the side of the drift
_OF_THE_CAR = (VehicleState, DriverControls, VehicleStatus, VehicleLink)
# The pictures run on at their own pace, so nothing may brake.
_LANE_KEEPING_ALONE = {"driver": {"enabled": False}, "guard": {"enabled": False}}


@dataclass(frozen=True)
class Drift:
    """The test drift of ELKS 8.3.3.1.2: an arc to the lateral speed, and then hands off."""

    side: str
    at: float = DEFAULT_TIME
    speed: float = DEFAULT_SPEED

    def __post_init__(self) -> None:
        if self.side not in ("left", "right"):
            raise InputError(f"--drift should be left or right (got {self.side!r})")
        if not EARLIEST <= self.at < math.inf:
            raise InputError(f"--drift-at should be {EARLIEST:g} s or more, to find the lane first (got {self.at:g})")
        if not 0 < self.speed <= FASTEST:
            raise InputError(f"--drift-speed should be above 0 and at most {FASTEST:g} m/s (got {self.speed:g})")

    @property
    def towards(self) -> Side:
        return Side[self.side.upper()]

    def hands_off(self, scale: float) -> float:
        return _HANDS_OFF[0] * scale / self.speed + _HANDS_OFF[1]

    def describe(self) -> str:
        return f"to the {self.side} at {self.speed:g} m/s, from {self.at:g} s"


class VirtualCar:
    """Call `sense` and then `advance` in each control cycle from `start`, a time of the recording."""

    def __init__(self, reference_path: ReferencePath, drift: Drift, config: Config, start: float) -> None:
        if reference_path.stamps[-1] - start < drift.at:
            raise InputError(
                f"--drift-at is {drift.at:g} s, and the line is last seen at {reference_path.stamps[-1] - start:.1f} s"
            )
        self.config = change_config(config, {"camera": reference_path.camera} | _LANE_KEEPING_ALONE)
        self._path, self._start = reference_path, start
        self._calibration = read_calibration(config.camera.calibration) if config.camera.calibration else None
        self._optics: tuple[str, Reprojection] | None = None
        # The line that the car drifts to is the road's reference. Where the lane's width changes, the other one moves.
        width = min(
            float(reference_path.widths[reference_path.nearest(start + drift.at)]),
            _WIDEST_LANE * config.road.lane_width,
        )
        self._edge = drift.towards.sign * width / 2  # from the middle of the lane
        self._world = self._make_world(drift)
        self.road = self._world.road

    def sense(self, now: float, frame: Frame | None) -> tuple[list[Signal], Frame | None, Truth]:
        truth, signals, _ = self._world.sense()
        late = now - self._world.now
        sensed: list[Signal] = [
            replace(each, stamp=each.stamp + late) for each in signals if isinstance(each, _OF_THE_CAR)
        ]
        return sensed, frame and self._view(frame, now - frame.stamp), truth

    def advance(self, command: VehicleCommand | None) -> None:
        self._world.advance(command)

    def _view(self, frame: Frame, age: float) -> Frame:
        reference_path, ego, world = self._path, self._world.ego, self._world
        x, y, _ = self.config.camera.position or (0.0, 0.0, 0.0)
        index = reference_path.nearest(frame.stamp)
        aside = ego.d_at(x) + y - ego.lateral_speed * age - world.road.lane_centre(1, ego.s)
        aside += reference_path.edges[index] - self._edge
        heading = ego.heading - world.road.curvature(ego.s) * x + reference_path.mount_yaw
        filmed = float(reference_path.headings[index])
        shift = 1j * aside * complex(math.cos(filmed), -math.sin(filmed))
        return replace(
            frame,
            image=self._reprojection(frame).view(frame.image, reference_path.pitches[index], shift, heading - filmed),
        )

    def _reprojection(self, frame: Frame) -> Reprojection:
        camera, intrinsics = self.config.camera, self._calibration or frame.intrinsics
        size = frame.image.shape[1], frame.image.shape[0]
        if self._optics is None or self._optics[0] != repr((intrinsics, size)):
            lens = choose_lens(intrinsics, size, camera.fov_deg and math.radians(camera.fov_deg))[0]
            assert camera.position is not None
            self._optics = (
                repr((intrinsics, size)),
                Reprojection(lens, camera.position[2], math.radians(camera.roll_deg)),
            )
        return self._optics[1]

    def _make_world(self, drift: Drift) -> World:
        reference_path, road = self._path, self.config.road
        times = np.arange(0, reference_path.stamps[-1] - self._start + _SPEED_INTERVAL, _SPEED_INTERVAL)
        speeds = np.maximum(np.interp(times + self._start, reference_path.stamps, reference_path.speeds), 0)
        places = np.interp(
            reference_path.stamps - self._start, times, (np.cumsum(speeds) - speeds[0]) * _SPEED_INTERVAL
        )
        steered = {"side": drift.side, "lateral_speed": drift.speed, "hands_off": drift.hands_off(road.scale)}
        script = [
            {"at": at, "speed_kmh": speed / KMH} for at, speed in zip(times.tolist(), speeds.tolist(), strict=True)
        ]
        keys = {
            "duration": float(times[-1]),
            "road": {"lanes": 1, "lane_width": road.lane_width, "traffic_side": "right"},
            "ego": {"lane": 1, "speed_kmh": float(speeds[0] / KMH)},
            "driver": [*script, {"at": drift.at, "drift": steered | {"keep_bend": True}}],
        }
        scenario = make_scenario(keys, self.config, "the drift")

        def along(values: Floats) -> Profile:
            first = reference_path.nearest(self._start)
            return Profile(zip(places[first:].tolist(), values[first:].tolist(), strict=True))

        layout, sign, line = layout_of(scenario.road), drift.towards.sign, scenario.road.line_width
        reference = road.lane_width / 2 + self._edge + sign * line / 2
        offsets = (Profile.constant(reference), along(reference - sign * (reference_path.widths + line)))
        borders = {
            number: replace(layout.borders[number], offset=offset) for number, offset in enumerate(offsets[::-sign])
        }
        return World(
            scenario, self.config, "ideal", replace(layout, curvature=along(reference_path.curvatures), borders=borders)
        )
