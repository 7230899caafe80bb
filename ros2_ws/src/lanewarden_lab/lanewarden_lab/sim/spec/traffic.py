"""The `traffic` section of a scenario."""

from typing import Literal

from pydantic import Field, model_validator

from lanewarden.config.section import Count, Number, Section
from lanewarden_lab.sim.spec.driver import SideName

SIZES = {"car": (4.5, 1.8), "motorcycle": (2.1, 0.8), "lorry": (16.0, 2.5), "obstacle": (1.0, 1.0)}
"""Length and width at full size, m."""


class TrafficDrift(Section):
    """A move sideways, whoever is there."""

    side: SideName
    """As we see it."""
    distance: Number = Field(gt=0, le=20)
    """m."""
    lateral_speed: Number = Field(default=0.5, gt=0, le=5)
    """At its fastest, m/s."""


class TrafficAction(Section):
    """What another vehicle does from `at` on."""

    at: Number = Field(ge=0)
    """s."""
    speed_kmh: Number | None = Field(default=None, ge=0, le=300)
    """A new speed to hold. It also ends `pace: ego`."""
    accel: Number = Field(default=2.0, gt=0, le=10)
    """How briskly it changes to that speed, either way, m/s²."""
    lane: Count | None = Field(default=None, ge=0)
    """A lane to change to, as soon as that forces nobody to brake harder than 4 m/s²."""
    force: bool = False
    """Change lane at once, whoever is there."""
    drift: TrafficDrift | None = None

    @model_validator(mode="after")
    def _check(self) -> "TrafficAction":
        if self.speed_kmh is None and self.lane is None and self.drift is None:
            raise ValueError("needs speed_kmh, lane or drift")
        if self.lane is not None and self.drift is not None:
            raise ValueError("needs lane or drift, not both")
        return self


class TrafficSpec(Section):
    """Another vehicle. In the oncoming lane of a two-way road it drives towards us."""

    kind: Literal["car", "motorcycle", "lorry", "obstacle"] = "car"
    """It sets the size. An obstacle stands still, unless it is given a speed."""
    lane: Count = Field(default=1, ge=0)
    """Lane 1 is the slowest, lane 0 the shoulder."""
    offset: Number = 0.0
    """From the middle of that lane, m, positive to our left."""
    gap: Number = 50.0
    """Bumper to bumper, m: negative behind us, 0 alongside."""
    speed_kmh: Number | None = Field(default=None, ge=0, le=300)
    """Ours when left out."""
    pace: Literal["own", "ego"] = "own"
    """`ego` keeps its place beside us."""
    length: Number | None = Field(default=None, gt=0)
    """m; by its kind when left out."""
    width: Number | None = Field(default=None, gt=0)
    """m; by its kind when left out."""
    reacts: bool = True
    """False for a test target, which brakes for nothing."""
    filters: bool = False
    """It rides between the lanes, at its `offset`, and heeds only what is right in its way."""
    reaction: Number = Field(default=0.8, ge=0, le=3)
    """How late its driver sees what happens ahead, s."""
    headway: Number = Field(default=1.2, ge=0.3, le=5)
    """The time gap that its driver likes to keep, s."""
    recurs: bool = False
    """Once 260 m ahead or behind, it comes back as a new vehicle from the other end: an endless stream."""
    actions: tuple[TrafficAction, ...] = ()
