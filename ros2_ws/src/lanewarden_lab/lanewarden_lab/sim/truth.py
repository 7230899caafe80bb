"""What really happens in a simulation, in the road's frame.

`s` runs along the road. `d` is positive to the left, from the middle of the line between lane 1 and the shoulder.
"""

from dataclasses import dataclass

from lanewarden.signals import LineKind


@dataclass(frozen=True, slots=True)
class TrafficTruth:
    """The middle of another vehicle."""

    id: int
    s: float
    d: float
    speed: float
    length: float
    width: float
    accel: float = 0.0
    lateral_speed: float = 0.0
    kind: str = "car"  # as a scenario names it


@dataclass(frozen=True, slots=True)
class Truth:
    """Our vehicle, at base_link. DTLM is to the lines of the lane that it is in."""

    t: float
    s: float
    d: float
    heading: float  # against the road
    speed: float
    accel: float
    lateral_accel: float
    steering_wheel_deg: float
    driver_torque: float
    dtlm_left: float
    dtlm_right: float
    lane: int
    traffic: tuple[TrafficTruth, ...] = ()
    contact: int | None = None  # the id of a vehicle that we touch
    on_road: bool = True  # every tyre is on paving


@dataclass(frozen=True, slots=True)
class RoadLine:
    """A line of the road's cross-section."""

    d: float
    kind: LineKind
    width: float
    yellow: bool = False
