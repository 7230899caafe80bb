"""Other road users, and what is known about the road."""

from dataclasses import dataclass

from lanewarden.signals.common import Choice


@dataclass(frozen=True, slots=True)
class TrackedObject:
    """The middle of a road user in base_link. Its velocity is over the ground, along base_link's axes."""

    id: int
    x: float
    y: float
    vx: float
    vy: float
    length: float
    width: float


@dataclass(frozen=True, slots=True)
class Objects:
    stamp: float
    objects: tuple[TrackedObject, ...] = ()


class VehicleKind(Choice):
    CAR = 0
    LORRY = 1  # or a bus
    MOTORCYCLE = 2
    OBSTACLE = 3  # of no usual size, such as a box on a model track


@dataclass(frozen=True, slots=True)
class SeenVehicle:
    """What the road camera tracks ahead, in base_link. Each sigma is a standard deviation."""

    id: int
    kind: VehicleKind
    box: tuple[float, ...]  # left, top, right and bottom, in pixels of the upright picture
    x: float  # of its near end
    y: float  # of its middle
    width: float
    closing_speed: float
    x_sigma: float = 0.0
    speed_sigma: float = 0.0
    tracked_for: float = 0.0
    unseen_for: float = 0.0
    in_lane: bool = False  # the picture shows its foot between our lane's two lines


class RoadType(Choice):
    UNKNOWN = 0
    MOTORWAY = 1
    RURAL = 2
    URBAN = 3


@dataclass(frozen=True, slots=True)
class RoadContext:
    """What a map knows. Lane 1 is the slowest, lane 0 the shoulder."""

    stamp: float
    road_type: RoadType = RoadType.UNKNOWN
    left_hand_traffic: bool = False
    two_way: bool = False  # oncoming traffic lies beyond the fastest lane
    speed_limit: float | None = None
    lanes: int | None = None  # in our direction
    lane: int | None = None  # the one that we are in
    shoulder_width: float | None = None  # 0 for none
    shoulder_length: float | None = None  # how far ahead the shoulder ends
    median_shoulder_width: float | None = None  # of a shoulder beyond the fastest lane
