"""The `road` section of a scenario."""

from itertools import pairwise
from pathlib import Path
from typing import Literal

from pydantic import Field, model_validator

from lanewarden.config.section import Count, Number, Section

Marking = Literal["solid", "dashed", "double", "none"]


class MarkingSpec(Section):
    """The paint. An outer line of kind `none` leaves the bare edge of the road."""

    nearside: Marking = "solid"
    """Between lane 1 and the shoulder."""
    between: Marking = "dashed"
    """Between two lanes."""
    offside: Marking = "solid"
    """Beyond the fastest lane."""
    colour: Literal["white", "yellow"] = "white"
    old_lines: Number | None = Field(default=None, gt=0)
    """Road works: white lines that no longer count lie this far inside lane 1, m. Only the camera sees them."""
    dash: Number = Field(default=3.0, gt=0)
    """m."""
    gap: Number = Field(default=9.0, gt=0)
    """m."""


class Bend(Section):
    """From `s` on, the road eases into a new radius."""

    s: Number = Field(ge=0)
    """m from the start."""
    radius: Number | None = None
    """m, positive bends left; straight when left out."""


class Hill(Section):
    """From `s` on, the road curves up or down. That shows in the camera's picture; gravity is left out of it."""

    s: Number = Field(ge=0)
    """m from the start."""
    radius: Number | None = None
    """m, positive for a dip and negative for a crest; an even slope when left out."""


class SlipLane(Section):
    """A lane for joining or leaving, beyond lane 1 and a dashed line. It takes the shoulder's place."""

    begins: Number
    """m from the start."""
    ends: Number
    """Where it has tapered to nothing, m from the start."""


class Kicks(Section):
    """Joints and potholes, which jerk the steering wheel either way."""

    torque: Number = Field(default=0.85, gt=0, le=20)
    """Nm."""
    duration: Number = Field(default=0.03, gt=0, le=0.5)
    """s."""
    interval: Number = Field(default=2.0, ge=0.2)
    """The mean time from one to the next, s."""


class RoadSpec(Section):
    """The road. An OpenDRIVE `file` takes the place of the keys for its lanes, markings, bends and hills."""

    file: Path | None = None
    """An OpenDRIVE file, relative to the scenario."""
    id: str | None = Field(default=None, coerce_numbers_to_str=True)
    """The road in that file, if it has several."""
    lanes: Count = Field(default=2, ge=1, le=8)
    """In our direction."""
    lane_width: Number = Field(default=3.65, gt=0, le=8)
    """Between the middles of the lines, m."""
    line_width: Number = Field(default=0.15, gt=0)
    """m."""
    shoulder: Number = Field(default=3.0, ge=0)
    """m from the middle of its line; 0 for none."""
    shoulder_ends: Number | None = None
    """The `s` at which the shoulder ends, m."""
    shoulder_begins: Number | None = None
    """The `s` at which the shoulder begins, m."""
    shoulder_taper: Number = Field(default=0.0, ge=0)
    """The length over which it begins, and ends, m."""
    slow_lane_ends: Number | None = None
    """The `s` at which lane 1 has tapered to nothing, m. The shoulder moves in with it."""
    slip_lanes: tuple[SlipLane, ...] = ()
    lane_taper: Number | None = Field(default=None, gt=0)
    """The length over which a lane ends, m. Left out: 90 m at full size."""
    median_shoulder: Number = Field(default=0.0, ge=0)
    """A shoulder beyond the fastest lane, m from the middle of its line."""
    radius: Number | None = None
    """m, positive bends left; straight when left out."""
    bends: tuple[Bend, ...] = ()
    hills: tuple[Hill, ...] = ()
    exits: tuple[Number, ...] = ()
    """Each `s` at which the nearside line peels off along a slip road, m."""
    crossfall: Number = Field(default=0.0, ge=-0.1, le=0.1)
    """The slope across the road; positive falls to the right."""
    limit_kmh: Number = Field(default=130, gt=0)
    type: Literal["motorway", "rural", "urban"] = "motorway"
    traffic_side: Literal["right", "left"] = "right"
    two_way: bool = False
    """Adds one oncoming lane beyond the fastest; its number is `lanes` + 1."""
    markings: MarkingSpec = MarkingSpec()
    surface: Literal["asphalt", "concrete", "patched"] = "asphalt"
    """`patched` has tar seams, skid marks and bands of shadow."""
    light: Literal["day", "night", "glare"] = "day"
    """`glare` puts a low sun ahead."""
    weather: Literal["dry", "rain"] = "dry"
    """`rain` gives a wet road, spray, and drops on the windscreen. Only the camera notices it."""
    wear: Number = Field(default=0.0, ge=0, le=1)
    """The share of the paint that has worn away. Only the camera notices it."""
    roughness: Number = Field(default=0.0, ge=0, le=2)
    """The standard deviation of the torque with which the surface shakes the steering wheel, Nm."""
    kicks: Kicks | None = None

    @model_validator(mode="after")
    def _check(self) -> "RoadSpec":
        if self.id is not None and self.file is None:
            raise ValueError("has an id, which needs a file")
        if self.line_width >= self.lane_width / 4:
            raise ValueError("needs a line_width below a quarter of lane_width")
        tightest = (self.lanes + self.two_way + 0.5) * self.lane_width + self.shoulder
        for radius in (self.radius, *(bend.radius for bend in self.bends)):
            if radius is not None and abs(radius) <= tightest:
                raise ValueError(f"needs a radius above {tightest:g} m either way; leave it out for a straight road")
        if any(hill.radius is not None and abs(hill.radius) < 30 * self.lane_width for hill in self.hills):
            raise ValueError(f"needs hills with a radius of {30 * self.lane_width:g} m or more either way")
        if self.slow_lane_ends is not None and self.lanes < 2:
            raise ValueError("needs 2 lanes or more for slow_lane_ends")
        begins, ends = self.shoulder_begins, self.shoulder_ends
        if begins is not None and ends is not None and ends - begins <= 2 * self.shoulder_taper:
            raise ValueError("needs shoulder_ends more than two shoulder_taper after shoulder_begins")
        places = [s for lane in sorted(self.slip_lanes, key=lambda lane: lane.begins) for s in (lane.begins, lane.ends)]
        if any(later <= earlier for earlier, later in pairwise(places)):
            raise ValueError("needs slip_lanes that each end after they begin, and before the next one begins")
        return self

    def has_lane(self, lane: int, oncoming: bool = False) -> bool:
        return (0 if self.shoulder > 0 else 1) <= lane <= self.lanes + (oncoming and self.two_way)

    def describe_lanes(self) -> str:
        return f"the road has lanes 1 to {self.lanes} and {'a' if self.shoulder > 0 else 'no'} shoulder (lane 0)"
