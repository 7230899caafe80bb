"""The vehicle, in figures from its data sheet."""

from typing import Literal

from pydantic import Field

from lanewarden.config.section import Number, Section


class VehicleConfig(Section):
    """The vehicle. A data sheet has all that is needed; the controller learns the rest while it drives."""

    category: Literal["M1", "N1", "M2", "M3", "N2", "N3"] = "M1"
    """UN vehicle category. It sets the warning timers and the time allowed on a line."""
    wheelbase: Number = Field(default=2.7, gt=0, le=12)
    """m."""
    width: Number = Field(default=1.8, gt=0, le=3)
    """Over the tyres' outer edges, m."""
    front_overhang: Number = Field(default=0.9, ge=0, le=5)
    """Front axle to front bumper, m."""
    rear_overhang: Number = Field(default=1.0, ge=0, le=6)
    """Rear axle to rear bumper, m."""
    mass: Number = Field(default=1500, gt=0)
    """Empty, with a driver, kg."""
    payload: Number = Field(default=450, ge=0)
    """What a full load adds, kg."""
    steering_ratio: Number = Field(default=15.5, gt=0)
    """Steering-wheel angle over road-wheel angle."""
    max_steering_angle: Number = Field(default=0.55, gt=0, le=1.2)
    """Of the road wheels, rad."""
    steering_delay: Number = Field(default=0.15, ge=0, le=1)
    """From a command until the road wheels have made most of the move, s."""
    understeer_gradient: Number = Field(default=0.002, ge=0, le=0.05)
    """Extra road-wheel angle for each m/s² of lateral acceleration, rad. A first guess is enough."""
    yaw_rate: Literal["auto", "gyro", "steering"] = "auto"
    """Whether the reported yaw rate is a gyro's, or follows from the steering. The camera then stands in for it."""
    frame: str = Field(default="base_link", min_length=1)
    """What TF calls the middle of the rear axle."""

    @property
    def length(self) -> float:
        return self.rear_overhang + self.wheelbase + self.front_overhang

    @property
    def heavy(self) -> bool:
        return self.category not in ("M1", "N1")
