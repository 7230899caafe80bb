"""Joins the lists of several sensors into one, in base_link and with velocities over the ground."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import count

from lanewarden.adapters.mounts import FROM_OPTICAL, Mounts
from lanewarden.adapters.scan import Scan, boxes_in
from lanewarden.adapters.tracker import Detection, Tracker, rotation
from lanewarden.config import Config
from lanewarden.config.adapter import ObjectSource
from lanewarden.errors import InputError
from lanewarden.signals import Objects, TrackedObject, VehicleState, fresh

WORLD_FRAMES = ("map", "odom")
BODY_FRAME = "base_link"
POINT_SIZE = 0.4  # m at full size, for a track that has none: it is one reflection, of a cone as likely as of a car

_BEARINGS = [math.radians(degrees) for degrees in range(0, 360, 5)]


@dataclass(frozen=True, slots=True)
class Pose:
    """base_link in a frame that is fixed to the ground."""

    stamp: float
    frame: str
    x: float
    y: float
    yaw: float


@dataclass(frozen=True, slots=True)
class SensorMount:
    """A frame in base_link, seen from above."""

    origin: complex
    yaw: float
    upside_down: bool


_NO_MOUNT = SensorMount(0j, 0.0, False)


def is_optical(frame: str) -> bool:
    return "optical" in frame


class ObjectFusion:
    """Gives no list while a source is silent or cannot see far enough: that must not look like a free lane."""

    def __init__(self, config: Config, sources: Sequence[ObjectSource], mounts: Mounts | None = None) -> None:
        self._config, self.sources = config, sources
        self._mounts = Mounts(config) if mounts is None else mounts
        ids = count(1)
        self._trackers = {source.topic: Tracker(config.road.scale, ids) for source in sources}
        self._lists: dict[str, Objects] = {}
        self._scans: dict[str, tuple[Scan, float]] = {}  # each with its yaw
        self.blind = ""
        """Why the scanners cannot show that a lane is free."""
        self.vehicle: VehicleState | None = None
        self.pose: Pose | None = None

    def mount_of(self, source: ObjectSource, frame: str) -> SensorMount:
        """Raises InputError where neither the config nor TF places the frame."""
        if source.position is not None:
            return SensorMount(complex(*source.position), math.radians(source.yaw_deg), False)
        try:
            placement = self._mounts.of(frame)
        except InputError as error:
            raise InputError(f"{error}; give its position in 'adapter.objects'") from error
        axes = placement.axes @ FROM_OPTICAL.T if is_optical(frame) else placement.axes
        return SensorMount(complex(*placement.origin[:2]), math.atan2(axes[1, 0], axes[0, 0]), bool(axes[2, 2] < 0))

    def needs_mount(self, source: ObjectSource, frame: str) -> bool:
        return source.type == "scan" or frame.lstrip("/") not in (*WORLD_FRAMES, BODY_FRAME, self._config.vehicle.frame)

    def on_scan(self, source: ObjectSource, stamp: float, frame: str, scan: Scan) -> Objects | None:
        mount = self.mount_of(source, frame)
        scan = scan.mirrored() if mount.upside_down else scan
        boxes = boxes_in(scan, mount.origin, mount.yaw, self._config)
        first, self._scans[source.topic] = source.topic not in self._scans, (scan, mount.yaw)
        if first:
            self.blind = self._blind_spot()
        return self._join(source, stamp, lambda _: _NO_MOUNT, boxes)

    def on_list(self, source: ObjectSource, stamp: float, frame: str, seen: Sequence[Detection]) -> Objects | None:
        if frame.lstrip("/") in WORLD_FRAMES:
            return self._join(source, stamp, lambda ego: self._world(stamp, frame.lstrip("/"), ego), seen)
        mount = self.mount_of(source, frame) if self.needs_mount(source, frame) else _NO_MOUNT
        return self._join(source, stamp, lambda _: mount, seen)

    def _join(
        self,
        source: ObjectSource,
        stamp: float,
        place: Callable[[VehicleState], SensorMount],
        seen: Sequence[Detection],
    ) -> Objects | None:
        if not all(math.isfinite(sum((s.x, s.y, s.length, s.width, *(s.velocity or ())))) for s in seen):
            raise InputError("an object holds a number that is not finite")
        ego = fresh(self.vehicle, stamp, self._config.timeouts.vehicle + self._config.timeouts.objects)
        if ego is None or not math.isfinite(ego.speed + (ego.yaw_rate or 0.0)):
            return None
        mount = place(ego)
        placed = [
            self._placed(each, mount, None if source.over_ground or source.type != "radar" else ego) for each in seen
        ]
        self._lists[source.topic] = Objects(stamp, tuple(self._trackers[source.topic].update(stamp, placed, ego)))
        now = max(each.stamp for each in self._lists.values())
        if self.problem(now):
            return None
        return Objects(
            now, tuple(_moved(o, now - each.stamp, ego) for each in self._lists.values() for o in each.objects)
        )

    def problem(self, now: float) -> str:
        timeout = self._config.timeouts.objects
        silent = [each.topic for each in self.sources if fresh(self._lists.get(each.topic), now, timeout) is None]
        if silent and fresh(self.vehicle, now, self._config.timeouts.vehicle) is None:
            return "no vehicle speed, which the objects' velocities need"
        return f"no objects from {', '.join(silent)}" if silent else self.blind

    def _world(self, stamp: float, frame: str, ego: VehicleState) -> SensorMount:
        pose = fresh(self.pose, stamp, self._config.timeouts.vehicle + self._config.timeouts.objects)
        if pose is None or pose.frame.lstrip("/") != frame or not math.isfinite(pose.x + pose.y + pose.yaw):
            raise InputError(f"the objects are in '{frame}', and {self._config.adapter.pose_topic} gives no pose in it")
        since = stamp - pose.stamp
        turned = (ego.yaw_rate or 0.0) * since
        position = complex(pose.x, pose.y) + ego.speed * since * rotation(pose.yaw + turned / 2)
        turn = rotation(-pose.yaw - turned)
        return SensorMount(-position * turn, -pose.yaw - turned, False)

    def _placed(self, seen: Detection, mount: SensorMount, carrier: VehicleState | None) -> Detection:
        """`carrier` is the motion to add, for a sensor that measures against itself."""
        turn, left = rotation(mount.yaw), -1 if mount.upside_down else 1
        position, velocity = mount.origin + complex(seen.x, left * seen.y) * turn, None
        if seen.velocity is not None:
            moving = complex(seen.velocity[0], left * seen.velocity[1]) * turn
            if carrier is not None:
                moving += carrier.speed + 1j * (carrier.yaw_rate or 0.0) * position
            velocity = moving.real, moving.imag
        along = rotation(left * seen.heading) * turn
        length, width = (seen.length, seen.width) if abs(along.real) >= abs(along.imag) else (seen.width, seen.length)
        length, width = (size if size > 0 else POINT_SIZE * self._config.road.scale for size in (length, width))
        return Detection(position.real, position.imag, length, width, velocity, seen.key)

    def _blind_spot(self) -> str:
        """Only a scan tells what it covers. Other sensors are taken at the ranges that the config declares."""
        rmf = self._config.rmf
        if not (rmf.enabled and rmf.change_lanes) or len(self._scans) < len(self.sources):
            return ""
        mounts = list(self._scans.values())
        if not all(any(scan.sees(bearing - yaw) for scan, yaw in mounts) for bearing in _BEARINGS):
            return "the scan does not see all round; add a scanner that does, or set rmf.change_lanes to false"
        for key, bearing in (("front_range", 0.0), ("rear_range", math.pi)):
            reach = max(scan.most_range for scan, yaw in mounts if scan.sees(bearing - yaw))
            if reach < getattr(rmf, key):
                return f"the scan reaches {reach:g} m, less than rmf.{key}; declare that range"
        return ""


def _moved(seen: TrackedObject, age: float, ego: VehicleState) -> TrackedObject:
    position = complex(seen.x + (seen.vx - ego.speed) * age, seen.y + seen.vy * age) * rotation(
        -(ego.yaw_rate or 0.0) * age
    )
    return replace(seen, x=position.real, y=position.imag)
