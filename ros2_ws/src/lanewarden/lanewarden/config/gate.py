"""The last limits on a command, and how old an input may be."""

from pydantic import Field

from lanewarden.config.section import Number, Section


class GateConfig(Section):
    """The limits that the gate puts on every command."""

    max_lateral_accel: Number = Field(default=3.0, gt=0, le=5)
    """The steering angle stays below the one that gives this, m/s²."""
    max_lateral_jerk: Number = Field(default=5.0, gt=0)
    """The steering rate stays below the one that gives this, m/s³."""
    max_torque: Number = Field(default=6.0, gt=0, le=9)
    """The highest torque limit of a steering command, Nm at the wheel. 50 N on a rim of 0.18 m radius is 9 Nm."""
    max_accel: Number = Field(default=1.0, ge=0)
    """m/s²."""
    max_decel: Number = Field(default=9.0, gt=0)
    """m/s²."""
    fallback_decel: Number = Field(default=2.5, gt=0, le=4)
    """For the gate's own stop, when the planner falls silent, m/s²."""
    steering_tolerance: Number = Field(default=0.6, gt=0)
    """The steering has failed when it stays further from the command than the angle that gives this, m/s²."""


class TimeoutConfig(Section):
    """An input whose stamp is older than this counts as lost, s."""

    vehicle: Number = Field(default=0.25, gt=0)
    """Speed, yaw rate and steering angle."""
    controls: Number = Field(default=0.25, gt=0)
    """The driver's controls."""
    lanes: Number = Field(default=0.28, gt=0)
    """Counted from the moment of the picture."""
    objects: Number = Field(default=0.28, gt=0)
    """The tracked-object list."""
    status: Number = Field(default=2.0, gt=0)
    """Vehicle status, and the adapter's link."""
    road: Number = Field(default=3.0, gt=0)
    """Road context."""
    cabin: Number = Field(default=0.5, gt=0)
    """What the cabin camera sees."""
    request: Number = Field(default=0.2, gt=0)
    """The outputs of the stack's own nodes. A longer pause between two cycles counts as a stall."""
