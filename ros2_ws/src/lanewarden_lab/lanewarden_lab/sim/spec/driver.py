"""The `driver` section of a scenario."""

from typing import Literal

from pydantic import Field, model_validator

from lanewarden.config.section import Number, Section

SideName = Literal["left", "right"]


class Drift(Section):
    """The test drift (ELKS 8.3.3.1.2): line up, steer an arc to the lateral speed, then take the hands off."""

    side: SideName
    lateral_speed: Number = Field(default=0.3, gt=0, le=3)
    """m/s."""
    radius: Number | None = Field(default=None, gt=0)
    """Of the arc against the road, m. Left out: 1,200 m or more, or tighter where that would not fit in the lane."""
    hands_off: Number | None = Field(default=None, ge=0)
    """s until the driver steers again. Left out: until the next action."""
    keep_bend: bool = False
    """Keep up the torque that the bend needs, so that the drift stays steady there too."""


class ChangeLane(Section):
    """A lane change on purpose."""

    side: SideName
    lateral_speed: Number = Field(default=0.8, gt=0, le=3)
    """m/s."""
    indicator: Number | None = Field(default=None, ge=0)
    """s that the indicator is on; 0 for not at all. Left out: until the car is in the new lane."""
    wait: Number = Field(default=1.0, ge=0)
    """s from the indicator to the first movement."""
    gap: Number | None = Field(default=None, ge=0)
    """Wait up to 12 s more for a lane on that side with this time gap ahead and behind, s. Left out: do not look."""


class Weave(Section):
    """From now on the driver wanders about the middle of the lane."""

    amplitude: Number = Field(default=0.2, ge=0)
    """m each way."""
    period: Number = Field(default=6.0, ge=1)
    """s."""


class Wander(Section):
    """From now on the driver keeps the lane as people do: at random, off its middle, and cutting bends."""

    spread: Number = Field(default=0.25, ge=0, le=1)
    """The standard deviation of the place that the driver aims at, m."""
    favours: Number = Field(default=0.0, ge=-1, le=1)
    """How far left of the lane's middle the driver likes to be, m."""
    cuts_bends: Number = Field(default=0.1, ge=0, le=1)
    """How far towards the inside of a bend, m for each m/s² that it takes."""


class Slump(Section):
    """The driver is unresponsive, and the body rests on the controls."""

    torque: Number = 0.0
    """Nm, left positive."""
    accelerator: Number = Field(default=0.0, ge=0, le=1)
    brake: Number = Field(default=0.0, ge=0, le=1)


class Convulse(Section):
    """A seizure: the driver is unresponsive, and the arms jerk the wheel to and fro."""

    torque: Number = Field(default=2.0, gt=0, le=20)
    """Nm each way."""
    frequency: Number = Field(default=3.0, ge=0.5, le=12)
    """Hz."""
    duration: Number = Field(default=30.0, gt=0)
    """s."""


class Steer(Section):
    """A push on the wheel."""

    torque: Number
    """Nm, left positive."""
    ramp: Number = Field(default=0.2, ge=0)
    """s to reach it."""
    duration: Number = Field(default=1.0, gt=0)
    """s, the ramp included."""


class Pedal(Section):
    """A press on a pedal."""

    accelerator: Number = Field(default=0.0, ge=0, le=1)
    brake: Number = Field(default=0.0, ge=0, le=1)
    duration: Number = Field(default=1.0, gt=0)
    """s."""


class Indicate(Section):
    """The indicator, with no lane change."""

    side: SideName
    duration: Number = Field(default=1.5, gt=0)
    """s."""


class Press(Section):
    """A press on one of the stack's buttons."""

    button: Literal["lane_keep", "stop"]
    duration: Number = Field(default=0.3, gt=0)
    """s."""


class DriverAction(Section):
    """What the driver does from `at` on. The driver is attentive until told otherwise."""

    at: Number = Field(ge=0)
    """s."""
    drift: Drift | None = None
    change_lane: ChangeLane | None = None
    weave: Weave | None = None
    wander: Wander | None = None
    unresponsive: bool | None = None
    """True takes hands and feet off the controls; false brings the driver back."""
    slump: Slump | None = None
    convulse: Convulse | None = None
    steer: Steer | None = None
    pedal: Pedal | None = None
    indicate: Indicate | None = None
    press: Press | None = None
    speed_kmh: Number | None = Field(default=None, ge=0)
    """A new speed to hold."""
    eyes: Literal["open", "closed", "no_face", "not_visible"] | None = None
    """What the cabin camera sees from now on. Until this is first given, there is no such camera."""

    @model_validator(mode="after")
    def _check(self) -> "DriverAction":
        if all(value is None for name, value in self if name != "at"):
            raise ValueError(f"needs an action: one of {', '.join(list(type(self).model_fields)[1:])}")
        return self
