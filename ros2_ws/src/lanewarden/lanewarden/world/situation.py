"""What is known in one cycle, in the lane's frame.

Lateral positions are in `LaneView`'s coordinate. Lengths are at full size: on a model track they are scaled up on
the way in and down on the way out, so that one set of figures serves every profile.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

from lanewarden.config import Config
from lanewarden.signals import LineKind, Side

_INTRUSION = 0.2  # m of a neighbour's width that must lie in a strip


@dataclass(frozen=True, slots=True)
class Body:
    """Our own vehicle."""

    half_width: float
    wheelbase: float
    front: float  # base_link to the front bumper
    rear: float  # base_link to the rear bumper

    @classmethod
    def of(cls, config: Config) -> "Body":
        vehicle, scale = config.vehicle, config.road.scale
        sizes = (
            vehicle.width / 2,
            vehicle.wheelbase,
            vehicle.wheelbase + vehicle.front_overhang,
            vehicle.rear_overhang,
        )
        return cls(*(size / scale for size in sizes))


@dataclass(slots=True)
class Neighbour:
    id: int  # of the track; no two share one
    ahead: float  # from our front bumper to its rear; negative unless it is ahead
    behind: float  # from its front bumper to our rear; negative unless it is behind
    position: float
    half_width: float
    speed: float  # along the road; negative for oncoming traffic
    accel: float = 0.0
    swerve: float = 0.0  # how far it is about to move sideways
    tracked_for: float = 0.0
    lateral_speed: float = 0.0  # smoothed, but with its noise
    lag: float = 0.0  # s by which `position` trails a steady sideways movement
    unseen_for: float = 0.0
    confirmed: bool = True  # seen for long enough, and lately enough, to brake hard or to swerve for
    sensor_id: int = 0
    by_camera: bool = False  # alone; that is good for braking and warning, and not for steering

    def within(self, one: float, other: float) -> bool:
        """Whether it is in the strip between two lateral positions, or about to enter it."""
        swerve, reach = self.swerve, self.half_width - _INTRUSION
        low, high = (one, other) if one < other else (other, one)
        return self.position + max(swerve, 0.0) + reach > low and self.position + min(swerve, 0.0) - reach < high


@dataclass(frozen=True, slots=True)
class Stretch:
    """How far ahead of base_link a lane or a shoulder is seen to be wide enough for the vehicle."""

    length: float = math.inf
    ends: bool = False  # there; otherwise it is the view that ends


@dataclass(frozen=True, slots=True)
class Boundary:
    """One line of the lane that we are in, and what is known to lie beyond it."""

    edge: float  # the inner one
    width: float = 0.15
    seen: bool = False
    kind: LineKind | None = None  # None until it is known
    lane_beyond: bool = False  # the camera sees a further line, a lane's width away
    shoulder: float | None = None  # as the camera sees it
    beyond: Stretch = Stretch()
    newly_opened: bool = False  # the lane beyond began a short way back, as a slip lane does


@dataclass(frozen=True, slots=True)
class Road:
    """The map's word, or else the config's. None is unknown."""

    limit: float
    slow_side: Side = Side.RIGHT
    urban: bool = False
    two_way: bool = False
    lanes: int | None = None
    lane: int | None = None
    shoulder: float | None = None
    shoulder_length: float | None = None
    median_shoulder: float | None = None
    shoulder_mapped: bool = False  # a map vouches for the shoulder beyond what can be seen


@dataclass(slots=True)
class Situation:
    now: float
    odometer: float
    speed: float
    position: float  # of the front axle
    rear_position: float
    lateral_speed: float
    curvature: float
    left: Boundary
    right: Boundary
    road: Road
    neighbours: list[Neighbour]
    lane_lost: bool = False
    missing: str | None = None  # the input whose loss rules a lane change out
    blind: bool = False  # to traffic
    own: Stretch = Stretch()  # of the strip that we are in
    lanes_crossed: int = 0  # since the start, left positive
    curvature_at: Callable[[float], float] = lambda _: 0.0  # so many metres ahead
    esc_active: bool = False
    imposed_decel: float = 0.0  # by a foot on the brake, or by AEBS; no plan can brake less

    @property
    def centre(self) -> float:
        return (self.left.edge + self.right.edge) / 2

    def boundary(self, side: Side) -> Boundary:
        return self.left if side is Side.LEFT else self.right
