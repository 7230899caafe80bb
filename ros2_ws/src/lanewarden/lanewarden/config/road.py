"""The road, where no topic describes it."""

from typing import Literal

from pydantic import Field

from lanewarden.config.section import Count, Number, Section
from lanewarden.units import scale_of


class RoadConfig(Section):
    """The road. A `RoadContext` topic takes precedence over all but `lane_width`."""

    lane_width: Number = Field(default=3.65, ge=0.05, le=6)
    """The usual width between the middles of the lines, m. It sets the scale of a guessed camera, and of a model."""
    type: Literal["unknown", "motorway", "rural", "urban"] = "unknown"
    """The kind of road."""
    traffic_side: Literal["right", "left"] = "right"
    """The side that traffic keeps to."""
    two_way: bool = False
    """Whether oncoming traffic lies beyond the fastest lane."""
    limit_kmh: Number = Field(default=130, gt=0)
    """The lower of the allowed and the advised speed."""
    lanes: Count | None = Field(default=None, ge=1)
    """Lanes in our direction."""
    shoulder: Number | None = Field(default=None, ge=0)
    """Width of the hard shoulder, m; 0 for none."""

    @property
    def scale(self) -> float:
        """The similarity rule: on a model track, lengths, speeds and accelerations shrink by this, and times stay."""
        return scale_of(self.lane_width)
