"""The faults that a scenario can inject."""

from typing import Literal

from pydantic import Field

from lanewarden.config.section import Number, Section

Loss = Literal["lost", "ok"]


class Fault(Section):
    """From `at` on, a sensor fails or is `ok` again."""

    at: Number = Field(ge=0)
    """s."""
    camera: Literal["lost", "frozen", "black", "ok"] | None = None
    """The road camera, or the ideal lane sensor."""
    knock_deg: tuple[Number, Number] | None = None
    """Turns the camera by this pitch and yaw."""
    vehicle: Loss | None = None
    """Speed, yaw rate and steering angle."""
    controls: Loss | None = None
    """The driver's controls."""
    objects: Loss | None = None
    """The tracked-object list."""
    road: Loss | None = None
    """Road context."""
