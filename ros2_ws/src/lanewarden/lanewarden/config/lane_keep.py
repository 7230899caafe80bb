"""Lane departure warning and correction."""

from typing import Literal

from pydantic import Field, model_validator

from lanewarden.config.section import Number, Section


class LaneKeepConfig(Section):
    """Lane departure warning (LDWS) and corrective steering (CSF)."""

    warn: bool = True
    """Whether the departure warning is fitted."""
    correct: bool = True
    """Whether corrective steering is fitted."""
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
