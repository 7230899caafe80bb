"""Emergency steering."""

from pydantic import Field

from lanewarden.config.section import Number, Section


class EsfConfig(Section):
    """The Emergency Steering Function, types (a) and (b). It needs an object list. Type (c) is `rmf.rule: esf-c`."""

    vehicles: bool = True
    """Type (a): steer against a side collision with a vehicle in the next lane."""
    obstacles: bool = True
    """Type (b): steer round an obstacle that partly blocks the lane."""
    min_speed_kmh: Number = Field(default=30, gt=0)
    """No intervention begins below this speed, nor above `lane_keep.max_speed_kmh`."""
    override_torque: Number = Field(default=4.0, gt=0, le=9)
    """Driver torque against an intervention that ends it, Nm. 50 N on a rim of 0.18 m radius is 9 Nm."""
