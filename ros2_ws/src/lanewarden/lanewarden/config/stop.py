"""Driver monitoring and the stop."""

from pathlib import Path
from typing import Literal

from pydantic import Field

from lanewarden.config.section import Number, Section


class DriverConfig(Section):
    """Driver monitoring."""

    enabled: bool = True
    """Whether an unresponsive driver is looked for. A stop on request works either way."""
    min_speed_kmh: Number = Field(default=5, gt=0)
    """Below this speed the vehicle counts as standing, and nothing is asked of the driver."""
    warn_after: Number = Field(default=9.0, ge=2, le=60)
    """From the last input to the acoustic warning, s. The optical request comes after two thirds of it."""
    warning_time: Number = Field(default=5.2, ge=5, le=60)
    """How long the optical and acoustic warning must go unanswered before the stop, s."""
    hands_on_torque: Number = Field(default=0.2, gt=0)
    """The least torque, and change of it, that is put down to a hand, Nm. A quarter will do if it moves the wheel."""
    override_torque: Number = Field(default=4.0, gt=0, le=9)
    """A single push on the wheel that ends a stop, Nm. A limp body must stay below it."""
    face_model: Path | None = None
    """The file that `lanewarden face-model` writes, for the cabin camera. Left out, the controls alone are watched."""


class GuardConfig(Section):
    """The guard, which is in charge while the driver is in doubt. It needs `driver.enabled`."""

    enabled: bool = True
    """Whether the function is fitted."""
    steers: bool = True
    """Whether it holds the lane."""
    brakes: bool = True
    """Whether it keeps its distance, slows for bends, and brakes for a collision."""
    answer_time: Number = Field(default=0.6, ge=0.2, le=3)
    """How long its collision warning must go unanswered before it brakes, s. At the last moment, a third will do."""


class RmfConfig(Section):
    """The Risk Mitigation Function."""

    enabled: bool = True
    """Whether the function is fitted."""
    rule: Literal["rmf", "esf-c"] = "rmf"
    """The gap rule: that of the RMF, or that of the Emergency Steering Function of type (c)."""
    change_lanes: bool = True
    """Whether the stop may leave the lane that it starts in."""
    front_range: Number = Field(default=180, gt=0)
    """Declared detection range ahead of the front bumper, m (UN R79 5.1.6.3.6.13)."""
    side_range: Number = Field(default=10, gt=0)
    """Declared detection range to either side of the vehicle's middle, m."""
    rear_range: Number = Field(default=150, gt=0)
    """Declared detection range behind the rear bumper, m."""
    rear_view_declared: bool = False
    """Whether the object list is known to see behind. If not, one that has only seen ahead permits no lane change."""
    max_time: Number = Field(default=60, gt=0)
    """No lane change begins later than this after the start of the stop, s."""
    max_distance: Number = Field(default=2000, gt=0)
    """No lane change begins further than this from the start of the stop, m."""
