"""Lane departure warning and correction."""

from typing import Literal

from pydantic import Field, model_validator

from lanewarden.config.section import Number, Section


class LaneKeepConfig(Section):
    """Lane departure warning (LDWS) and corrective steering (CSF)."""

    warn: bool = True
    """Whether the departure warning is fitted."""
    correct: bool = True
    """Whether a lane departure is corrected: CSF (c)."""
    actuator: Literal["steering", "brakes"] = "steering"
    """How a lane departure is corrected. `brakes` needs a vehicle that obeys the command's `yaw_moment`."""
    side_force: bool = True
    """Whether a gust or a sudden side force is countered by steering: CSF (a) and (b). It needs a yaw rate."""
    split_grip: bool = True
    """Whether a pull under braking, as on split grip, is countered by steering: CSF (b). It needs a yaw rate."""
    disturbance_accel: Number = Field(default=0.45, gt=0)
    """The least sudden lateral acceleration that those two counter, m/s². Raise it for a steering with much play."""
    timing: Literal["early", "normal", "late"] = "normal"
    """How close to the line the car may come before the function acts."""
    min_speed_kmh: Number = Field(default=48, ge=0)
    """The function comes on at this speed."""
    max_speed_kmh: Number = Field(default=185, gt=0)
    """The function stands by above this speed."""
    speed_hysteresis_kmh: Number = Field(default=5, ge=0)
    """Once on, it stays on this far outside the speed range."""
    override_torque: Number = Field(default=2.2, gt=0, le=3.0)
    """Driver torque against a correction that ends it, Nm."""
    haptic: Literal["none", "wheel", "seat"] = "wheel"
    """Where the vehicle can give a haptic warning."""
    haptic_replaces_sound: bool = False
    """For M2 and M3 with a UN R130 warning system: long and repeated corrections shake the seat and make no sound."""

    @model_validator(mode="after")
    def _check(self) -> "LaneKeepConfig":
        if self.min_speed_kmh >= self.max_speed_kmh:
            raise ValueError("needs min_speed_kmh below max_speed_kmh")
        if self.haptic_replaces_sound and self.haptic != "seat":
            raise ValueError("needs 'haptic: seat' for haptic_replaces_sound (UN R79 5.1.6.1.2.3)")
        return self
