"""The `traffic` section of a scenario."""

from typing import Literal

from pydantic import Field, model_validator

from lanewarden.config.section import Count, Number, Section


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

    @model_validator(mode="after")
    def _check(self) -> "TrafficAction":
        if self.speed_kmh is None and self.lane is None:
            raise ValueError("needs speed_kmh or lane")
        return self


class TrafficSpec(Section):
    """Another vehicle. In the oncoming lane of a two-way road it drives towards us."""

    lane: Count = Field(default=1, ge=0)
    """Lane 1 is the slowest, lane 0 the shoulder."""
    gap: Number = 50.0
    """Bumper to bumper, m: negative behind us, 0 alongside."""
    speed_kmh: Number | None = Field(default=None, ge=0, le=300)
    """Ours when left out."""
    pace: Literal["own", "ego"] = "own"
    """`ego` keeps its place beside us."""
    length: Number | None = Field(default=None, gt=0)
    """m; a car when left out."""
    width: Number | None = Field(default=None, gt=0)
    """m; a car when left out."""
    reaction: Number = Field(default=0.8, ge=0, le=3)
    """How late its driver sees what happens ahead, s."""
    headway: Number = Field(default=1.2, ge=0.3, le=5)
    """The time gap that its driver likes to keep, s."""
    recurs: bool = False
    """Once 260 m ahead or behind, it comes back as a new vehicle from the other end: an endless stream."""
    actions: tuple[TrafficAction, ...] = ()
